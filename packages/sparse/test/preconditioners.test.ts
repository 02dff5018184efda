import { adjointError, createRandom, InputError, NumericalError, toDense } from "@ao/core";
import { cg } from "@ao/krylov";
import * as dense from "@ao/linalg";
import { combine, diagonalMatrix, incompleteCholesky, incompleteLu, matmul, multigrid, sparseMatrix } from "@ao/sparse";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { laplacian, product, randomMatrix, settings } from "./support.js";

const matrix = (size, ...data) => sparseMatrix({ data: Float64Array.from(data), shape: [size, size] });

function iterations(A, preconditioner) {
  const { stats } = cg(A, randomVector(A.rows, 1), { preconditioner, tolerance: 1e-8, maxIterations: 1000 });
  expect(stats.status).toBe("converged");
  return stats.iterations;
}

describe("incomplete factorisations", () => {
  test("agree with A on its pattern, and are exact with all the fill", () => {
    const property = fc.property(fc.nat(20), fc.boolean(), fc.nat(2), fc.nat(1e6), (size, complex, fill, seed) => {
      const B = randomMatrix(size, size, 2, seed, complex);
      const general = combine([1, B], [9, diagonalMatrix(new Float64Array(size).fill(1))]);
      const definite = combine([1, general], [1, general.transpose({ conjugate: true })]);
      for (const [factorize, A] of [
        [incompleteLu, general],
        [incompleteCholesky, definite],
      ]) {
        const M = factorize(A, { fill });
        expect(adjointError(M)).toBeLessThan(1e-14);
        const identity = diagonalMatrix(new Float64Array(size).fill(1)).toDense();
        const approximation = dense
          .lu(toDense(M))
          .solveMatrix(combine([complex ? { re: 1, im: 0 } : 1, sparseMatrix(identity)]).toDense());
        const { data } = A.toDense();
        expect(
          relativeError(
            approximation.data.map((value, at) => (data[at] === 0 ? 0 : value)),
            data,
          ),
        ).toBeLessThan(1e-13);
        const x = randomVector(A.rows, seed);
        expect(relativeError(product(factorize(A, { fill: size }), product(A, x)), x)).toBeLessThan(1e-13);
      }
    });
    fc.assert(property, settings(40));
  });

  test("each level of fill saves iterations", () => {
    const A = laplacian([30, 25]);
    const counts = [undefined, ...[0, 1, 3].map((fill) => incompleteCholesky(A, { fill }))].map((M) =>
      iterations(A, M),
    );
    for (let k = 1; k < counts.length; k++) expect(counts[k]).toBeLessThan(0.8 * counts[k - 1]);
  });

  test("Kershaw's matrix, on which IC(0) breaks down, gets a shift", () => {
    const A = matrix(4, 3, -2, 0, 2, -2, 3, -2, 0, 0, -2, 3, -2, 2, 0, -2, 3);
    const M = incompleteCholesky(A);
    expect(M.shift).toBeGreaterThan(0);
    expect(iterations(A, M)).toBeLessThanOrEqual(5);
    expect(incompleteCholesky(A, { fill: 1 }).shift).toBe(0);
  });
});

/** A braced lattice of springs, held at one end, and its three rigid motions. */
function truss(nx, ny) {
  const [rowIndices, columnIndices, values] = [[], [], []];
  let bars = 0;
  for (let node = 0; node < nx * ny; node++) {
    const [x, y] = [node % nx, Math.floor(node / nx)];
    for (const [dx, dy] of [
      [-1, 0],
      [0, 1],
      [-1, 1],
      [-1, -1],
    ]) {
      if (y + dy < 0 || y + dy >= ny) continue;
      const ends =
        x + dx < 0
          ? [[node, 1]]
          : [
              [node, 1],
              [node + dx + dy * nx, -1],
            ];
      for (const [end, sign] of ends) {
        rowIndices.push(bars, bars);
        columnIndices.push(2 * end, 2 * end + 1);
        values.push(sign * dx, sign * dy);
      }
      bars++;
    }
  }
  const strain = sparseMatrix({ shape: [bars, 2 * nx * ny], rowIndices, columnIndices, values });
  const motions = Array.from({ length: nx * ny }, (_, node) => [1, 0, -Math.floor(node / nx), 0, 1, node % nx]);
  return [matmul(strain.transpose(), strain), { data: Float64Array.from(motions.flat()), shape: [2 * nx * ny, 3] }];
}

describe("multigrid", () => {
  test("its cycle is symmetric and positive definite", () => {
    const random = createRandom(1);
    const M = multigrid(
      laplacian([17, 13], () => Math.exp(2 * random.normal())),
      { coarseSize: 4 },
    );
    expect(M.levels.length).toBeGreaterThan(2);
    const cycle = toDense(M);
    expect(relativeError(dense.transpose(cycle).data, cycle.data)).toBeLessThan(1e-13);
    expect(() => dense.cholesky(cycle)).not.toThrow();
  });

  test("iterations do not grow with the grid", () => {
    const [coarse, fine] = [33, 129]
      .map((side) => laplacian([side, side]))
      .map((A) => iterations(A, multigrid(A, { coarseSize: 30 })));
    expect(fine).toBeLessThanOrEqual(Math.min(coarse + 1, 9));
  });

  const random = createRandom(2);
  test.each([
    ["a cube", laplacian([17, 15, 13])],
    ["strong anisotropy", laplacian([60, 50], (axis) => (axis === 0 ? 1e-4 : 1))],
    [
      "jumps of a million",
      laplacian([60, 50], (_, i) => ((Math.floor((i % 60) / 7) + Math.floor(i / 420)) % 2 ? 1e6 : 1)),
    ],
    ["rough coefficients", laplacian([60, 50], () => Math.exp(1.5 * random.normal()))],
  ])("%s takes few iterations, with small coarse levels", (_, A) => {
    const M = multigrid(A, { coarseSize: 50 });
    expect(iterations(A, M)).toBeLessThanOrEqual(20);
    expect(M.levels.reduce((sum, { entryCount }) => sum + entryCount, 0)).toBeLessThan(3 * A.entryCount);
  });

  test("rigid motions make it fast on a slender beam", () => {
    const [K, nearNullSpace] = truss(150, 9);
    const withMotions = iterations(K, multigrid(K, { blockSize: 2, nearNullSpace, coarseSize: 40 }));
    expect(withMotions).toBeLessThanOrEqual(15);
    expect(withMotions).toBeLessThan(iterations(K, multigrid(K, { blockSize: 2, coarseSize: 40 })) / 2);
  });

  test("small, empty and diagonal matrices, and modes that are zero or repeated, are no trouble", () => {
    expect(multigrid(diagonalMatrix([])).rows).toBe(0);
    for (const A of [matrix(1, 4), laplacian([5, 4]), diagonalMatrix(randomVector(900, 1).map(Math.exp))]) {
      expect(iterations(A, multigrid(A))).toBe(1);
    }
    const A = laplacian([30, 30]);
    const nearNullSpace = { data: new Float64Array(2700).map((_, at) => at % 3), shape: [900, 3] };
    expect(iterations(A, multigrid(A, { nearNullSpace, coarseSize: 20 }))).toBeLessThanOrEqual(9);
  });
});

const grid = laplacian([3, 3]);
test.each([
  [() => incompleteLu(matrix(2, 0, 1, 1, 0)), NumericalError, "Pivot 0"],
  [() => incompleteLu(grid, { fill: -1 }), InputError, "fill is -1"],
  [() => incompleteCholesky(matrix(2, 1, 50, 50, 1)), NumericalError, "positive definite"],
  [() => incompleteCholesky(matrix(2, 2, 1, 0, 2)), InputError, "symmetric"],
  [() => multigrid(matrix(2, 2, 1, 0, 2)), InputError, "symmetric"],
  [() => multigrid(combine([{ re: 1, im: 0 }, grid])), InputError, "A is complex"],
  [() => multigrid(laplacian([40, 40], () => 1, 0)), NumericalError, "positive definite"],
  [() => multigrid(grid, { blockSize: 2 }), InputError, "expected a divisor"],
  [() => multigrid(grid, { strength: 2 }), InputError, "strength is 2"],
  [
    () => multigrid(grid, { nearNullSpace: { data: new Float64Array(8), shape: [8, 1] } }),
    InputError,
    "expected 9 rows",
  ],
])("refusal %# names its cause", (call, Type, message) => {
  expect(call).toThrow(Type);
  expect(call).toThrow(message);
});
