import { InputError } from "@ao/core";
import * as dense from "@ao/linalg";
import { cholesky, combine, diagonalMatrix, matmul, sparseMatrix } from "@ao/sparse";
import fc from "fast-check";
import { expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { laplacian, randomMatrix, settings } from "./support.js";

test("entries of the inverse equal the dense inverse's, whatever the ordering and the units", () => {
  const cases = fc.record({
    size: fc.oneof(fc.nat(6), fc.integer({ min: 7, max: 70 })),
    perRow: fc.constantFrom(0.3, 1.5, 4),
    ordering: fc.constantFrom("auto", "natural", "nested-dissection"),
    seed: fc.nat(1e6),
  });
  const property = fc.property(cases, ({ size, perRow, ordering, seed }) => {
    const B = randomMatrix(size, size, perRow, seed);
    const ones = diagonalMatrix(new Float64Array(size).fill(1));
    const plain = combine([1, matmul(B, B.transpose())], [0.5, ones]);
    const units = Float64Array.from({ length: size }, (_, i) => 10 ** ((i % 7) - 3));
    const A = matmul(diagonalMatrix(units), matmul(plain, diagonalMatrix(units)));
    const inverse = dense.cholesky(plain.toDense()).solveMatrix(ones.toDense()).data;
    const factor = cholesky(A, { ordering });

    const { rowIndices, columnIndices, values } = factor.selectedInverse().toTriplets();
    expect(columnIndices).toEqual(A.toTriplets().columnIndices);
    const found = values.map((value, k) => value * units[rowIndices[k]] * units[columnIndices[k]]);
    const expected = values.map((_, k) => inverse[rowIndices[k] * size + columnIndices[k]]);
    expect(relativeError(found, expected)).toBeLessThan(1e-11);
    expect(factor.inverseDiagonal()).toEqual(factor.selectedInverse().diagonal());
  });
  fc.assert(property, settings(60));
});

test("the diagonal of a three-dimensional Laplacian's inverse equals what solves give", () => {
  const factor = cholesky(laplacian([23, 21, 19]));
  const diagonal = factor.inverseDiagonal();
  for (let i = 0; i < factor.size; i += 701) {
    const unit = new Float64Array(factor.size);
    unit[i] = 1;
    expect(diagonal[i] / factor.solve(unit)[i]).toBeCloseTo(1, 11);
  }
});

test("a complex factor and a recycled one are refused", () => {
  const complex = cholesky(sparseMatrix({ data: Float64Array.of(2, 0), shape: [1, 1], complex: true }));
  expect(() => complex.inverseDiagonal()).toThrow(InputError);
  const spent = cholesky(laplacian([4]));
  cholesky(laplacian([4]), { recycle: spent });
  expect(() => spent.selectedInverse()).toThrow("recycled");
});
