import { InputError, NumericalError, ResourceError } from "@ao/core";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import {
  complexFft,
  convolution,
  convolve,
  cosineTransform,
  fft,
  fftFrequencies,
  ifft,
  irfft,
  nextFastLength,
  realFft,
  rfft,
  sineTransform,
  waveletTransform,
} from "../src/index.js";
import { BACKENDS } from "./support.js";

test("a plan describes itself, and keeps its own copy of the shape", () => {
  const shape = [6, 9];
  const plan = realFft(shape, { precision: "float32" });
  shape[0] = 1;
  expect({ ...plan }).toEqual({
    shape: [6, 9],
    spectrumShape: [6, 5],
    axes: [0, 1],
    signalLength: 54,
    spectrumLength: 60,
    precision: "float32",
    backend: "simd",
  });
  expect(plan.forward(new Float64Array(54))).toBeInstanceOf(Float32Array);
  expect(complexFft(3).inverse(new Float32Array(6))).toBeInstanceOf(Float64Array);
});

test.each([
  [() => realFft(0), "The length is 0, expected a whole number of at least 1."],
  [() => realFft([4, 2.5]), "shape[1] is 2.5"],
  [() => complexFft([]), "shape is a list of 0"],
  [() => complexFft("8"), 'shape is "8"'],
  [() => complexFft(8, "float32"), 'options is "float32"'],
  [() => complexFft(8, { precision: "half" }), 'precision is "half"'],
  [() => complexFft(8, { norm: "unit" }), 'norm is "unit"'],
  [() => complexFft(8, { backend: "fftw" }), 'backend is "fftw"'],
  [() => complexFft([8, 8], { axis: 0 }), 'name is "axis"'],
  [() => complexFft(8).forward(new Float64Array(8)), "signal has length 8, expected 16 values."],
  [() => realFft(8).inverse(new Float64Array(8)), "spectrum has length 8, expected 10 values."],
  [() => realFft(8).forward(new Float64Array(8), new Float64Array(8)), "out has length 8, expected 10 values."],
  [() => realFft(2).forward([1, 2]), "signal is a list of 2"],
  [() => realFft(2).forward(new Float64Array(2), new Int32Array(4)), "out is an Int32Array"],
  [() => complexFft([8, 8], [0]), "options is a list of 1"],
  [() => complexFft([8, 0]), "shape[1] is 0, expected a whole number of at least 1."],
  [() => complexFft([8, 8], { axes: 0 }), "axes is 0, expected a list"],
  [() => complexFft([8, 8], { axes: [] }), "axes is a list of 0"],
  [() => complexFft([8, 8], { axes: [0, 2] }), "axes[1] is 2, expected a whole number from -2 to 1."],
  [() => complexFft([8, 8], { axes: [1, -1] }), "axes has axis 1 twice"],
  [() => realFft([8, 8], { signalStrides: [1] }), "signalStrides is (1), expected a list of 2 whole numbers."],
  [() => realFft(8, { spectrumStrides: [0.5] }), "spectrumStrides is (0.5)"],
  [() => realFft(4, { signalStrides: [3] }).forward(new Float64Array(9)), "length 9, expected at least 10"],
  [() => cosineTransform(8, { type: 5 }), "type is 5, expected 1, 2, 3 or 4."],
  [() => cosineTransform([3, 1], { type: 1 }), "Axis 1 has 1 point"],
  [() => waveletTransform(8, "sym4"), 'wavelet is "sym4"'],
  [() => waveletTransform(8, "db39"), 'expected one of "db1" to "db38".'],
  [() => waveletTransform(8, "db2", { norm: "ortho" }), 'name is "norm"'],
  [() => waveletTransform([8, 12], "db2", { levels: 3 }), "lengths (8, 12), expected multiples of 8 for 3 levels."],
  [() => waveletTransform([8, 7], "db2"), "expected multiples of 2 for 1 level."],
  [() => convolution(8, [1], { mode: "wrap" }), 'mode is "wrap"'],
  [() => convolution(8, []), "expected at least one point"],
  [() => convolution([8, 8], [1, 2]), "expected as many axes"],
  [() => convolution(2, [1, 2, 3], { mode: "circular" }), "expected a kernel no larger"],
  [() => convolution([4, 1], { data: new Float64Array(4), shape: [2, 2] }, { mode: "valid" }), "fit inside"],
  [() => convolution(8, Float64Array.of(1, NaN)), "kernel holds NaN at index 1"],
  [() => convolution(8, fft([1, 2]), { complex: false }), "kernel is complex"],
  [() => convolution(3, [1, 2]).apply(new Float64Array(3), new Float64Array(3)), "out has length 3, expected 4"],
  [() => convolve([], [1]), "shape[0] is 0"],
  [() => fft([]), "shape[0] is 0"],
  [() => fft("1234"), 'signal is "1234"'],
  [() => fft([1, null]), "signal holds null at index 1"],
  [() => fft(Float64Array.of(1, NaN)), "signal holds NaN at index 1"],
  [() => fft(new BigInt64Array(2)), "signal is a BigInt64Array"],
  [() => fft([1, 2], { shape: [2, 2] }), "signal has shape (2), expected 2 axes."],
  [() => fft([1, 2], { signalStrides: [2] }), 'name is "signalStrides"'],
  [() => ifft(new Float64Array(4)), "expected { data, shape, complex: true }."],
  [() => rfft(fft([1, 2])), "signal is complex"],
  [() => irfft(rfft([1])), "or the option shape"],
  [() => fftFrequencies(4, 0), "spacing is 0"],
  [() => nextFastLength(NaN), "minimum is NaN"],
])("bad input %# is named", (call, message) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(message);
});

test("a plan that cannot fit is refused", () => {
  expect(() => realFft([1e5, 1e5])).toThrow(ResourceError);
  expect(() => complexFft([2 ** 14, 2 ** 14])).toThrow(ResourceError);
  expect(() => realFft(4, { signalStrides: [1e12] })).toThrow(ResourceError);
  expect(() => sineTransform(2 ** 25)).toThrow(ResourceError);
  expect(() => convolution([2 ** 14, 2 ** 14], { data: new Float64Array(4), shape: [2, 2] })).toThrow(ResourceError);
  expect(() => complexFft(1e7, { backend: "fft.js" })).toThrow(ResourceError);
});

describe.each(BACKENDS)("%s", (backend) => {
  test("the input is left alone, unless the output overlaps it", () => {
    const plan = realFft([5, 12], { backend });
    const x = randomVector(60, 1);
    const spectrum = plan.forward(x);
    plan.inverse(spectrum);
    expect(x).toEqual(randomVector(60, 1));
    const buffer = new Float64Array(73);
    const [signal, out] = [buffer.subarray(1, 61), buffer.subarray(3)];
    signal.set(x);
    expect(plan.forward(signal, out)).toBe(out);
    expect(out).toEqual(spectrum);
    expect(relativeError(plan.inverse(out, signal), x)).toBeLessThan(1e-15);
  });

  test.each(["float64", "float32"])(
    "a non-finite %s is reported, and spoils neither out nor the next call",
    (precision) => {
      for (const plan of [1, 35, 74, [3, 7], [6, 10]].flatMap((shape) =>
        [complexFft, realFft].map((planner) => planner(shape, { backend, precision })),
      )) {
        const x = randomVector(plan.signalLength, 1);
        const expected = plan.forward(x);
        const out = expected.slice();
        for (let i = 0; i < x.length; i++) {
          const bad = i % 2 ? NaN : -Infinity;
          expect(() => plan.forward(x.with(i, bad), out)).toThrow(`signal holds ${bad} at index ${i}`);
        }
        expect(() => plan.inverse(expected.with(0, NaN))).toThrow("spectrum holds NaN at index 0");
        expect(out).toEqual(expected);
        expect(plan.forward(x)).toEqual(expected);
      }
    },
  );

  test("a NaN anywhere is reported by every other kind of plan", () => {
    const plans = [1, 2, 3, 4].flatMap((type) =>
      [cosineTransform, sineTransform].map((planner) => planner([3, 4], { type, backend })),
    );
    const { apply, applyAdjoint } = convolution(12, [0, 1, 0], { mode: "same", backend });
    const calls = [...plans, waveletTransform(12, "db2", { backend })].flatMap((plan) => [
      (x, out) => plan.forward(x, out),
      (x, out) => plan.inverse(x, out),
    ]);
    const out = new Float64Array(12);
    for (const call of [...calls, apply, applyAdjoint]) {
      for (let i = 0; i < 12; i++) expect(() => call(out.with(i, NaN), out)).toThrow(`holds NaN at index ${i},`);
    }
    expect(out).toEqual(new Float64Array(12));
  });

  test("overflow is reported", () => {
    const plan = realFft(64, { backend, precision: "float32" });
    expect(() => plan.forward(new Float32Array(64).fill(1e38))).toThrow(NumericalError);
    expect(() => convolve([1e200, 1], [1e200, 1], { backend })).toThrow(NumericalError);
    expect(() => convolution(2, [1e39, 1], { backend, precision: "float32" })).toThrow(NumericalError);
  });
});

test("plans give the same bits after others have grown and filled their memory", () => {
  const records = Array.from({ length: 40 }, (_, i) => {
    const plan = realFft(5 + 1001 * i, { precision: i % 3 ? "float64" : "float32" });
    const x = randomVector(plan.signalLength, i);
    return { plan, x, spectrum: plan.forward(x) };
  });
  for (const { plan, x, spectrum } of records) expect(relativeError(plan.forward(x), spectrum)).toBe(0);
});

test("nextFastLength agrees with a search", () => {
  const isFast = (n) => n > 0 && n % 2 === 0 && 30n ** 12n % BigInt(n) === 0n;
  for (let minimum = 0, expected = 0; minimum < 3000; minimum++) {
    while (expected < minimum || !isFast(expected)) expected++;
    expect(nextFastLength(minimum)).toBe(expected);
  }
});
