import { adjointError, InputError, NumericalError, toDense } from "@ao/core";
import fc from "fast-check";
import { determinant, EigenvalueDecomposition, inverse } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { cholesky, ldl, leastSquares, lu, matmul, solveTriangular, transpose } from "../src/index.js";
import {
  adjointOf,
  asColumn,
  diagonalOf,
  entryOf,
  expectClose,
  eye,
  fields,
  fromRows,
  gaussian,
  hermitianPart,
  mapEntries,
  plus,
  scaleEntries,
  tabulate,
  times,
  toOracle,
} from "./support.js";

const sizes = fc.integer({ min: 0, max: 41 });
const hilbert = (size) => tabulate(size, size, (i, j) => 1 / (i + j + 1));
const spoilAbove = (A) => mapEntries(A, (z, i, j) => (j > i ? [NaN, NaN] : z));

/** Checks each way of solving by its residual. */
function expectSolves(A, factor, sides, tolerance = 1e-11) {
  const [size, complex] = [A.shape[0], Boolean(A.complex)];
  const B = gaussian(size, sides, 7, complex);
  expectClose(times(A, factor.solveMatrix(B)), B, tolerance);
  const b = gaussian(size, 1, 8, complex);
  expectClose(times(A, asColumn(factor.solve(b.data), complex)), b, tolerance);
  const x = new Float64Array(b.data.length);
  factor.inverse.applyAdjoint(b.data, x);
  expectClose(times(adjointOf(A), asColumn(x, complex)), b, tolerance);
}

describe.each(fields)("complex: $complex", ({ complex }) => {
  function expectLu(size, sides, seed) {
    const A = gaussian(size, size, seed, complex);
    const factor = lu(A);
    const permuted = mapEntries(A, (_, i, j) => entryOf(A, factor.permutation[i], j));
    expectClose(times(factor.lower(), factor.upper()), permuted);
    expectSolves(A, factor, sides);
    const b = gaussian(size, 1, 9, complex);
    expectClose(times(adjointOf(A), asColumn(factor.solveAdjoint(b.data), complex)), b, 1e-11);
  }

  test("lu factors and solves at any small size", () => {
    fc.assert(fc.property(sizes, fc.nat(12), fc.nat(1000), expectLu), {
      seed: 1,
      numRuns: 30,
      examples: [
        [0, 9, 1],
        [1, 9, 1],
      ],
    });
  });

  test("lu solves at a size that is split several times", () => {
    const A = gaussian(277, 277, 1, complex);
    expectSolves(A, lu(A), 11);
  });

  test("right-hand sides may be of the other field", () => {
    const [A, B] = [gaussian(7, 7, 1, complex), gaussian(7, 5, 2, !complex)];
    const expected = times(eye(7, true), B);
    expectClose(times(A, lu(A).solveMatrix(B)), expected);
    const wide = gaussian(7, 9, 3, complex);
    expectClose(times(wide, leastSquares(wide, B).x), expected);
  });

  test("lu is not troubled by rows and columns of wildly different sizes", () => {
    const [A, x] = [gaussian(12, 12, 3, complex), gaussian(12, 1, 4, complex)];
    const [row, column] = [(i) => 10 ** (23 * i - 120), (j) => 10 ** (90 - 17 * j)];
    const solution = lu(scaleEntries(A, (i, j) => row(i) * column(j))).solveMatrix(scaleEntries(times(A, x), row));
    expectClose(scaleEntries(solution, column), x, 1e-12);
  });

  test("lu refuses a matrix that lacks one rank", () => {
    for (const size of [2, 3, 10, 50]) {
      const A = times(gaussian(size, size - 1, 1, complex), gaussian(size - 1, size, 2, complex));
      expect(() => lu(A)).toThrow(/^A is singular/);
    }
  });

  test.each([
    ["lower", false],
    ["lower", true],
    ["upper", false],
    ["upper", true],
  ])("solveTriangular reads only the %s triangle (adjoint: %s)", (triangle, adjoint) => {
    for (const [size, sides] of [
      [0, 2],
      [1, 1],
      [37, 1],
      [37, 2],
      [37, 7],
    ]) {
      const full = plus(
        gaussian(size, size, 1, complex),
        scaleEntries(eye(size, complex), () => 9),
      );
      const keep = (other) => mapEntries(full, (z, i, j) => ((triangle === "lower" ? j <= i : j >= i) ? z : other));
      const B = gaussian(size, sides, 2, complex);
      expectClose(
        times(adjoint ? adjointOf(keep(0)) : keep(0), solveTriangular(keep(NaN), B, { triangle, adjoint })),
        B,
      );
    }
  });

  test("cholesky gives an inverse, a factor and the determinant that lu does", () => {
    for (const size of [0, 1, 2, 103]) {
      const root = gaussian(size, size + 9, 1, complex);
      const A = times(root, adjointOf(root));
      const factor = cholesky(spoilAbove(A));
      expectClose(times(factor.lower(), adjointOf(factor.lower())), A);
      expectSolves(A, factor, 10);
      expect(factor.logDeterminant).toBeCloseTo(lu(A).logDeterminant, 10);
    }
    expect(() => cholesky(scaleEntries(eye(5, complex), (i) => 3 - i))).toThrow("Pivot 3 of A is not positive");
  });

  test("transpose moves every entry", () => {
    const A = gaussian(35, 3, 1, complex);
    expectClose(transpose(A, { conjugate: true }), adjointOf(A), Number.MIN_VALUE);
    expect(entryOf(transpose(A), 2, 33)).toEqual(entryOf(A, 33, 2));
  });
});

test("complex products agree with plain loops, with any mix of fields, transposes and conjugates", () => {
  const operand = fc.record({ complex: fc.boolean(), transposed: fc.boolean(), conjugated: fc.boolean() });
  function prepare(rows, columns, seed, { complex, transposed, conjugated }) {
    const used = gaussian(rows, columns, seed, complex);
    const turned = transposed ? adjointOf(used) : used;
    return [used, transposed === conjugated ? turned : mapEntries(turned, ([re, im]) => [re, -im])];
  }
  const property = fc.property(fc.nat(19), fc.nat(19), fc.nat(150), operand, operand, (rows, columns, depth, a, b) => {
    const [usedA, A] = prepare(rows, depth, 1, a);
    const [usedB, B] = prepare(depth, columns, 2, { ...b, complex: b.complex || !a.complex });
    const out = gaussian(rows, columns, 3, true);
    const expected = plus(
      scaleEntries(times(usedA, usedB), () => -2),
      scaleEntries(out, () => 0.5),
    );
    const forms = {
      transposeA: a.transposed,
      conjugateA: a.conjugated,
      transposeB: b.transposed,
      conjugateB: b.conjugated,
    };
    expectClose(matmul(A, B, { ...forms, alpha: -2, beta: 0.5, out }), expected);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("lu's determinant and condition number agree with ml-matrix", () => {
  for (let seed = 0; seed < 12; seed++) {
    // Entries between 1 and 2 in size leave nothing for the scaling to do.
    const A = mapEntries(gaussian(9, 9, seed), ([x]) => Math.sign(x) + (x % 1));
    const { logDeterminant, determinantSign, condition } = lu(A);
    expect((determinantSign.re * Math.exp(logDeterminant)) / determinant(toOracle(A))).toBeCloseTo(1, 11);
    const oneNorm = (M) => Math.max(...M.abs().sum("column"));
    const ratio = condition / (oneNorm(toOracle(A)) * oneNorm(inverse(toOracle(A))));
    expect(ratio).toBeLessThan(1 + 1e-10);
    expect(ratio).toBeGreaterThan(1 / 3);
  }
});

test("a complex determinant has its phase, and the inverse its adjoint", () => {
  // (1 + 2i)(4i) − (30)(5 − i) = −158 + 34i.
  const factor = lu({ data: Float64Array.of(1, 2, 30, 0, 5, -1, 0, 4), shape: [2, 2], complex: true });
  const { re, im } = factor.determinantSign;
  expectClose(
    [re, im].map((part) => part * Math.exp(factor.logDeterminant)),
    [-158, 34],
  );
  expect(adjointError(factor.inverse)).toBeLessThan(1e-14);
});

test("a factor large enough for a memory of its own is unchanged by solves", () => {
  const size = 730;
  const A = gaussian(size, size, 1);
  const factor = lu(A);
  const before = factor.upper();
  expectSolves(A, factor, 9, 1e-10);
  expectClose(factor.upper(), before, Number.MIN_VALUE);
});

test("lu refuses the matrix on which partial pivoting is unstable", () => {
  const wilkinson = tabulate(70, 70, (i, j) => (i === j || j === 69 ? 1 : j < i ? -1 : 0));
  expect(() => lu(wilkinson)).toThrow(/grow too much.*use qr/);
});

describe("ldl", () => {
  const kinds = {
    full: (A) => A,
    zeroDiagonal: (A) => scaleEntries(A, (i, j) => Number(i !== j || A.shape[0] === 1)),
    saddlePoint: (A) => scaleEntries(A, (i, j) => Number(3 * Math.max(i, j) >= A.shape[0] - 1)),
  };

  test("it factors, solves and counts signs, whatever pivots that takes", () => {
    const property = fc.property(sizes, fc.nat(1000), fc.constantFrom(...Object.keys(kinds)), (size, seed, kind) => {
      const A = kinds[kind](hermitianPart(gaussian(size, size, seed)));
      const factor = ldl(spoilAbove(A));
      const [L, order] = [factor.lower(), factor.permutation];
      expectClose(
        times(L, factor.blockDiagonal(), adjointOf(L)),
        mapEntries(A, (_, i, j) => entryOf(A, order[i], order[j])),
      );
      expectSolves(A, factor, seed % 12);
      const values = size ? new EigenvalueDecomposition(toOracle(A)).realEigenvalues : [];
      const negative = values.filter((value) => value < 0).length;
      expect(factor.inertia).toEqual({ positive: size - negative, negative });
      expect(factor.logDeterminant).toBeCloseTo(
        values.reduce((sum, value) => sum + Math.log(Math.abs(value)), 0),
        8,
      );
    });
    fc.assert(property, {
      seed: 1,
      numRuns: 40,
      examples: [
        [0, 1, "full"],
        [1, 1, "full"],
        [2, 1, "zeroDiagonal"],
      ],
    });
  });

  test("it solves a large saddle-point system", () => {
    const A = kinds.saddlePoint(hermitianPart(gaussian(283, 283, 1)));
    expectSolves(A, ldl(A), 9);
  });

  test("it inverts a diagonal that spans 400 decades", () => {
    const { data } = toDense(ldl(diagonalOf([1e200, -1e-200, 4])).inverse);
    expectClose([data[0] * 1e200, data[4] * 1e-200, data[8]], [1, -1, 0.25]);
  });
});

describe.each([lu, ldl])("bad input to %o", (factorise) => {
  test("a matrix that is singular, or nearly, is refused, and one a little better is not", () => {
    for (const A of [
      fromRows([[0]]),
      fromRows([
        [1, 2],
        [2, 4],
      ]),
      diagonalOf([1, 0, 1]),
      hilbert(13),
    ]) {
      expect(() => factorise(A)).toThrow(NumericalError);
    }
    expect(factorise(hilbert(10)).condition).toBeGreaterThan(1e12);
  });

  test("each mistake is named", () => {
    expect(() => factorise(gaussian(2, 3, 1))).toThrow(new InputError("A has shape (2, 3), expected a square matrix."));
    expect(() =>
      factorise(
        fromRows([
          [1, 0],
          [NaN, 1],
        ]),
      ),
    ).toThrow("A holds NaN at row 1, column 0");
    const factor = factorise(diagonalOf([1e-200, 1]));
    expect(() => factor.solve(new Float64Array(3))).toThrow("b has length 3, expected 2 values.");
    expect(() => factor.solve(Float64Array.of(1, Infinity))).toThrow(InputError);
    expect(() => factor.solve(Float64Array.of(1e200, 1))).toThrow("too large for float64");
    expect(() => factor.solve(Float64Array.of(1, 1), new Float32Array(2))).toThrow("too large for float32");
    expect(() => factor.solveMatrix(gaussian(3, 1, 1))).toThrow("B has shape (3, 1), expected 2 rows.");
  });
});

test("what cannot be done is refused", () => {
  expect(() => ldl(eye(2, true))).toThrow("A is complex, expected real numbers.");
  expect(() => matmul(eye(2, true), eye(2), { out: eye(2) })).toThrow("out is real, expected complex numbers.");
  expect(() => solveTriangular(diagonalOf([1, 0]), eye(2), { triangle: "upper" })).toThrow("A holds 0 at row 1");
  expect(() => solveTriangular(eye(2), eye(2))).toThrow("triangle is undefined, expected one of lower, upper.");
});
