import { diagonal, fromDense, identity } from "@ao/core";
import { describe, expect, test } from "vitest";
import { cholesky, qr, randomizedEigen, randomizedSvd } from "../src/index.js";
import {
  adjointOf,
  diagonalOf,
  distance,
  expectClose,
  expectOrthonormal,
  eye,
  fields,
  gaussian,
  scaleEntries,
  times,
} from "./support.js";

describe.each(fields)("complex: $complex", ({ complex }) => {
  const orthonormal = (rows, columns, seed) => qr(gaussian(rows, columns, seed, complex)).q();

  test("the SVD of an operator of low rank is exact", () => {
    const spectrum = [9, 4, 1e-3, 1e-7];
    const A = times(orthonormal(47, 4, 1), diagonalOf(spectrum), adjointOf(orthonormal(31, 4, 2)));
    const { U, values, V } = randomizedSvd(fromDense(A), { count: 5 });
    expectClose(values, [...spectrum, 0]);
    [U, V].forEach(expectOrthonormal);
    expectClose(times(U, diagonalOf(values), adjointOf(V)), A);
  });

  test("generalised eigenvalues keep their signs, and the vectors are orthonormal in B", () => {
    const spectrum = [-50, 20, -3, 1e-2, 1e-9];
    const root = gaussian(40, 60, 1, complex);
    const B = times(root, adjointOf(root));
    const factor = cholesky(B);
    const image = times(factor.lower(), orthonormal(40, 5, 2));
    const A = times(image, diagonalOf(spectrum), adjointOf(image));
    const { values, vectors } = randomizedEigen(fromDense(A), { count: 4, B: fromDense(B), inverseB: factor.inverse });
    expectClose(values, spectrum.slice(0, 4));
    expectClose(times(adjointOf(vectors), B, vectors), eye(4, complex));
    expectClose(
      times(A, vectors),
      times(
        B,
        scaleEntries(vectors, (_, j) => values[j]),
      ),
      1e-12,
    );
  });
});

describe.each([
  { decompose: randomizedSvd, passes: (power) => 2 * (power + 1) },
  { decompose: randomizedEigen, passes: (power) => power + 2 },
])("$decompose.name", ({ decompose, passes }) => {
  const spectrum = Float64Array.from({ length: 300 }, (_, i) => 1 / (1 + i));
  const A = diagonal(spectrum);

  test("power iterations sharpen a slow spectrum, at the stated number of products", () => {
    const errors = [0, 4].map((powerIterations) => {
      let products = 0;
      const apply = (x, out) => (products++, A.apply(x, out));
      const { values } = decompose(
        { ...A, apply, applyAdjoint: apply },
        { count: 5, oversampling: 12, powerIterations },
      );
      expect(products).toBe(17 * passes(powerIterations));
      return distance(values, spectrum.subarray(0, 5));
    });
    expect(errors[0]).toBeGreaterThan(1e-3);
    expect(errors[1]).toBeLessThan(1e-4);
  });

  test("the seed decides the result", () => {
    const [first, again, other] = [5, 5, 6].map((seed) => decompose(A, { count: 3, seed }).values);
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  test("sizes 0 and 1 work", () => {
    expect(decompose(identity(0), { count: 0 }).values).toHaveLength(0);
    expectClose(decompose(diagonal([3]), { count: 1 }).values, [3]);
  });

  test("each mistake is named", () => {
    expect(() => decompose(A, { count: 301 })).toThrow("count is 301, expected at most 300");
    expect(() => decompose(A)).toThrow("count is undefined");
    expect(() => decompose(eye(3), { count: 1 })).toThrow("expected an operator");
    expect(() => decompose(diagonal([1, NaN]), { count: 1 })).toThrow("A gave NaN");
  });
});

test("operators of the wrong kind are refused", () => {
  expect(() => randomizedSvd({ ...identity(3), applyAdjoint: undefined }, { count: 1 })).toThrow("no applyAdjoint");
  expect(() => randomizedEigen(fromDense(gaussian(20, 20, 1)), { count: 2 })).toThrow("expected a symmetric operator");
  expect(() => randomizedEigen(fromDense(gaussian(3, 2, 1)), { count: 1 })).toThrow("A is 3 x 2, expected 3 x 3.");
  expect(() => randomizedEigen(identity(3), { count: 1, B: identity(3) })).toThrow("inverseB is undefined");
});

test("a wrong adjoint, a wrong inverse and an output that is never written are refused", () => {
  const A = fromDense(gaussian(20, 20, 1));
  expect(() => randomizedSvd({ ...A, applyAdjoint: A.apply }, { count: 2 })).toThrow("applyAdjoint is off by");
  const B = diagonal([1, 2, 4]);
  expect(() => randomizedEigen(identity(3), { count: 1, B, inverseB: B })).toThrow("inverseB fails to undo B");
  expect(() => randomizedEigen({ ...B, apply: (x) => x.slice() }, { count: 1 })).toThrow("A gave NaN");
});
