import { createRandom } from "@ao/core";
import { binProfile, greenwoodFrequency } from "@ao/kalman";
import { expect, test } from "vitest";

test("a layer between two bins is shared by nearness, and one beyond them goes to the last", () => {
  const layers = [
    { altitude: 1000, fraction: 0.8, wind: [-8, 0] },
    { altitude: 9000, fraction: 0.2, wind: [0, -27] },
  ];
  const [empty, low, high] = binProfile(layers, [-500, 0, 4000]);
  expect(empty).toEqual({ altitude: -500, fraction: 0, wind: [0, 0] });
  expect(low.fraction).toBeCloseTo(0.6, 12);
  expect(Math.hypot(low.wind[0] + 8, low.wind[1])).toBeLessThan(1e-12);
  // Equal parts of 8^(5/3) = 32 and 27^(5/3) = 243, in the direction of ¼ (−8, 0) + (0, −27).
  const scale = 137.5 ** 0.6 / Math.hypot(2, 27);
  expect(high.fraction).toBeCloseTo(0.4, 12);
  expect(Math.hypot(high.wind[0] + 2 * scale, high.wind[1] + 27 * scale)).toBeLessThan(1e-12);
});

test("binning keeps the turbulence and the Greenwood frequency", () => {
  const random = createRandom(1);
  for (const altitudes of [[3000], [500, 7000], [0, 2850, 5500, 8000, 10400, 12600]]) {
    const fine = Array.from({ length: 65 }, (_, i) => ({
      altitude: 300 * i,
      fraction: random.uniform(),
      wind: [15 * random.normal(), 15 * random.normal()],
    }));
    const total = (layers) => layers.reduce((sum, { fraction }) => sum + fraction, 0);
    expect(total(binProfile(fine, altitudes))).toBeCloseTo(total(fine), 10);
    expect(greenwoodFrequency(binProfile(fine, altitudes), 0.179)).toBeCloseTo(greenwoodFrequency(fine, 0.179), 10);
  }
});

test("the Greenwood frequency is 2.31 λ^(−6/5) (∫ Cn² v^(5/3) dh)^(3/5)", () => {
  const layers = [
    { altitude: 0, fraction: 2e-13, wind: [3, 4] },
    { altitude: 9000, fraction: 1e-13, wind: [0, -30] },
  ];
  const r0 = (0.423 * ((2 * Math.PI) / 500e-9) ** 2 * 3e-13) ** -0.6;
  const expected = 2.31 * 500e-9 ** -1.2 * (2e-13 * 5 ** (5 / 3) + 1e-13 * 30 ** (5 / 3)) ** 0.6;
  expect(greenwoodFrequency(layers, r0) / expected).toBeCloseTo(1, 2);
});

test("bad profiles are refused by name", () => {
  const layer = { altitude: 0, fraction: 1, wind: [1, 2] };
  expect(() => binProfile([layer], [5, 5])).toThrow(/5 after 5/);
  expect(() => binProfile([layer], [])).toThrow(/expected at least one/);
  expect(() => binProfile([], [0])).toThrow(/no turbulence/);
  expect(() => greenwoodFrequency([{ ...layer, fraction: -1 }], 0.1)).toThrow(/layers\[0\].fraction is -1/);
  expect(() => greenwoodFrequency([{ ...layer, wind: [1] }], 0.1)).toThrow(/layers\[0\].wind has length 1/);
  expect(() => greenwoodFrequency([layer], 0)).toThrow(/r0 is 0/);
});
