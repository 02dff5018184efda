import { adjoint, adjointError, compose, createRandom, InputError, NumericalError } from "@ao/core";
import * as dense from "@ao/linalg";
import { analyze, cholesky, combine, diagonalMatrix, ldl, lu, matmul, sparseMatrix, submatrix } from "@ao/sparse";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { backwardError, laplacian, product, randomMatrix, saddlePoint, settings } from "./support.js";

const identity = (size) => diagonalMatrix(new Float64Array(size).fill(1));
const plusMirror = (B, conjugate) => combine([1, B], [1, B.transpose({ conjugate })]);
const real = (rows) => sparseMatrix({ data: Float64Array.from(rows.flat()), shape: [rows.length, rows[0].length] });
/** The permutation that reverses the unknowns: nonsingular, symmetric, and almost all off the diagonal. */
const reversal = (size) =>
  submatrix(
    identity(size),
    Array.from({ length: size }, (_, i) => size - 1 - i),
    null,
  );

const cases = fc.record({
  size: fc.oneof(fc.nat(5), fc.integer({ min: 6, max: 70 })),
  perRow: fc.constantFrom(0.5, 1.5, 4),
  complex: fc.boolean(),
  ordering: fc.constantFrom("auto", "natural"),
  seed: fc.nat(1e6),
});

/** Without refinement, which would hide a slightly wrong factor. */
function expectDenseAnswers(factorize, A, { ordering, seed }) {
  const [factor, oracle] = [factorize(A, { ordering, refine: false }), dense.lu(A.toDense())];
  const b = randomVector(A.rows, seed);
  expect(relativeError(factor.solve(b), oracle.solve(b))).toBeLessThan(1e-8);
  expect(relativeError(product(factor.inverse, b, true), oracle.solveAdjoint(b))).toBeLessThan(1e-8);
  expect(factor.logDeterminant).toBeCloseTo(oracle.logDeterminant, 7);
  const B = { data: randomVector(5 * A.rows, seed), shape: [factor.size, 5], complex: A.complex };
  expect(relativeError(factor.solveMatrix(B).data, oracle.solveMatrix(B).data)).toBeLessThan(1e-8);
  return factor;
}

describe("against dense factorisations", () => {
  test("cholesky, and its roots", () => {
    const property = fc.property(cases, (given) => {
      const B = randomMatrix(given.size, given.size, given.perRow, given.seed, given.complex);
      const A = combine([1, matmul(B, B.transpose({ conjugate: true }))], [0.3, identity(given.size)]);
      const { root, inverseRoot, solve } = expectDenseAnswers(cholesky, A, given);
      const w = randomVector(A.rows, 1);
      expect(relativeError(product(compose(root, adjoint(root)), w), product(A, w))).toBeLessThan(1e-13);
      expect(relativeError(product(compose(inverseRoot, adjoint(inverseRoot)), w), solve(w))).toBeLessThan(1e-12);
      expect(relativeError(product(compose(adjoint(root), inverseRoot), w), w)).toBeLessThan(1e-12);
      expect(Math.max(adjointError(root), adjointError(inverseRoot))).toBeLessThan(1e-13);
    });
    fc.assert(property, settings(50));
  });

  test("ldl, on symmetric and Hermitian matrices with mostly zero diagonals", () => {
    const property = fc.property(cases, fc.boolean(), (given, hermitian) => {
      const B = randomMatrix(given.size, given.size, given.perRow, given.seed, given.complex);
      const A = combine([1, plusMirror(B, hermitian)], [0.1, reversal(given.size)]);
      const { inertia } = expectDenseAnswers(ldl, A, given);
      if (!given.complex) expect(inertia).toEqual(dense.ldl(A.toDense()).inertia);
      else if (given.size > 1) expect(inertia !== undefined).toBe(hermitian);
    });
    fc.assert(property, settings(100));
  });

  test("lu, with rows matched and with an analysis of the pattern alone", () => {
    const property = fc.property(cases, (given) => {
      const B = randomMatrix(given.size, given.size, given.perRow, given.seed, given.complex);
      const A = combine([1, B], [0.4, reversal(given.size)]);
      expectDenseAnswers(lu, A, given);
      expectDenseAnswers((A, { ordering, refine }) => lu(A, { analysis: analyze(A, { ordering }), refine }), A, given);
    });
    fc.assert(property, settings(60));
  });
});

describe("fronts wider than every block", () => {
  const size = 450;
  const [B, C] = [randomMatrix(size, size, 14, 1), randomMatrix(size, size, 14, 2, true)];
  test.each([
    ["real cholesky", cholesky, combine([1, plusMirror(B, true)], [20, identity(size)])],
    ["complex cholesky", cholesky, combine([1, plusMirror(C, true)], [30, identity(size)])],
    ["real ldl", ldl, plusMirror(B, true)],
    ["complex symmetric ldl", ldl, plusMirror(C, false)],
    ["Hermitian ldl", ldl, plusMirror(C, true)],
    ["real lu", lu, B],
    ["complex lu", lu, C],
  ])("%s is stable, with the same bits on any number of threads", (_, factorize, A) => {
    const b = randomVector(A.rows, 3);
    const [alone, shared] = [1, 3].map((threads) => factorize(A, { threads, refine: false }).solve(b));
    expect(backwardError(A, alone, b)).toBeLessThan(1e-10);
    expect(shared).toEqual(alone);
  });
});

test("a grid's determinant is the product of its known eigenvalues, with every ordering", () => {
  const [nx, ny] = [61, 47];
  const eigenvalue = (k, n) => 4 * Math.sin((Math.PI * (k + 1)) / (2 * n + 2)) ** 2;
  const eigenvalues = Array.from(
    { length: nx * ny },
    (_, k) => eigenvalue(k % nx, nx) + eigenvalue(Math.floor(k / nx), ny),
  );
  const A = laplacian([nx, ny]);
  for (const ordering of [
    "minimum-degree",
    "nested-dissection",
    "natural",
    eigenvalues.map((_, k) => nx * ny - 1 - k),
  ]) {
    expect(cholesky(A, { ordering }).logDeterminant).toBeCloseTo(
      eigenvalues.reduce((sum, value) => sum + Math.log(value), 0),
      8,
    );
  }
  // One analysis, for real and complex shifts.
  const analysis = analyze(A);
  const b = randomVector(2 * nx * ny, 1);
  for (const shift of [-0.7, -3.9999]) {
    const { inertia } = ldl(combine([1, A], [shift, identity(nx * ny)]), { analysis });
    expect(inertia.negative).toBe(eigenvalues.filter((value) => value + shift < 0).length);
    const damped = combine([1, A], [{ re: shift, im: 0.01 }, identity(nx * ny)]);
    for (const factorize of [ldl, lu])
      expect(backwardError(damped, factorize(damped, { analysis }).solve(b), b)).toBeLessThan(1e-13);
  }
});

test.each([1e-14, 1, 1e14])("a saddle-point system whose first block has size %s", (weight) => {
  const { A, constraints } = saddlePoint(30, weight);
  const b = randomVector(A.rows, 1);
  const factor = ldl(A);
  expect(factor.inertia).toEqual({ positive: 900, negative: constraints });
  for (const x of [factor.solve(b), lu(A).solve(b)]) expect(backwardError(A, x, b)).toBeLessThan(1e-14);
});

test("pivots that are delayed far beyond the room first given", () => {
  // No pivot is stable until the last unknowns, which couple strongly with all the others, are reached.
  const size = 200;
  const B = randomMatrix(size, size, 4, 5);
  const weak = combine([1e-9, laplacian([2 * size])]);
  const { rowIndices, columnIndices, values } = combine([1, B], [3, identity(size)]).toTriplets();
  const corner = sparseMatrix({
    shape: weak.shape,
    rowIndices: rowIndices.map((i) => i + size),
    columnIndices,
    values,
  });
  const A = combine([1, weak], [1, plusMirror(corner, false)]);
  const b = randomVector(A.rows, 1);
  for (const factorize of [ldl, lu])
    expect(backwardError(A, factorize(A, { ordering: "natural" }).solve(b), b)).toBeLessThan(1e-14);
});

test("scaling the rows and columns over 200 decades changes only the solution's scale", () => {
  const random = createRandom(4);
  const scales = (size) => Float64Array.from({ length: size }, () => 10 ** (200 * random.uniform() - 100));
  const general = combine([1, randomMatrix(90, 90, 3, 1)], [1, reversal(90)]);
  for (const [factorize, A] of [
    [cholesky, laplacian([9, 10])],
    [ldl, saddlePoint(9).A],
    [lu, general],
  ]) {
    const left = diagonalMatrix(scales(A.rows));
    const right = factorize === lu ? diagonalMatrix(scales(A.rows)) : left;
    const x = randomVector(A.rows, 2);
    const y = factorize(matmul(left, matmul(A, right))).solve(product(left, product(A, x)));
    expect(relativeError(product(right, y), x)).toBeLessThan(1e-11);
  }
});

test("an analysis that moved rows for lu is refused by the symmetric methods", () => {
  const A = sparseMatrix({
    shape: [3, 3],
    rowIndices: [0, 1, 2, 2],
    columnIndices: [1, 0, 2, 0],
    values: [2, 2, 1, 0],
  });
  expect([...ldl(A).solve(Float64Array.of(2, 4, 3))]).toEqual([2, 1, 3]);
  expect(() => ldl(A, { analysis: lu(A).analysis })).toThrow("exchanged rows");
});

test("real and complex right-hand sides mix, and out may be b", () => {
  const A = laplacian([7, 3]);
  const shifted = combine([{ re: 1, im: 2 }, A]);
  const B = { data: randomVector(21 * 6, 1), shape: [21, 3], complex: true };
  expect(relativeError(matmul(A, cholesky(A).solveMatrix(B)).data, B.data)).toBeLessThan(1e-14);
  const fromReal = matmul(shifted, ldl(shifted).solveMatrix({ data: B.data, shape: [21, 6] })).data;
  expect(
    relativeError(
      fromReal,
      [...B.data].flatMap((value) => [value, 0]),
    ),
  ).toBeLessThan(1e-14);
  const b = randomVector(42, 2);
  const x = b.slice();
  expect(lu(shifted, { refine: true }).solveAdjoint(x, x)).toBe(x);
  expect(relativeError(product(shifted, x, true), b)).toBeLessThan(1e-14);
});

describe("refusals", () => {
  test("rank-deficient matrices, whatever rounding does to their last pivot", () => {
    const property = fc.property(fc.integer({ min: 2, max: 25 }), fc.nat(1e6), (side, seed) => {
      const random = createRandom(seed);
      const floating = laplacian([side, side + 1], () => Math.exp(random.normal()), 0);
      for (const factorize of [cholesky, ldl, lu]) expect(() => factorize(floating)).toThrow(NumericalError);
      const [tall, wide] = [randomMatrix(side + 1, side, 9, seed), randomMatrix(side, side + 1, 9, seed + 1)];
      expect(() => lu(matmul(tall, wide))).toThrow(NumericalError);
      expect(() =>
        ldl(matmul(tall, matmul(plusMirror(randomMatrix(side, side, 5, seed), false), tall.transpose()))),
      ).toThrow(NumericalError);
    });
    fc.assert(property, settings(40));
  });

  test("but not a matrix that is merely ill-conditioned", () => {
    const A = combine([1, laplacian([30, 30], () => 1, 0)], [1e-12, identity(900)]);
    const ones = new Float64Array(900).fill(1);
    for (const factorize of [cholesky, ldl, lu])
      expect(
        relativeError(
          factorize(A).solve(ones),
          ones.map(() => 1e12),
        ),
      ).toBeLessThan(1e-2);
  });

  const grid = laplacian([3, 2]);
  const matched = lu(
    real([
      [0, 1, 1],
      [1, 0, 0],
      [0, 1, 0],
    ]),
  );
  test.each([
    [
      () =>
        cholesky(
          real([
            [1, 2],
            [2, 1],
          ]),
        ),
      NumericalError,
      "not positive",
    ],
    [
      () =>
        cholesky(
          real([
            [1, 0],
            [0, -1],
          ]),
        ),
      NumericalError,
      "Entry (1, 1) of A is -1",
    ],
    [
      () =>
        cholesky(
          real([
            [2, 0],
            [1, 2],
          ]),
        ),
      InputError,
      "Entry (1, 0) of A does not mirror",
    ],
    [() => cholesky(diagonalMatrix([1, 1], { complex: true })), InputError, "is not real"],
    [
      () =>
        ldl(
          real([
            [0, 1],
            [2, 0],
          ]),
        ),
      InputError,
      "expected a symmetric",
    ],
    [
      () =>
        ldl(
          real([
            [1, 1],
            [1, 1],
          ]),
        ),
      NumericalError,
      "pivot of A is zero",
    ],
    [
      () =>
        lu(
          real([
            [1, 1],
            [0, 0],
          ]),
        ),
      NumericalError,
      "Row 1 of A is zero",
    ],
    [
      () =>
        lu(
          real([
            [1, 0, 0],
            [1, 0, 0],
            [1, 1, 1],
          ]),
        ),
      NumericalError,
      "2 of its rows",
    ],
    [() => lu(real([[1, 2]])), InputError, "expected a square matrix"],
    [() => lu(grid, { analysis: analyze(laplacian([2, 3])) }), InputError, "another pattern"],
    [() => lu(grid, { analysis: {} }), InputError, "the result of analyze"],
    [() => lu(grid, { ordering: [0, 1, 2, 3, 4, 4] }), InputError, "holds 4 twice"],
    [() => lu(grid, { ordering: "amd" }), InputError, "expected one of"],
    [() => lu(grid, { threads: 0 }), InputError, "threads is 0"],
    [() => lu(grid).solve(new Float64Array(5)), InputError, "b has length 5"],
    [() => matched.solve(Float64Array.of(1, NaN, 1)), InputError, "b holds NaN at index 1"],
    [() => lu(grid).solveMatrix({ data: new Float64Array(6), shape: [3, 2] }), InputError, "expected 6 rows"],
    [() => lu(real([[1e-300]])).solve(Float64Array.of(1e300)), NumericalError, "too large for float64"],
    [() => lu(real([[1e-50]])).solve(Float64Array.of(1), new Float32Array(1)), NumericalError, "too large for float32"],
  ])("case %# names its cause", (call, Type, message) => {
    expect(call).toThrow(Type);
    expect(call).toThrow(message);
  });
});
