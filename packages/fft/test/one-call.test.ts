import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import * as ao from "../src/index.js";
import { naiveForward } from "./support.js";

function expectArray({ data, ...rest }, values, expected) {
  expect(rest).toEqual(expected);
  expect(relativeError(data, values)).toBeLessThan(2e-15);
}

test("lists of any type are real signals", () => {
  const values = [1, 2, 4, 8];
  for (const list of [values, Int16Array.from(values), Float32Array.from(values)]) {
    expectArray(ao.fft(list), [15, 0, -3, 6, -5, 0, -3, -6], { shape: [4], complex: true });
    expectArray(ao.rfft(list), [15, 0, -3, 6, -5, 0], { shape: [3], complex: true });
  }
  expectArray(ao.ifft(ao.fft(values)), [1, 0, 2, 0, 4, 0, 8, 0], { shape: [4], complex: true });
  expectArray(ao.irfft(ao.rfft(values)), values, { shape: [4] });
  expect(ao.fft(values, { precision: "float32" }).data).toBeInstanceOf(Float32Array);
});

test("the option shape cuts and pads each axis", () => {
  const x = { data: Float64Array.of(1, 2, 3, 4, 5, 6), shape: [2, 3] };
  const expected = naiveForward("real", [1, 2, 4, 5, 0, 0], [3, 2]);
  expectArray(ao.fft(x, { shape: [3, 2] }), expected, { shape: [3, 2], complex: true });
  expectArray(ao.irfft(ao.rfft(x), { shape: [2, 3] }), x.data, { shape: [2, 3] });
  expectArray(ao.irfft(ao.rfft(x, { axes: [0] }), { axes: [0] }), x.data, { shape: [2, 3] });
  // Padding a spectrum interpolates.
  const finer = ao.irfft(ao.rfft([1, -0.5, -0.5], { norm: "forward" }), { shape: 6, norm: "forward" });
  expectArray(finer, [1, 0.5, -0.5, -1, -0.5, 0.5], { shape: [6] });
});

test("calls that differ in one option do not share a plan, and results are not shared either", () => {
  const x = { data: randomVector(20, 1), shape: [4, 5] };
  const settings = [1, 2, 3, 4].flatMap((type) => [{ type }, { type, axes: [0] }, { type, norm: "ortho" }]);
  for (const [forward, inverse, planner] of [
    [ao.dct, ao.idct, ao.cosineTransform],
    [ao.dst, ao.idst, ao.sineTransform],
  ]) {
    const spectra = settings.map((options) => forward(x, options));
    settings.forEach((options, i) => {
      expectArray(inverse(spectra[i], options), x.data, { shape: [4, 5] });
      expect(spectra[i].data).toEqual(planner([4, 5], options).forward(x.data));
    });
  }
});

test("frequencies are NumPy's", () => {
  expect([...ao.fftFrequencies(8, 0.1)]).toEqual([0, 1.25, 2.5, 3.75, -5, -3.75, -2.5, -1.25]);
  expect([...ao.fftFrequencies(5)]).toEqual([0, 0.2, 0.4, -0.4, -0.2]);
  expect([...ao.fftFrequencies(1)]).toEqual([0]);
  expect([...ao.rfftFrequencies(4, 0.5)]).toEqual([0, 0.5, 1]);
  expect([...ao.rfftFrequencies(5)]).toEqual([0, 0.2, 0.4]);
});

test("shifts are NumPy's, keep the array's type, and leave it alone", () => {
  expect(ao.fftShift([0, 1, 2, -2, -1])).toEqual(Float64Array.of(-2, -1, 0, 1, 2));
  expect(ao.ifftShift(Int8Array.of(-2, -1, 0, 1, 2))).toEqual(Int8Array.of(0, 1, 2, -2, -1));
  expect(ao.fftShift([])).toEqual(new Float64Array());
  const data = Float32Array.of(1, 2, 3, 4, 5, NaN);
  const x = { data, shape: [2, 3] };
  expect(ao.fftShift(x)).toEqual({ data: Float32Array.of(NaN, 4, 5, 3, 1, 2), shape: [2, 3] });
  expect([...ao.fftShift(x, { axes: [-1] }).data]).toEqual([3, 1, 2, NaN, 4, 5]);
  expect(ao.ifftShift(ao.fftShift(x))).toEqual(x);
  const z = { data, shape: [3], complex: true };
  expect(ao.fftShift(z)).toEqual({ ...z, data: Float32Array.of(5, NaN, 1, 2, 3, 4) });
  expect([...data]).toEqual([1, 2, 3, 4, 5, NaN]);
});
