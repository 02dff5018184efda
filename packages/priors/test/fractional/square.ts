// Linear triangles on a square, assembled here so that these tests depend on no other code's matrices.
import { matmul, symmetricEigen } from "@ao/linalg";
import { combine, sparseMatrix } from "@ao/sparse";
import { product } from "../support.js";

/** `points` a side. With `dirichlet` the boundary's nodes are left out. */
export function square(points, { side = 1, dirichlet = false } = {}) {
  const h = side / (points - 1);
  const trim = dirichlet ? 1 : 0;
  const across = points - 2 * trim;
  const isFree = (i) => i >= trim && i < points - trim;
  const assemble = (entry) => {
    const [rowIndices, columnIndices, values] = [[], [], []];
    for (let cell = 0; cell < 2 * (points - 1) ** 2; cell++) {
      const [i, j] = [(cell >> 1) % (points - 1), Math.floor((cell >> 1) / (points - 1))];
      const corners = [[i, j], cell % 2 ? [i + 1, j + 1] : [i + 1, j], cell % 2 ? [i, j + 1] : [i + 1, j + 1]];
      const gradients = corners.map((_, a) => {
        const [p, q] = [corners[(a + 1) % 3], corners[(a + 2) % 3]];
        return [(p[1] - q[1]) / h, (q[0] - p[0]) / h];
      });
      const center = [0, 1].map((axis) => (h * (corners[0][axis] + corners[1][axis] + corners[2][axis])) / 3);
      const unknowns = corners.map(([x, y]) => (isFree(x) && isFree(y) ? (y - trim) * across + x - trim : -1));
      for (let pair = 0; pair < 9; pair++) {
        const [a, b] = [pair % 3, Math.floor(pair / 3)];
        if (unknowns[a] < 0 || unknowns[b] < 0) continue;
        rowIndices.push(unknowns[a]);
        columnIndices.push(unknowns[b]);
        values.push(((h * h) / 2) * entry(gradients[a], gradients[b], center, a === b));
      }
    }
    return sparseMatrix({ shape: [across ** 2, across ** 2], rowIndices, columnIndices, values });
  };
  /** `tensor(x, y)` gives [xx, xy, yy]. */
  const stiffness = (tensor = () => [1, 0, 1]) =>
    assemble((u, v, center) => {
      const [xx, xy, yy] = tensor(...center);
      return xx * u[0] * v[0] + xy * (u[0] * v[1] + u[1] * v[0]) + yy * u[1] * v[1];
    });
  const M = assemble((u, v, center, isSame) => (isSame ? 1 / 6 : 1 / 12));
  const values = (f) =>
    Float64Array.from({ length: across ** 2 }, (_, k) =>
      f(h * ((k % across) + trim), h * (Math.floor(k / across) + trim)),
    );
  return { M, stiffness, values, matern: (kappaSquared) => ({ K: combine([1, stiffness()], [kappaSquared, M]), M }) };
}

export { product };

/** The relative error in the norm of M. */
export function relativeError(M, x, exact) {
  const squared = (v) => product(M, v).reduce((total, value, i) => total + value * v[i], 0);
  return Math.sqrt(squared(x.map((value, i) => value - exact[i])) / squared(exact));
}

/** The eigenvalues of K x = λ M x, and `apply(f, load)` for f(M⁻¹K) M⁻¹ load. */
export function denseSpectrum({ K, M }) {
  const { values, vectors } = symmetricEigen(K.toDense(), { B: M.toDense(), threads: 1 });
  const times = (data, transposeA) => matmul(vectors, { data, shape: [data.length, 1] }, { transposeA }).data;
  const apply = (f, load) =>
    times(
      times(load, true).map((value, i) => value * f(values[i])),
      false,
    );
  return { values, apply };
}

/** The papers' quadrature for λ^(−α), written out term by term. */
export function paperRule(exponent, points) {
  const [s, step] = [exponent % 1, 1 / Math.log(points)];
  const limit = (decay) => Math.ceil(Math.PI ** 2 / (4 * decay * step ** 2));
  return (lambda) => {
    let total = 0;
    for (let j = -limit(1 - s); j <= limit(s); j++) {
      const z = j * step;
      total += z < 0 ? Math.exp((1 - s) * z) / (lambda + Math.exp(z)) : Math.exp(-s * z) / (lambda * Math.exp(-z) + 1);
    }
    return (((total * step) / Math.PI) * Math.sin(Math.PI * s)) / lambda ** Math.floor(exponent);
  };
}
