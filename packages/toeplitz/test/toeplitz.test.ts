import { adjointError, fromDense, toDense } from "@ao/core";
import { blockToeplitz, toeplitz } from "@ao/toeplitz";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bytesPerCall, randomVector, relativeError } from "../../../tooling/test/helpers.js";

/** The matrix entry by entry, from the definition. */
function assemble({ data, shape: [outputs, inputs, lagsY, lagsX] }, [ny, nx]) {
  const [my, mx] = [lagsY - ny + 1, lagsX - nx + 1];
  const matrix = [];
  for (let a = 0; a < outputs; a++) {
    for (let i = 0; i < my * mx; i++) {
      for (let b = 0; b < inputs; b++) {
        for (let j = 0; j < ny * nx; j++) {
          const dy = Math.floor(i / mx) - Math.floor(j / nx) + ny - 1;
          const dx = (i % mx) - (j % nx) + nx - 1;
          matrix.push(data[((a * inputs + b) * lagsY + dy) * lagsX + dx]);
        }
      }
    }
  }
  return fromDense({ data: Float64Array.from(matrix), shape: [outputs * my * mx, inputs * ny * nx] });
}

function randomKernel(channels, input, output, seed = 1) {
  const shape = [...channels, ...input.map((n, axis) => n + output[axis] - 1)];
  return {
    data: randomVector(
      shape.reduce((a, b) => a * b),
      seed,
    ),
    shape,
  };
}

function product(A, x, adjoint = false) {
  const out = new Float64Array(adjoint ? A.columns : A.rows).fill(NaN);
  A[adjoint ? "applyAdjoint" : "apply"](x, out);
  return out;
}

function expectSame(A, dense, tolerance) {
  expect([A.rows, A.columns]).toEqual([dense.rows, dense.columns]);
  // Twice, since one product must leave nothing behind for the next.
  for (const seed of [2, 3]) {
    const [x, y] = [randomVector(A.columns, seed), randomVector(A.rows, seed + 2)];
    expect(relativeError(product(A, x), product(dense, x))).toBeLessThan(tolerance);
    expect(relativeError(product(A, y, true), product(dense, y, true))).toBeLessThan(tolerance);
  }
}

describe("blockToeplitz", () => {
  it.each([
    { channels: [3, 2], input: [7, 13], output: [11, 5] },
    { channels: [1, 4], input: [17, 1], output: [2, 19] },
    { channels: [1, 1], input: [1, 1], output: [1, 1] },
    { channels: [2, 2], input: [23, 29], output: [23, 29] },
  ])("equals the assembled matrix: $channels channels, $input to $output", ({ channels, input, output }) => {
    const kernel = randomKernel(channels, input, output);
    const dense = assemble(kernel, input);
    const A = blockToeplitz(kernel, { inputShape: input });
    expectSame(A, dense, 1e-12);
    expect(adjointError(A)).toBeLessThan(1e-12);
    expectSame(blockToeplitz(kernel, { inputShape: input, precision: "float32" }), dense, 2e-6);
  });

  it("equals the assembled matrix for any sizes, on two levels and on one", () => {
    const upTo = (max) => fc.tuple(fc.integer({ min: 1, max }), fc.integer({ min: 1, max }));
    const property = fc.property(upTo(3), upTo(12), upTo(12), upTo(120), (channels, input, output, [n, m]) => {
      const plane = randomKernel(channels, input, output);
      expectSame(blockToeplitz(plane, { inputShape: input }), assemble(plane, input), 1e-12);
      const line = randomKernel(channels, [n], [m]);
      const asPlane = { data: line.data, shape: [...channels, 1, n + m - 1] };
      expectSame(blockToeplitz(line, { inputShape: [n] }), assemble(asPlane, [1, n]), 1e-12);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("gives the same bits on any number of threads", () => {
    const kernel = randomKernel([3, 4], [40, 50], [40, 50]);
    const [one, three] = [1, 3].map((threads) => blockToeplitz(kernel, { threads }));
    const x = randomVector(one.columns, 5);
    const expected = product(one, x);
    // Repeated, so that the workers have started.
    for (let i = 0; i < 200; i++) expect(relativeError(product(three, x), expected)).toBe(0);
  });

  it("allocates nothing in a product", () => {
    const setup = `
      import { toeplitz } from "@ao/toeplitz";
      const A = toeplitz([3, 1, 2], [3, 4]);
      const [x, y] = [new Float64Array(2), new Float64Array(3)];
      const call = () => (A.apply(x, y), A.applyAdjoint(y, x));`;
    expect(bytesPerCall(setup)).toBeLessThan(1);
  });

  it("names what is wrong with its input", () => {
    const kernel = randomKernel([1, 2], [3, 2], [2, 2]);
    expect(() => blockToeplitz(kernel)).toThrow(/shape \(1, 2, 4, 3\), expected 2n − 1 lags/);
    expect(() => blockToeplitz(kernel, { inputShape: [5, 2] })).toThrow(/inputShape is \(5, 2\)/);
    expect(() => blockToeplitz({ data: kernel.data, shape: [24] })).toThrow(/one or two axes of lags/);
    expect(() => product(blockToeplitz(kernel, { inputShape: [3, 2] }), [1])).toThrow(/length 1, expected 12/);
    kernel.data[5] = NaN;
    expect(() => blockToeplitz(kernel, { inputShape: [3, 2] })).toThrow(/NaN at index 5/);
  });
});

describe("toeplitz", () => {
  it("has the given first column and first row", () => {
    const { data, shape } = toDense(toeplitz([1, 2], [1, 5, 7]));
    expect(shape).toEqual([2, 3]);
    expect(relativeError(data, [1, 5, 7, 2, 1, 5])).toBeLessThan(1e-14);
    expect(relativeError(toDense(toeplitz([4, 3])).data, [4, 3, 3, 4])).toBeLessThan(1e-14);
  });

  it("sums a long sequence as a lower triangle of ones does", () => {
    const n = 100_003;
    const row = new Float64Array(n);
    row[0] = 1;
    const x = randomVector(n, 7);
    let total = 0;
    const sums = x.map((value) => (total += value));
    expect(relativeError(product(toeplitz(new Float64Array(n).fill(1), row), x), sums)).toBeLessThan(1e-12);
  });

  it("keeps hundreds of operators apart", () => {
    const operators = Array.from({ length: 500 }, (_, i) => toeplitz([i, 1], [i, 2]));
    operators.forEach((A, i) => expect(relativeError(product(A, [1, 10]), [i + 20, 1 + 10 * i])).toBeLessThan(1e-13));
  });

  it("rejects a row and a column that disagree, or are empty", () => {
    expect(() => toeplitz([1, 2], [3, 4])).toThrow("row starts with 3, expected the column's 1.");
    expect(() => toeplitz([])).toThrow(/column is a list of 0/);
  });
});
