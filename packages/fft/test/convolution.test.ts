import { adjointError } from "@ao/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { convolution, convolve } from "../src/index.js";
import { BACKENDS, indicesOf, sizeOf, VARIANTS } from "./support.js";

const MODES = ["full", "same", "valid", "circular"];

function randomArray(shape, complex, seed) {
  return { data: randomVector(sizeOf(shape) * (complex ? 2 : 1), seed, Float32Array), shape, complex };
}

/** Adds each product to its place, and then cuts out the middle as SciPy does. */
function directConvolution(x, kernel, mode) {
  const complex = x.complex || kernel.complex;
  const full = x.shape.map((n, axis) => n + kernel.shape[axis] - 1);
  const valid = x.shape.map((n, axis) => Math.abs(n - kernel.shape[axis]) + 1);
  const shape = { full, valid }[mode] ?? x.shape;
  const data = new Float64Array(2 * sizeOf(shape));
  const valueOf = (array, i) => (array.complex ? array.data.subarray(2 * i, 2 * i + 2) : [array.data[i], 0]);
  const taps = indicesOf(kernel.shape);
  indicesOf(x.shape).forEach((point, i) => {
    taps.forEach((tap, j) => {
      const place = shape.map((n, axis) => {
        const sum = point[axis] + tap[axis];
        return mode === "circular" ? sum % n : sum - Math.floor((full[axis] - n) / 2);
      });
      if (place.some((index, axis) => index < 0 || index >= shape[axis])) return;
      const at = 2 * place.reduce((flat, index, axis) => flat * shape[axis] + index, 0);
      const [[a, b], [c, d]] = [valueOf(x, i), valueOf(kernel, j)];
      data[at] += a * c - b * d;
      data[at + 1] += a * d + b * c;
    });
  });
  return { data: complex ? data : data.filter((_, i) => i % 2 === 0), shape };
}

/** For each axis, the signal's length and the kernel's. */
const pairs = fc.oneof(
  fc.tuple(fc.tuple(fc.integer({ min: 1, max: 41 }), fc.integer({ min: 1, max: 41 }))),
  fc.array(fc.tuple(fc.constantFrom(1, 2, 5, 6), fc.constantFrom(1, 2, 3, 4)), { minLength: 2, maxLength: 3 }),
);

test.each(MODES)("mode %s equals the direct sum, and has the right adjoint", (mode) => {
  const property = fc.property(pairs, fc.boolean(), fc.boolean(), (lengths, complexSignal, complexKernel) => {
    const mustFit = mode === "circular" || (mode === "valid" && lengths.length > 1);
    const shape = lengths.map(([n]) => n);
    const x = randomArray(shape, complexSignal, 1);
    const taps = lengths.map(([n, k]) => (mustFit ? Math.min(n, k) : k));
    const kernel = randomArray(taps, complexKernel, 2);
    const expected = directConvolution(x, kernel, mode);
    for (const { backend, precision, Type, tolerance } of VARIANTS) {
      const options = { mode, backend, precision };
      const result = convolve(x, kernel, options);
      expect(result.shape).toEqual(expected.shape);
      expect(result.data).toBeInstanceOf(Type);
      expect(Boolean(result.complex)).toBe(complexSignal || complexKernel);
      expect(relativeError(result.data, expected.data)).toBeLessThan(4 * tolerance);
      const operator = convolution(shape, kernel, { ...options, complex: Boolean(result.complex) });
      expect(adjointError(operator)).toBeLessThan(4 * tolerance);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 50 });
});

describe.each(BACKENDS)("on %s", (backend) => {
  test.each([
    ["full", [0, 1, 2.5, 4, 1.5]],
    ["same", [1, 2.5, 4]],
    ["valid", [2.5]],
  ])("mode %s gives the example in NumPy's manual", (mode, expected) => {
    expect(relativeError(convolve([1, 2, 3], [0, 1, 0.5], { mode, backend }).data, expected)).toBeLessThan(1e-15);
  });

  test("an operator keeps its own kernel while others come and go, and works in place", () => {
    const [x, kernel] = [randomArray([9, 7], false, 1), randomArray([4, 3], false, 2)];
    const expected = directConvolution(x, kernel, "same").data;
    const blur = convolution([9, 7], kernel, { mode: "same", backend });
    kernel.data.fill(0);
    convolve(x, kernel, { mode: "same", backend });
    convolve(new Float64Array(30_000), [1, 2], { backend });
    const data = Float64Array.from(x.data);
    blur.apply(data, data);
    expect(relativeError(data, expected)).toBeLessThan(5e-15);
    expect(blur).toMatchObject({ rows: 63, columns: 63, complex: false, shape: [9, 7], outputShape: [9, 7] });
  });
});
