// The SuiteSparse matrices (Davis and Hu, 2011), with values computed from their dense forms by NumPy.
import { readFileSync } from "node:fs";
import { adjointError, NumericalError } from "@ao/core";
import { decodeSparse } from "@ao/io";
import { cholesky, incompleteCholesky, ldl, lu, matmul, sparseMatrix } from "@ao/sparse";
import { expect, test } from "vitest";
import { dataFile, randomVector } from "../../../tooling/test/helpers.js";
import { backwardError, product } from "./support.js";

const matrices = [
  { name: "494_bus", nonzeros: 1666, norm: 57513.15962, negative: 0, logDeterminant: 1628.40603 },
  { name: "LFAT5", nonzeros: 46, norm: 25132818.1, negative: 0, logDeterminant: 73.5327761 },
  { name: "bcsstk13", nonzeros: 83883, norm: 7.536390473e12, negative: 0, logDeterminant: 38330.0446 },
  { name: "mhd1280b", nonzeros: 22778, norm: 110.2105801, negative: 0, logDeterminant: -7960.33376 },
  { name: "hangGlider_2", nonzeros: 14754, norm: 12419.31738, negative: 733 },
  { name: "tumorAntiAngiogenesis_2", nonzeros: 2699, norm: 517308.4677, negative: 122 },
  { name: "west0067", nonzeros: 294, norm: 13.12166897 },
  { name: "west0479", nonzeros: 1888, norm: 710459.1518 },
  { name: "olm500", nonzeros: 1996, norm: 223716.2538 },
  { name: "young1c", nonzeros: 4089, norm: 6484.533199 },
  { name: "ash219", nonzeros: 438, norm: 20.92844954, singularValues: [3.4845717, 3.025] },
  { name: "lp_e226", nonzeros: 2768, norm: 3499.966156, singularValues: [1985.2896, 9132] },
  { name: "dwt_878", nonzeros: 7448, norm: 86.30179604, singular: true },
];

function largestEigenvalue(A) {
  let [x, size] = [randomVector(A.rows, 1), 1];
  for (let step = 0; step < 500; step++) {
    x = product(
      A,
      x.map((value) => value / size),
    );
    size = Math.hypot(...x);
  }
  return size;
}

test.for(matrices)("$name", (known, context) => {
  const A = sparseMatrix(decodeSparse(readFileSync(dataFile(context, `pde/matrices/${known.name}.mtx`))));
  const { values } = A.toCsr();
  const isNonzero = (value, at) => (A.complex ? at % 2 === 0 && (value !== 0 || values[at + 1] !== 0) : value !== 0);
  expect(values.filter(isNonzero).length).toBe(known.nonzeros);
  expect(Math.sqrt(values.reduce((sum, value) => sum + value * value, 0)) / known.norm).toBeCloseTo(1, 8);
  expect(adjointError(A)).toBeLessThan(1e-13);

  if (known.singular) {
    for (const factorize of [cholesky, ldl, lu]) expect(() => factorize(A)).toThrow(NumericalError);
    return;
  }
  if (known.singularValues) {
    const gram = A.rows > A.columns ? matmul(A.transpose(), A) : matmul(A, A.transpose());
    const [largest, condition] = known.singularValues;
    expect(Math.sqrt(largestEigenvalue(gram)) / largest).toBeCloseTo(1, 6);
    expect((largest * Math.sqrt(largestEigenvalue(cholesky(gram).inverse))) / condition).toBeCloseTo(1, 3);
    return;
  }
  const factors = [lu(A), lu(A, { ordering: "nested-dissection" })];
  if (known.negative !== undefined) {
    factors.push(ldl(A));
    expect(factors[2].inertia).toEqual({ positive: A.shape[0] - known.negative, negative: known.negative });
  }
  if (known.negative > 0) expect(() => cholesky(A)).toThrow(NumericalError);
  const b = randomVector(A.rows, 1);
  if (known.negative === 0) {
    factors.push(cholesky(A));
    expect(product(incompleteCholesky(A), b).reduce((sum, value, i) => sum + value * b[i], 0)).toBeGreaterThan(0);
  }
  for (const factor of factors) {
    expect(backwardError(A, factor.solve(b), b)).toBeLessThan(1e-13);
    expect(backwardError(A.transpose({ conjugate: true }), product(factor.inverse, b, true), b)).toBeLessThan(1e-13);
    expect(factor.logDeterminant / (known.logDeterminant ?? factors[0].logDeterminant)).toBeCloseTo(1, 8);
  }
});
