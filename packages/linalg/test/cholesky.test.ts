import { InputError, NumericalError, ResourceError } from "@ao/core";
import fc from "fast-check";
import { CholeskyDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { cholesky, matmul } from "../src/index.js";
import { positiveDefinite, precisions, randomMatrix, toOracle } from "./support.js";

describe.each(precisions)("$Type.name", ({ Type, tolerance }) => {
  function expectAgreement(size, columns, seed) {
    const A = positiveDefinite(size, seed, Type);
    const oracle = new CholeskyDecomposition(toOracle(A));
    for (let i = 0; i < size; i++) A.data.fill(NaN, i * size + i + 1, (i + 1) * size);
    const factor = cholesky(A);
    const L = oracle.lowerTriangularMatrix;
    expect(relativeError(factor.lower().data, L.to1DArray())).toBeLessThan(tolerance);
    const logDeterminant = L.diag().reduce((total, entry) => total + 2 * Math.log(entry), 0);
    expect(Math.abs(factor.logDeterminant / logDeterminant - 1)).toBeLessThan(tolerance);

    const B = randomMatrix(size, columns, seed + 1, Type);
    const expected = oracle.solve(toOracle(B));
    const X = factor.solveMatrix(B);
    expect(X.shape).toEqual([size, columns]);
    expect(X.data).toBeInstanceOf(Type);
    expect(relativeError(X.data, expected.to1DArray())).toBeLessThan(tolerance);
    const x = factor.solve(Type.from(toOracle(B).getColumn(0)));
    expect(relativeError(x, expected.getColumn(0))).toBeLessThan(tolerance);
  }

  test("any small size agrees with ml-matrix, whatever lies above the diagonal", () => {
    const [size, columns] = [fc.integer({ min: 1, max: 70 }), fc.integer({ min: 1, max: 40 })];
    fc.assert(fc.property(size, columns, fc.nat(1000), expectAgreement), { seed: 1, numRuns: 150 });
  });

  test("a size that is split several times agrees too", () => expectAgreement(541, 37, 5));

  test("one thread gives the same bits as three", () => {
    const [A, B] = [positiveDefinite(601, 1, Type), randomMatrix(601, 150, 2, Type)];
    const alone = cholesky(A, { threads: 1 });
    const [L, X] = [alone.lower(), alone.solveMatrix(B)];
    // Repeated, since workers join only once they have started.
    for (let run = 0; run < 10; run++) {
      const together = cholesky(A, { threads: 3 });
      expect(relativeError(together.lower().data, L.data)).toBe(0);
      expect(relativeError(together.solveMatrix(B).data, X.data)).toBe(0);
    }
  });
});

test("a factor of ones below a constant diagonal is found exactly, at a size of several slabs", () => {
  const size = 4139;
  const data = new Float32Array(size * size);
  // With ones on the diagonal too, the matrix would be singular to float32's precision.
  const pivot = 64;
  for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) data[i * size + j] = j + (j < i ? pivot : pivot ** 2);
  const factor = cholesky({ data, shape: [size, size] });
  const lower = data.map(Math.sign);
  for (let i = 0; i < size; i++) lower[i * (size + 1)] = pivot;
  expect(relativeError(factor.lower().data, lower)).toBe(0);
  // The last row is also the last column, so it solves to the last unit vector.
  const unit = new Float32Array(size).fill(1, -1);
  expect(relativeError(factor.solve(data.subarray(-size)), unit)).toBe(0);
});

test("factors of both precisions can be used in turn, and in place", () => {
  const systems = [positiveDefinite(9, 1), positiveDefinite(300, 2, Float32Array), positiveDefinite(9, 3)];
  const factors = systems.map((A) => cholesky(A));
  for (const index of [0, 1, 2, 0, 0, 1]) {
    const x = randomVector(factors[index].size, index);
    const b = Float64Array.from(
      toOracle(systems[index])
        .mmul(toOracle({ data: x, shape: [x.length, 1] }))
        .to1DArray(),
    );
    expect(factors[index].solve(b, b)).toBe(b);
    expect(relativeError(b, x)).toBeLessThan(1e-5);
  }
});

test("scale does not matter", () => {
  const A = positiveDefinite(40, 1);
  const b = randomVector(40, 2);
  const x = cholesky({ ...A, data: A.data.map((value) => value * 1e-200) }).solve(b);
  const rescaled = x.map((value) => value * 1e-200);
  expect(relativeError(rescaled, cholesky(A).solve(b))).toBeLessThan(1e-14);
});

test("an empty matrix factors", () => {
  const factor = cholesky(randomMatrix(0, 0, 1));
  expect(factor.logDeterminant).toBe(0);
  expect(factor.solve(new Float64Array())).toHaveLength(0);
  expect(factor.solveMatrix(randomMatrix(0, 20, 1)).shape).toEqual([0, 20]);
});

test.each([0, 15, 16, 57, 99])("a bad pivot at %i is named", (index) => {
  const A = positiveDefinite(100, 1);
  A.data[index * 101] = 0;
  expect(() => cholesky(A)).toThrow(NumericalError);
  expect(() => cholesky(A)).toThrow(`Pivot ${index} of A is not positive`);
});

test("a non-finite entry anywhere in the lower triangle is named", () => {
  const index = fc.integer({ min: 0, max: 39 });
  const property = fc.property(index, index, fc.constantFrom(NaN, Infinity, -Infinity), (i, j, value) => {
    const [row, column] = [Math.max(i, j), Math.min(i, j)];
    const A = positiveDefinite(40, 1);
    A.data[row * 40 + column] = value;
    expect(() => cholesky(A)).toThrow(`A holds ${value} at row ${row}, column ${column},`);
  });
  fc.assert(property, { seed: 1, examples: [[39, 39, Infinity]] });
});

test("bad input is named", () => {
  const factor = cholesky(positiveDefinite(3, 1));
  const spoilt = (columns) => ({ data: new Float64Array(3 * columns).fill(NaN, 4, 5), shape: [3, columns] });
  for (const [call, message] of [
    [() => cholesky(randomMatrix(2, 3, 1)), "A has shape (2, 3), expected a square matrix."],
    [() => cholesky(positiveDefinite(3, 1), { threads: 1.5 }), "threads is 1.5"],
    [() => factor.solve(new Float64Array(4)), "b has length 4, expected 3"],
    [() => factor.solve(new Float64Array(3), new Float64Array(2)), "out has length 2, expected 3"],
    [() => factor.solve(Float64Array.of(1, Infinity, 1)), "b holds Infinity at index 1"],
    [() => factor.solveMatrix(randomMatrix(2, 3, 1)), "B has shape (2, 3), expected 3 rows."],
    [() => factor.solveMatrix(spoilt(2)), "B holds NaN at index 4"],
    [() => factor.solveMatrix(spoilt(20)), "B holds NaN at index 4"],
  ]) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
});

test("a solution that overflows is an error", () => {
  const factor = cholesky({ data: Float32Array.of(1e-30), shape: [1, 1] });
  expect(() => factor.solve(Float32Array.of(1e30))).toThrow(NumericalError);
});

test("a matrix that cannot fit is refused", () => {
  // Never touched, so the system does not commit its pages.
  const A = { data: new Float64Array(23_200 ** 2), shape: [23_200, 23_200] };
  expect(() => cholesky(A)).toThrow(ResourceError);
  expect(() => cholesky(A)).toThrow("needs 4.31 GB");
});

test.each([
  { Type: Float64Array, complex: false },
  { Type: Float32Array, complex: false },
  { Type: Float64Array, complex: true },
])("a singular matrix is refused even if rounding keeps its pivots positive: %o", ({ Type, complex }) => {
  const messages = [];
  for (let seed = 0; seed < 40; seed++) {
    const size = 2 + seed;
    const root = { data: randomVector(size * (size - 1) * (complex ? 2 : 1), seed), shape: [size, size - 1], complex };
    const A = matmul(root, root, { transposeB: true, conjugateB: true });
    try {
      cholesky({ ...A, data: Type.from(A.data) });
    } catch (error) {
      messages.push(error.message);
    }
  }
  expect(messages).toHaveLength(40);
  expect(messages.join()).toContain("singular to working precision");
});
