import { adjointError, InputError, NumericalError, toDense } from "@ao/core";
import { matmul as denseMatmul } from "@ao/linalg";
import { assembler, blockMatrix, combine, diagonalMatrix, matmul, sparseMatrix, submatrix } from "@ao/sparse";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { denseProduct, laplacian, product, randomMatrix, randomTriplets, settings } from "./support.js";

const [side, seed] = [fc.nat(13), fc.nat(1e6)];
const real = (rows) => sparseMatrix({ data: Float64Array.from(rows.flat()), shape: [rows.length, rows[0].length] });
const entries = (A) => [...A.toDense().data];
const asComplex = ({ data, shape, complex }) => ({
  data: complex ? data : Float64Array.from([...data].flatMap((value) => [value, 0])),
  shape,
  complex: true,
});

test("triplets add up, and products, transposes and conversions agree with the dense matrix", () => {
  const property = fc.property(side, side, fc.boolean(), seed, (rows, columns, complex, seed) => {
    const triplets = randomTriplets(rows, columns, 3, seed, complex);
    const parts = complex ? 2 : 1;
    const data = new Float64Array(rows * columns * parts);
    triplets.values.forEach((value, at) => {
      const t = Math.floor(at / parts);
      data[(triplets.rowIndices[t] * columns + triplets.columnIndices[t]) * parts + (at % parts)] += value;
    });
    const A = sparseMatrix(triplets);
    for (const form of [A.toCsr(), A.toTriplets(), A.toDense()])
      expect(sparseMatrix(form).toDense().data).toEqual(data);
    expect(relativeError(toDense(A).data, data)).toBe(0);
    expect(adjointError(A)).toBeLessThan(1e-14);
    const y = randomVector(A.rows, seed);
    expect(relativeError(product(A.transpose({ conjugate: true }), y), denseProduct(A, y, true))).toBeLessThan(1e-13);
    expect(A.diagonal()).toEqual(
      data.filter((_, at) => Math.floor(at / parts / columns) === Math.floor(at / parts) % columns),
    );
  });
  fc.assert(property, settings(60));
});

test("rows that are shifts of each other multiply like any others, in float32 too", () => {
  const grid = laplacian([23, 4]);
  const { rowIndices, columnIndices } = grid.toTriplets();
  const lopsidedStencil = Array.from(rowIndices, (i, t) => (i === 37 ? 9 : 0.1 + columnIndices[t] - i));
  const x = randomVector(92, 2, Float32Array);
  for (const A of [grid.withValues(randomVector(grid.entryCount, 1)), grid.withValues(lopsidedStencil)]) {
    for (const adjoint of [false, true])
      expect(relativeError(product(A, x, adjoint), denseProduct(A, x, adjoint))).toBeLessThan(1e-15);
  }
});

test("sparse and dense products match a dense product, for every mix of real and complex", () => {
  const property = fc.property(side, side, side, fc.boolean(), fc.boolean(), seed, (m, k, n, first, second, seed) => {
    const [A, B] = [randomMatrix(m, k, 3, seed, first), randomMatrix(k, n, 2, seed + 1, second)];
    const expected = denseMatmul(asComplex(A.toDense()), asComplex(B.toDense())).data;
    for (const result of [matmul(A, B).toDense(), matmul(A, B.toDense())]) {
      expect([result.shape, !!result.complex]).toEqual([[m, n], first || second]);
      expect(relativeError(asComplex(result).data, expected)).toBeLessThan(1e-14);
    }
  });
  fc.assert(property, settings(60));
});

test("an assembler takes new values, real or complex, and keeps zeros in the pattern", () => {
  const places = assembler({ shape: [2, 3], rowIndices: [1, 0, 1], columnIndices: [2, 1, 2] });
  expect(entries(places.assemble([1, 2, 3]))).toEqual([0, 2, 0, 0, 0, 4]);
  expect(places.assemble([1, 0, -1]).entryCount).toBe(2);
  expect([...places.assemble([1, 2, 3, 4, 5, 6], { complex: true }).toCsr().values]).toEqual([3, 4, 6, 8]);
});

test("a matrix shares nothing that a caller can change", () => {
  const values = Float64Array.of(1, 2);
  const A = diagonalMatrix(values);
  values[0] = A.toCsr().values[1] = A.toTriplets().values[1] = 7;
  expect(entries(A)).toEqual([1, 0, 0, 2]);
});

test("combinations unite the patterns, whatever the coefficients", () => {
  const [K, M] = [real([[1, 2, 0]]), real([[0, 3, 4]])];
  expect(entries(combine([2, K], [-1, M]))).toEqual([2, 1, -4]);
  expect(combine([1, K], [0, M]).entryCount).toBe(3);
  const shifted = combine([1, K], [{ re: 1, im: 2 }, M]);
  expect(entries(shifted)).toEqual([1, 0, 5, 6, 4, 8]);
  expect(entries(combine([{ re: 0, im: 1 }, shifted]))).toEqual([0, 1, -6, 5, -8, 4]);
  expect(entries(shifted.transpose())).toEqual(entries(shifted));
});

test("blocks come apart and go together", () => {
  const A = real([
    [1, 2, 0],
    [0, 3, 4],
  ]);
  expect(entries(submatrix(A, [1, 0], [2, 0, 2]))).toEqual([4, 0, 4, 0, 1, 0]);
  expect(entries(submatrix(A, null, [1]))).toEqual([2, 3]);
  expect(submatrix(A, [], null).shape).toEqual([0, 3]);
  expect(
    entries(
      blockMatrix([
        [A, real([[5], [6]])],
        [null, real([[7]])],
      ]),
    ),
  ).toEqual([1, 2, 0, 5, 0, 3, 4, 6, 0, 0, 0, 7]);
  expect(entries(blockMatrix([[real([[1]]), diagonalMatrix([2, 3], { complex: true })]]))).toEqual([1, 0, 2, 3]);
});

const good = { shape: [2, 3], rowIndices: [0, 1], columnIndices: [2, 0], values: [1, 2] };
const A = sparseMatrix(good);
test.each([
  [() => sparseMatrix(null), "The matrix is null"],
  [() => sparseMatrix({ ...good, shape: [2] }), "expected [rows, columns]"],
  [() => sparseMatrix({ ...good, rowIndices: [0, 2] }), "rowIndices holds 2 at index 1"],
  [() => sparseMatrix({ ...good, columnIndices: [0.5, 0] }), "columnIndices holds 0.5"],
  [() => sparseMatrix({ ...good, columnIndices: [0] }), "columnIndices has length 1"],
  [() => sparseMatrix({ ...good, complex: true }), "expected 4 values"],
  [() => sparseMatrix({ ...good, values: [1, NaN] }), "values holds NaN at index 1"],
  [() => sparseMatrix({ ...A.toCsr(), rowStarts: [0, 2, 1] }), "rowStarts does not rise"],
  [() => A.apply(new Float64Array(2), new Float64Array(2)), "x has length 2"],
  [() => A.withValues([1]), "values has length 1"],
  [() => matmul(A, A), "expected 3 rows"],
  [() => matmul(good, A), "expected a matrix made by sparseMatrix"],
  [() => combine([1, A], [1, A.transpose()]), "Matrix 1 has shape (3, 2)"],
  [() => combine([NaN, A]), "Coefficient 0 is NaN"],
  [() => submatrix(A, [2], null), "rows holds 2"],
  [() => blockMatrix([[A, A.transpose()]]), "equal numbers of rows"],
  [() => blockMatrix([[A, null]]), "Block column 1 has no matrix"],
])("bad input %# is named", (call, message) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(message);
});

test("overflow is refused", () => {
  expect(() => combine([1e308, A])).toThrow(NumericalError);
});
