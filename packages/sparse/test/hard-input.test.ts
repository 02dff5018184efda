import { InputError } from "@ao/core";
import * as sparse from "@ao/sparse";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { backwardError, laplacian, product, saddlePoint } from "./support.js";

const { analyze, blockMatrix, cholesky, combine, diagonalMatrix, ldl, lu, multigrid, sparseMatrix, submatrix } = sparse;

function mapped(A, change) {
  const { rowIndices, columnIndices, values } = A.toTriplets();
  return A.withValues(values.map((value, t) => change(value, rowIndices[t], columnIndices[t])));
}

const filled = (rows, columns, value) =>
  sparseMatrix({ data: new Float64Array(rows * columns).fill(value), shape: [rows, columns] });

test("every call refuses an unknown option", () => {
  const [A, options] = [diagonalMatrix([1]), { complx: true }];
  for (const call of [
    ...[analyze, cholesky, ldl, lu, sparse.incompleteCholesky, sparse.incompleteLu, multigrid].map(
      (f) => () => f(A, options),
    ),
    () => diagonalMatrix([1], options),
    () => sparse.assembler(A.toTriplets()).assemble([1], options),
    () => A.transpose(options),
    () => A.withValues([1], options),
  ]) {
    expect(call).toThrow(`An option's name is "complx"`);
  }
  expect(() => lu(A, { refine: "no" })).toThrow("expected true or false");
});

test("SciPy's compressed rows are not taken for a dense array", () => {
  const source = { shape: [1, 2], data: [1, 2], indices: [1, 0], indptr: [0, 2] };
  expect(() => sparseMatrix(source)).toThrow("SciPy's names");
});

test("changing the arrays that made a matrix, or that it gave, changes neither it nor its factor", () => {
  const values = Float64Array.of(2, 4);
  const A = diagonalMatrix([1, 1]).withValues(values);
  const factor = lu(A, { refine: true });
  for (const array of [values, A.toCsr().values, A.toTriplets().values]) array.fill(9);
  const ones = Float64Array.of(1, 1);
  expect([...product(A, ones)]).toEqual([2, 4]);
  expect(relativeError(factor.solve(ones), Float64Array.of(0.5, 0.25))).toBeLessThan(1e-15);
});

test.each([cholesky, ldl])("rows replaced by a penalty, which scaling makes look symmetric: %o", (factorize) => {
  const A = mapped(laplacian([7, 5]), (value, i, j) => (i >= 7 && i < 28 ? value : i === j ? 1e30 : 0));
  const x = randomVector(35, 1);
  expect(relativeError(factorize(A, { refine: false }).solve(product(A, x)), x)).toBeLessThan(1e-14);
});

test("one triangle of a saddle-point system is called unsymmetric, not singular", () => {
  expect(() => ldl(mapped(saddlePoint(4).A, (value, i, j) => (j > i ? 0 : value)))).toThrow(InputError);
});

test("Wilkinson's matrix is refused in the order in which its entries double", () => {
  const size = 130;
  const A = mapped(filled(size, size, 1), (_, i, j) => (i === j || j === size - 1 ? 1 : j < i ? -1 : 0));
  expect(() => lu(A, { ordering: "natural" })).toThrow("grow too much");
});

test("lu gives the determinant's sign", () => {
  const real = sparseMatrix({ data: [0, 2, 0, 0, 0, -3, 5, 1, 0], shape: [3, 3] });
  expect(lu(real).determinantSign).toEqual({ re: -1, im: 0 });
  const exchanged = submatrix(real, [1, 0, 2], null);
  expect(lu(exchanged).determinantSign).toEqual({ re: 1, im: 0 });
  const { re, im } = lu(combine([{ re: Math.cos(0.4), im: Math.sin(0.4) }, exchanged])).determinantSign;
  expect(Math.hypot(re - Math.cos(1.2), im - Math.sin(1.2))).toBeLessThan(1e-14);
});

test("lu solves a Neumann problem that a dense row constrains", () => {
  const border = filled(1, 600, 1);
  const A = blockMatrix([
    [laplacian([30, 20], () => 1, 0), border.transpose()],
    [border, null],
  ]);
  const b = randomVector(601, 2);
  expect(backwardError(A, lu(A).solve(b), b)).toBeLessThan(1e-14);
});

test.each([1, 2])("a dense row leaves multigrid's levels sparse, with blocks of %i", (blockSize) => {
  const size = 1200;
  const border = filled(2, size, -1e-3);
  const K = combine([1, laplacian([40, 30])], [2e-3, diagonalMatrix(new Float64Array(size).fill(1))]);
  const A = blockMatrix([
    [K, border.transpose()],
    [border, diagonalMatrix([1.2, 1.2])],
  ]);
  const cycle = multigrid(A, { blockSize, coarseSize: 50 });
  expect(cycle.levels[1].entryCount).toBeLessThan(A.entryCount);
  let error = randomVector(A.rows, 3);
  for (let step = 0; step < 15; step++) error = product(cycle, product(A, error)).map((value, i) => error[i] - value);
  expect(Math.hypot(...error)).toBeLessThan(1e-3);
});
