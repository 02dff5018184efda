import { InputError, ResourceError } from "@ao/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { matmul } from "../src/index.js";
import { precisions, randomMatrix, toOracle } from "./support.js";

/** The error of a product against ml-matrix, relative to the typical size of its terms. */
function productError(Type, rows, depth, columns, options) {
  const { transposeA, transposeB, alpha = 1, beta = 0 } = options;
  const A = transposeA ? randomMatrix(depth, rows, 1, Type) : randomMatrix(rows, depth, 1, Type);
  const B = transposeB ? randomMatrix(columns, depth, 2, Type) : randomMatrix(depth, columns, 2, Type);
  const out = randomMatrix(rows, columns, 3, Type);
  const left = transposeA ? toOracle(A).transpose() : toOracle(A);
  const right = transposeB ? toOracle(B).transpose() : toOracle(B);
  const expected = left.mmul(right).mul(alpha).add(toOracle(out).mul(beta));
  if (beta === 0) out.data.fill(NaN);
  expect(matmul(A, B, { ...options, out })).toBe(out);
  return toOracle(out).sub(expected).norm() / Math.sqrt(rows * columns * depth);
}

describe.each(precisions)("$Type.name", ({ Type, tolerance }) => {
  test("any small shape, transpose and scaling agrees with ml-matrix", () => {
    const side = fc.oneof(fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 50 }));
    const options = fc.record({
      transposeA: fc.boolean(),
      transposeB: fc.boolean(),
      alpha: fc.constantFrom(1, -0.75, 0),
      beta: fc.constantFrom(0, 1, 2.5),
    });
    const agrees = (rows, depth, columns, chosen) => productError(Type, rows, depth, columns, chosen) < tolerance;
    fc.assert(fc.property(side, side, side, options, agrees), { seed: 1, numRuns: 600 });
  });

  test.each([
    [131, 523, 197],
    [2051, 19, 11],
    [13, 17, 2055],
    [701, 803, 1],
    [1, 803, 701],
    [301, 603, 3],
  ])("%i x %i x %i crosses the block boundaries", (rows, depth, columns) => {
    for (const transposeA of [false, true]) {
      const options = { transposeA, transposeB: !transposeA, alpha: 0.5, beta: transposeA ? -2 : 0 };
      expect(productError(Type, rows, depth, columns, options)).toBeLessThan(tolerance);
    }
  });

  test("one thread gives the same bits as three", () => {
    const [A, B] = [randomMatrix(411, 530, 1, Type), randomMatrix(530, 395, 2, Type)];
    const alone = matmul(A, B, { threads: 1 });
    expect(alone.data).toBeInstanceOf(Type);
    expect(alone.data.buffer).toBeInstanceOf(ArrayBuffer);
    // Repeated, since workers join only once they have started.
    for (let run = 0; run < 20; run++) expect(relativeError(matmul(A, B, { threads: 3 }).data, alone.data)).toBe(0);
  });
});

test("empty matrices multiply", () => {
  expect(matmul(randomMatrix(0, 30, 1), randomMatrix(30, 2, 2)).shape).toEqual([0, 2]);
  expect(matmul(randomMatrix(9, 30, 1), randomMatrix(30, 0, 2)).shape).toEqual([9, 0]);
  const [A, B] = [randomMatrix(1, 0, 1), randomMatrix(0, 2, 2)];
  expect([...matmul(A, B).data]).toEqual([0, 0]);
  const out = { data: Float64Array.of(1, 2), shape: [1, 2] };
  expect([...matmul(A, B, { beta: 3, out }).data]).toEqual([3, 6]);
});

test("out may be an input", () => {
  const A = { data: Float64Array.of(1, 2, 3, 4), shape: [2, 2] };
  expect([...matmul(A, A, { transposeB: true, beta: 1, out: A }).data]).toEqual([6, 13, 14, 29]);
});

test("mixed precisions give float64", () => {
  const { data } = matmul({ data: Float32Array.of(2), shape: [1, 1] }, { data: Float64Array.of(0.1), shape: [1, 1] });
  expect(data).toEqual(Float64Array.of(0.2));
});

test("a NaN spoils its own row and no other", () => {
  const A = randomMatrix(7, 9, 1);
  A.data[2 * 9 + 4] = NaN;
  const { data } = matmul(A, randomMatrix(9, 5, 2));
  expect([...data.keys()].filter((i) => Number.isNaN(data[i]))).toEqual([10, 11, 12, 13, 14]);
});

test("bad input is named", () => {
  const [A, B] = [randomMatrix(2, 3, 1), randomMatrix(3, 4, 2)];
  for (const [call, message] of [
    [() => matmul(A, A), "B has 2 rows, expected 3 to match the columns of A."],
    [() => matmul(A, B, { transposeB: true }), "B has 4 columns, expected 3"],
    [() => matmul(A, B, { out: randomMatrix(4, 2, 3) }), "out has shape (4, 2), expected (2, 4)."],
    [() => matmul(A, B, { beta: 1 }), "beta is 1 with no out"],
    [() => matmul(A, B, { alpha: NaN }), "alpha is NaN"],
    [() => matmul(A, B, { threads: 0 }), "threads is 0"],
    [() => matmul({ data: A.data, shape: [3, 3] }, B), "A has 6 values"],
    [() => matmul({ data: new Int32Array(6), shape: [2, 3] }, B), "Int32Array, expected a Float64Array"],
    [() => matmul(A, undefined), "B is undefined"],
  ]) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
});

test("a result that cannot fit is refused", () => {
  const column = randomMatrix(30_000, 1, 1);
  const call = () => matmul(column, column, { transposeB: true });
  expect(call).toThrow(ResourceError);
  expect(call).toThrow("needs 7.2 GB");
});
