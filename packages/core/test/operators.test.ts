import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { bytesPerCall, randomVector, relativeError } from "../../../tooling/test/helpers.js";
import {
  adjoint,
  adjointError,
  compose,
  diagonal,
  fromDense,
  identity,
  InputError,
  scale,
  sum,
  toDense,
} from "../src/index.js";

/** A random operator, and its matrix for ml-matrix. */
function randomPair(rows, columns, seed) {
  const data = randomVector(rows * columns, seed);
  return [fromDense({ data, shape: [rows, columns] }), Matrix.from1DArray(rows, columns, data)];
}

/** Checks both directions in both precisions, into arrays that hold rubbish. */
function expectToActAs(operator, matrix) {
  expect([operator.rows, operator.columns]).toEqual([matrix.rows, matrix.columns]);
  for (const [Type, tolerance] of [
    [Float64Array, 1e-13],
    [Float32Array, 1e-5],
  ]) {
    for (const [method, dense] of [
      ["apply", matrix],
      ["applyAdjoint", matrix.transpose()],
    ]) {
      const x = randomVector(dense.columns, 99, Type);
      const out = new Type(dense.rows).fill(NaN);
      operator[method](x, out);
      const difference = dense.mmul(Matrix.columnVector([...x])).sub(Matrix.columnVector([...out]));
      expect(difference.norm()).toBeLessThan(tolerance * (1 + dense.norm()));
      expect(x).toEqual(randomVector(dense.columns, 99, Type));
    }
  }
}

describe("algebra", () => {
  test("each operation agrees with ml-matrix, for any shape", () => {
    const side = fc.integer({ min: 1, max: 9 });
    const property = fc.property(side, side, side, fc.nat(1000), (m, n, k, seed) => {
      const [A, a] = randomPair(m, n, seed);
      const [B, b] = randomPair(m, n, seed + 1);
      const [C, c] = randomPair(n, k, seed + 2);
      const weights = randomVector(m, seed + 3);
      const [W, w] = [diagonal(weights), Matrix.diag([...weights])];
      expectToActAs(A, a);
      expectToActAs(W, w);
      expectToActAs(identity(n), Matrix.eye(n));
      expectToActAs(adjoint(A), a.transpose());
      expectToActAs(scale(-2.5, A), Matrix.mul(a, -2.5));
      expectToActAs(sum(A, B, A), Matrix.add(a, b).add(a));
      expectToActAs(compose(W, A, C), w.mmul(a).mmul(c));
      const [H, h] = [sum(compose(adjoint(A), W, B), identity(n)), a.transpose().mmul(w).mmul(b).add(Matrix.eye(n))];
      // One operator twice over must not trip on its own scratch.
      expectToActAs(compose(H, H), h.mmul(h));
    });
    fc.assert(property, { seed: 1 });
  });

  test("toDense is row-major", () => {
    const [A, a] = randomPair(3, 5, 1);
    const { data, shape } = toDense(adjoint(A));
    expect(shape).toEqual([5, 3]);
    expect(relativeError(data, a.transpose().to1DArray())).toBe(0);
  });

  test("a missing adjoint matters only when it is used", () => {
    const [A, a] = randomPair(2, 3, 1);
    const product = compose(identity(2), { rows: 2, columns: 3, apply: A.apply });
    expect(relativeError(toDense(product).data, a.to1DArray())).toBe(0);
    expect(() => toDense(adjoint(product))).toThrow("The 2 x 3 operator has no applyAdjoint");
  });

  test("applying a composite allocates nothing", () => {
    const setup = `
      import { adjoint, compose, diagonal, fromDense, scale, sum } from "@ao/core";
      const A = fromDense({ data: new Float64Array(15).map((_, i) => Math.sin(i)), shape: [3, 5] });
      const [x, out] = [new Float64Array(5).fill(0.3), new Float64Array(5)];
      const H = sum(compose(adjoint(A), A), scale(0.7, diagonal(x)));
      const call = () => { H.apply(x, out); H.applyAdjoint(x, out); };`;
    expect(bytesPerCall(setup, 20_000)).toBeLessThan(1);
  });

  test("bad input is named", () => {
    const [A] = randomPair(2, 3, 1);
    const [two, three] = [new Float64Array(2), new Float64Array(3)];
    for (const [call, message] of [
      [() => sum(A, A, adjoint(A)), "Cannot add a 3 x 2 operator to a 2 x 3 one."],
      [() => compose(A, A), "Cannot multiply a 2 x 3 operator by a 2 x 3 one."],
      [() => A.apply(two, two), "x has length 2, expected 3 values."],
      [() => A.apply(three), "out is undefined, expected 2 values."],
      [() => scale(2, A).applyAdjoint(three, three), "y has length 3, expected 2 values."],
      [() => scale(A, 2), "factor is an object, expected a finite number."],
      [() => identity(1.5), "size is 1.5"],
      [() => fromDense([[1, 2]]), "matrix is a list of 1, expected { data, shape }."],
      [() => fromDense({ data: three, shape: [3] }), "matrix has shape (3), expected 2 axes."],
      [() => fromDense({ data: three, shape: [2, 2] }), "matrix has 3 values, which do not fill shape (2, 2)."],
    ]) {
      expect(call).toThrow(InputError);
      expect(call).toThrow(message);
    }
  });
});

describe("adjointError", () => {
  const [A] = randomPair(40, 40, 1);

  test.each([1, 1e-100, 1e100])("is rounding error for a right adjoint of scale %d", (factor) => {
    expect(adjointError(scale(factor, randomPair(31, 57, 1)[0]))).toBeLessThan(1e-14);
  });

  test.each([
    ["a missing transpose", A.apply, 0.1],
    ["a wrong sign", scale(-1, A).applyAdjoint, 0.1],
    ["an adjoint that does nothing", () => {}, 0.1],
    ["a factor wrong by a millionth", scale(1 + 1e-6, A).applyAdjoint, 1e-7],
    ["one entry left out", (y, out) => (A.applyAdjoint(y, out), out.fill(0, -1)), 1e-3],
  ])("catches %s with any seed", (_, applyAdjoint, least) => {
    for (let seed = 0; seed < 20; seed++) expect(adjointError({ ...A, applyAdjoint }, { seed })).toBeGreaterThan(least);
  });

  test("does not fade with size or scale", () => {
    const size = 100_000;
    const shift = (x, out) => x.forEach((value, i) => (out[(i + 1) % size] = 1e-30 * value));
    expect(adjointError({ rows: size, columns: size, apply: shift, applyAdjoint: shift })).toBeGreaterThan(0.1);
  });

  test("is zero for a zero operator, and NaN for one that gives NaN", () => {
    expect(adjointError(diagonal([0, 0]))).toBe(0);
    expect(adjointError(diagonal([1, NaN]))).toBeNaN();
  });
});
