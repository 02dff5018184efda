import { analyze, cholesky, combine, diagonalMatrix, sparseMatrix } from "@ao/sparse";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomVector } from "../../../tooling/test/helpers.js";
import { backwardError, laplacian, randomMatrix, settings } from "./support.js";

test("the count of L's entries is that of eliminating the graph by hand", () => {
  const property = fc.property(fc.nat(40), fc.constantFrom(0.3, 1, 2), fc.nat(1e6), (size, perRow, seed) => {
    const A = randomMatrix(size, size, perRow, seed);
    const { rowIndices, columnIndices } = A.toTriplets();
    const later = Array.from({ length: size }, (_, j) => new Set([j]));
    rowIndices.forEach((i, t) => later[Math.min(i, columnIndices[t])].add(Math.max(i, columnIndices[t])));
    later.forEach((column, j) => column.forEach((i) => column.forEach((k) => j < k && k < i && later[k].add(i))));
    expect(analyze(A, { ordering: "natural" }).factorEntries).toBe(later.reduce((sum, { size }) => sum + size, 0));
  });
  fc.assert(property, settings(60));
});

test("a tree is ordered with no fill, even with a dense row", () => {
  const rowIndices = Array.from({ length: 999 }, (_, i) => i + 1);
  for (const parent of [() => 0, (i) => Math.floor((i - 1) / 3)]) {
    const tree = sparseMatrix({
      shape: [1000, 1000],
      rowIndices,
      columnIndices: rowIndices.map(parent),
      values: rowIndices,
    });
    expect(analyze(tree).factorEntries).toBe(1999);
  }
});

test("both orderings come near SuperLU's best on a square, and dissection wins on a cube", () => {
  const [square, cube] = [laplacian([64, 64]), laplacian([20, 20, 20])];
  const [greedy, dissected] = ["minimum-degree", "nested-dissection"].map((ordering) => {
    // SciPy 1.10's splu, with MMD_AT_PLUS_A in symmetric mode, gives this many entries in L.
    expect(analyze(square, { ordering }).factorEntries).toBeLessThan(1.15 * 63266);
    return analyze(cube, { ordering }).flops;
  });
  expect(dissected).toBeLessThan(greedy);
});

test("both orderings take graphs that are disconnected, irregular or complete", () => {
  const property = fc.property(
    fc.integer({ min: 201, max: 420 }),
    fc.constantFrom(0, 0.4, 1.2, 3, 90),
    fc.nat(1e6),
    (size, perRow, seed) => {
      const B = randomMatrix(size, size, perRow, seed);
      const A = combine([1, B], [1, B.transpose()], [60, diagonalMatrix(new Float64Array(size).fill(1))]);
      const b = randomVector(size, seed);
      for (const ordering of ["minimum-degree", "nested-dissection"]) {
        expect(backwardError(A, cholesky(A, { ordering, threads: 1 }).solve(b), b)).toBeLessThan(1e-13);
      }
    },
  );
  fc.assert(property, settings(12));
});
