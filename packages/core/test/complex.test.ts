import { expect, test } from "vitest";
import { randomVector } from "../../../tooling/test/helpers.js";
import { adjoint, adjointError, compose, fromDense, identity, scale, sum, toComplex, toDense } from "../src/index.js";
import { checkArray } from "../src/internal.js";

const matrix = { data: randomVector(12, 1), shape: [2, 3], complex: true };

test("a complex matrix multiplies as by hand, and its adjoint is conjugated", () => {
  const A = fromDense({ data: Float64Array.of(1, 2, 3, -1), shape: [1, 2], complex: true });
  const out = new Float64Array(2);
  A.apply(Float64Array.of(0, 1, 2, 5), out);
  expect([...out]).toEqual([9, 14]);
  expect(toDense(adjoint(A))).toEqual({ data: Float64Array.of(1, -2, 3, 1), shape: [2, 1], complex: true });
  expect(adjointError(fromDense(matrix))).toBeLessThan(1e-14);
  expect(toDense(fromDense(matrix))).toEqual(matrix);
});

test("a real operator acts on both parts", () => {
  const A = toComplex(fromDense({ data: Float64Array.of(1, 2, 3, 4, 5, 6), shape: [2, 3] }));
  expect([...toDense(A).data]).toEqual([1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0]);
  expect(adjointError(A)).toBeLessThan(1e-14);
  expect(toComplex(A)).toBe(A);
});

test("a combination is complex only if all its parts are", () => {
  const A = fromDense(matrix);
  expect(sum(scale(2, compose(A, adjoint(A))), toComplex(identity(2))).complex).toBe(true);
  expect(compose(identity(4), A).complex).toBe(false);
});

test("a complex array needs twice the values, and is refused where a real one is due", () => {
  expect(() => fromDense({ ...matrix, data: randomVector(6, 1) })).toThrow("do not fill complex shape (2, 3)");
  expect(() => checkArray("A", matrix)).toThrow("A is complex, expected real numbers.");
});
