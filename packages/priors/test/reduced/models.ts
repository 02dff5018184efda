// The three model problems of Antil and Saibaba (2022), §4, on small meshes.
import { createRandom } from "@ao/core";
import { cholesky } from "@ao/sparse";
import { product, square } from "../fractional/square.js";

export function gaussianProcess(points) {
  const { M, stiffness } = square(points);
  const load = product(cholesky(M).root, createRandom(1).fillNormal(new Float64Array(M.rows)));
  return {
    mass: M,
    stiffness: [stiffness(), M],
    loads: [load],
    coefficients: ([kappa2]) => ({ stiffness: [1, kappa2] }),
  };
}

/** Four discs. The second load is lopsided, and its factor depends on the parameters. */
export function cookies(points, { side = 2 } = {}) {
  const { M, stiffness, values } = square(points, { side, dirichlet: true });
  const discs = [0, 1, 2, 3].map((t) =>
    stiffness((x, y) =>
      Math.hypot(x / side - 0.25 - (t % 2) / 2, y / side - 0.25 - (t >> 1) / 2) < 0.15 ? [1, 0, 1] : [0, 0, 0],
    ),
  );
  return {
    mass: M,
    stiffness: [...discs, stiffness()],
    loads: [() => 1, (x, y) => (x * y * y) / side ** 3].map((f) => product(M, values(f))),
    coefficients: (mu) => ({ stiffness: [...mu, 1], loads: [1, Math.sin(mu[0] - 2 * mu[2])] }),
  };
}

export function anisotropicCoefficients([d1, d2, angle]) {
  const [c, s] = [Math.cos(angle), Math.sin(angle)];
  return { stiffness: [c * c * d1 + s * s * d2, s * c * (d1 - d2), s * s * d1 + c * c * d2] };
}

export function anisotropic(points) {
  const { M, stiffness, values } = square(points, { dirichlet: true });
  return {
    mass: M,
    stiffness: [0, 1, 2].map((t) => stiffness(() => [0, 1, 2].map((entry) => Number(entry === t)))),
    loads: [
      product(
        M,
        values(() => 1),
      ),
    ],
    coefficients: anisotropicCoefficients,
  };
}

export const ANISOTROPIC_RANGES = [
  [0.5, 4.5],
  [0.5, 4.5],
  [0, Math.PI / 2],
];
export const COOKIE_RANGES = [0, 1, 2, 3].map(() => [0, 1]);
