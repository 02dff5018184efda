import { expect, test } from "vitest";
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
  toComplex,
  toDense,
} from "../src/index.js";

const I = identity(2);
const matrix = { data: Float64Array.of(1, 2, 3, 4), shape: [2, 2] };

test.each([
  [() => compose(), "Argument 1 is undefined, expected an operator"],
  [() => compose(I), "Argument 2 is undefined"],
  [() => compose(I, I, matrix), "Argument 3 is an object, expected an operator; fromDense makes one of a matrix."],
  [() => sum(), "Argument 1 is undefined"],
  [() => sum([I, I]), "Argument 1 is a list of 2"],
  [() => sum(I, (x) => x), "Argument 2 is a function"],
  [() => sum({ apply() {} }), "Argument 1.rows is undefined"],
  [() => adjoint(), "A is undefined"],
  [() => adjoint({ ...identity(3), complex: true }), "expected even lengths"],
  [() => scale(2, null), "A is null"],
  [() => toDense(matrix), "fromDense"],
  [() => toComplex(3), "A is 3"],
  [() => adjointError(matrix), "fromDense"],
  [() => adjointError(I, { sead: 1 }), '"sead"'],
  [() => diagonal(), "entries is undefined"],
  [() => diagonal(3), "entries is 3"],
  [() => diagonal(matrix), "entries is an object"],
  [() => diagonal([1, null]), "entries holds null at index 1"],
])("bad argument %# is named", (call, message) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(message);
});

test.each([
  ["a matrix", fromDense(matrix)],
  ["a complex matrix", fromDense({ data: Float64Array.of(1, 2), shape: [1, 1], complex: true })],
  ["a sum", sum(scale(2, I), I)],
])("%s refuses to write over its input", (_, A) => {
  const x = Float64Array.of(1, 2, 3, 4);
  for (const method of ["apply", "applyAdjoint"]) {
    expect(() => A[method](x.subarray(0, 2), x.subarray(1, 3))).toThrow("out shares memory with the input");
    A[method](x.subarray(0, 2), x.subarray(2));
  }
});

test("an operator that returns its product, or adds it to out, does not pass the dot test", () => {
  const returning = (x) => x.slice();
  const adding = (x, out) => x.forEach((value, i) => (out[i] += value));
  for (const apply of [returning, adding]) {
    expect(adjointError({ ...I, apply, applyAdjoint: apply })).toBeGreaterThan(0.1);
    expect(toDense({ ...I, apply }).data[0]).toBeNaN();
  }
});

test.each([1e-170, 1e170])("a wrong adjoint fails the dot test at scale %d", (factor) => {
  const A = scale(factor, fromDense(matrix));
  expect(adjointError(A)).toBeLessThan(1e-14);
  expect(adjointError({ ...A, applyAdjoint: A.apply })).toBeGreaterThan(0.01);
});
