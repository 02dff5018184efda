import { adjoint, compose, InputError, NumericalError, toDense } from "@ao/core";
import { bilinearForm, functionSpace, gridMesh, massMatrix, stiffnessMatrix } from "@ao/fem";
import { cholesky, matmul, symmetricEigen } from "@ao/linalg";
import { biLaplacian, ellipticPrior, whittleMatern } from "@ao/priors";
import { combine } from "@ao/sparse";
import { expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { column, covarianceError, diagonalOf, expectConsistent, worstRatio } from "./support.js";

const lopsided = () => gridMesh([[0, 0.1, 0.25, 0.3, 0.6, 1], 6], { diagonal: "alternating" });

/** X Λ^(−α) Xᵀ. */
function densePower(K, M, exponent) {
  const { values, vectors } = symmetricEigen(K.toDense(), { B: M.toDense() });
  const data = vectors.data.map((entry, at) => entry * values[at % values.length] ** -exponent);
  return matmul({ ...vectors, data }, vectors, { transposeB: true });
}

test.each([0.4, 1, 1.5, 2, 2.999, 3, 4.25])("exponent %d gives the dense power of the paper's matrices", (exponent) => {
  const mesh = lopsided();
  const space = functionSpace(mesh, "P1");
  // Antil and Saibaba (2022), Eq. 14, whose long axis is (cos θ, −sin θ).
  const [theta, long, short] = [0.5, 2, 0.7];
  const [cos, sin] = [Math.cos(theta), Math.sin(theta)];
  const mixed = cos * sin * (short ** 2 - long ** 2);
  const tensor = [
    [(cos * long) ** 2 + (sin * short) ** 2, mixed],
    [mixed, (sin * long) ** 2 + (cos * short) ** 2],
  ];
  const reaction = ([x, y]) => (x < 0.3 ? 20 : y < 0.5 ? 300 : 60);
  const K = combine([1.5, stiffnessMatrix(space, tensor)], [1, massMatrix(space, reaction)]);
  const anisotropy = { stretch: [long, short], angle: -theta };
  const expected = densePower(K, massMatrix(space), exponent);
  for (const tolerance of [1e-4, 1e-7]) {
    const prior = ellipticPrior(mesh, { reaction, diffusion: 1.5, anisotropy, exponent, mean: 3, tolerance });
    const Q = expectConsistent(prior, { tolerance: 1e-10, varianceTolerance: tolerance, precisionTolerance: 1e-6 });
    expect(covarianceError(Q, expected)).toBeLessThan(tolerance);
    expect(worstRatio(prior.variance(), diagonalOf(Q))).toBeLessThan(tolerance);
  }
});

test.each([1e-30, 1e-9, 1 - 1e-15, 1 + 1e-15, 2 + 1e-9])("exponent %d, all but whole, is consistent", (exponent) => {
  const space = functionSpace(lopsided(), "P1");
  const M = massMatrix(space);
  const Q = expectConsistent(ellipticPrior(space.mesh, { reaction: 9, exponent }), { tolerance: 1e-10 });
  const expected = densePower(combine([1, stiffnessMatrix(space)], [9, M]), M, exponent);
  expect(covarianceError(Q, expected)).toBeLessThan(1e-4);
});

test.each([0.6, 2, 2.5])("as fractional operators, exponent %d has its roughest modes right too", (exponent) => {
  const space = functionSpace(lopsided(), "P1");
  const M = massMatrix(space);
  const prior = ellipticPrior(space.mesh, { reaction: 9, exponent, fractional: {} });
  const expected = densePower(combine([1, stiffnessMatrix(space)], [9, M]), M, exponent);
  const ratios = symmetricEigen(expectConsistent(prior), { B: expected }).values;
  expect(worstRatio(ratios, 1)).toBeLessThan(2e-8);
  expect(prior.root.columns).toBe(prior.size);
});

test("on 33², the variance is Matérn's at the centre, and about twice and four times that on a side and at corners", () => {
  const variance = ellipticPrior(gridMesh([32, 32]), { reaction: 100, exponent: 2.5 }).variance();
  const ratio = (x, y) => variance[33 * y + x] / 5.305e-5;
  expect(Math.abs(ratio(16, 16) - 1)).toBeLessThan(0.02);
  expect(worstRatio([ratio(16, 0), ratio(32, 16)], 2)).toBeLessThan(0.02);
  expect(worstRatio([ratio(0, 0), ratio(32, 0)], 4)).toBeLessThan(0.05);
});

test("on 17², the sampler with a refined sinc quadrature has the covariance", () => {
  const options = { reaction: 100, exponent: 2.5 };
  const mesh = gridMesh([16, 16]);
  const { root } = ellipticPrior(mesh, { ...options, fractional: { sinc: { step: 0.16 }, tolerance: 1e-10 } });
  const { covariance } = ellipticPrior(mesh, { ...options, tolerance: 1e-8 });
  for (const node of [0, 8, 100, 144]) {
    expect(relativeError(column(compose(root, adjoint(root)), node), column(covariance, node))).toBeLessThan(1e-5);
  }
});

test("with the paper's quadrature and solver, the variance is that operator's diagonal", () => {
  const fractional = { sinc: { meshSize: 1 / 7 }, taus: [1e-8, 1e-4, 1e-2] };
  const [coarse, exact] = [fractional, undefined].map((fractional) =>
    ellipticPrior(lopsided(), { reaction: 100, exponent: 1.5, fractional }),
  );
  expect(worstRatio(coarse.variance(), diagonalOf(toDense(coarse.covariance)))).toBeLessThan(1e-4);
  expect(worstRatio(coarse.variance(), exact.variance())).toBeGreaterThan(1e-2);
  expect(coarse.precision).toBeUndefined();
});

test("a variance that rounding keeps from the tolerance throws", () => {
  const prior = ellipticPrior(lopsided(), { reaction: 1e-3, exponent: 6, tolerance: 1e-11 });
  expect(() => prior.variance()).toThrow(NumericalError);
  expect(() => prior.variance()).toThrow("Rounding limits the variance");
});

test("with no reaction and fixed ends, exponent 1 is the Brownian bridge", () => {
  const nodes = [0, 0.1, 0.35, 0.5, 0.9, 1];
  const prior = ellipticPrior(gridMesh([nodes]), { reaction: 0, exponent: 1, boundary: "dirichlet", mean: 2 });
  const expected = nodes.flatMap((s) => nodes.map((t) => Math.min(s, t) - s * t));
  expect(relativeError(expectConsistent(prior).data, expected)).toBeLessThan(1e-12);
  expect([prior.sample(1)[0], prior.precision]).toEqual([2, undefined]);
});

test("the bi-Laplacian is A⁻¹ M A⁻¹ with hIPPYlib's Robin term", () => {
  const space = functionSpace(lopsided(), "P1");
  const M = massMatrix(space);
  const edge = bilinearForm(space, (u, v) => u.times(v).onBoundary()).assemble();
  const stiffness = stiffnessMatrix(space, [
    [2.5, 1.5],
    [1.5, 2.5],
  ]);
  const A = cholesky(combine([0.1, stiffness], [0.5, M], [Math.sqrt(0.05) / 1.42, edge]).toDense());
  const half = A.solveMatrix(M.toDense());
  const expected = matmul(half, toDense(A.inverse));
  const prior = biLaplacian(space.mesh, {
    gamma: 0.1,
    delta: 0.5,
    anisotropy: { stretch: [2, 1], angle: Math.PI / 4 },
  });
  expect(relativeError(expectConsistent(prior).data, expected.data)).toBeLessThan(1e-11);
});

test.each([[[9]], [[4, 3]], [[3, 2, 2]]])(
  "the bi-Laplacian by its statistics is the Matérn field of α = 2 on %j",
  (cells) => {
    const [mesh, options] = [gridMesh(cells), { sigma: 2, range: 0.7 }];
    const expected = whittleMatern(mesh, { ...options, smoothness: 2 - cells.length / 2 });
    expect(column(biLaplacian(mesh, options).covariance, 1)).toEqual(column(expected.covariance, 1));
  },
);

test.each([
  [ellipticPrior, { reaction: -1, exponent: 2 }, "reaction is -1, expected a number of at least 0."],
  [ellipticPrior, { reaction: 1 }, "exponent is undefined"],
  [ellipticPrior, { reaction: 1, exponent: 2, boundary: "neumann", robinCoefficient: 1 }, "robinCoefficient is given"],
  [ellipticPrior, { reaction: 1, exponent: 2, fractional: { tol: 1 } }, `An option's name is "tol"`],
  [biLaplacian, { gamma: 1 }, "delta is undefined"],
  [biLaplacian, { gamma: 1, delta: 1, sigma: 1 }, "one of the two sets"],
  [biLaplacian, { sigma: 1, range: 1, smoothness: 1 }, `An option's name is "smoothness"`],
])("bad input %# is refused", (create, options, message) => {
  expect(() => create(lopsided(), options)).toThrow(InputError);
  expect(() => create(lopsided(), options)).toThrow(message);
});

test("Neumann conditions with no reaction are singular", () => {
  expect(() => ellipticPrior(lopsided(), { reaction: 0, exponent: 2 })).toThrow("needs a reaction term");
});
