import { readFileSync } from "node:fs";
import { InputError } from "@ao/core";
import { decodeArray } from "@ao/io";
import { expect, test } from "vitest";
import { dataFile, relativeError } from "../../../../tooling/test/helpers.js";
import { oscillatoryDrawdown, penetrationDepth, suitablePeriods } from "../../src/oscillatory/analytic.js";
import { besselK0 } from "../../src/oscillatory/bessel.js";

const TABLE_1 = { transmissivity: Math.exp(-11.02), storativity: Math.exp(-11.52) };

// From scipy.special.kv. The angle is in eighths of a turn.
test.each([
  [1e-9, 1, 20.839197352604824, -0.7853981633974482],
  [0.001, 1, 7.023686990989957, -0.7853961574757373],
  [0.3, 1, 1.337218637529977, -0.7331019122948635],
  [2, 1, -0.04166451399150938, -0.20240006776470432],
  [9, 1, 0.0006371641911212714, -0.00031915291619127406],
  [11, 1, -4.7791933606444944e-5, -0.00014953707795241236],
  [60, 1, 2.39590408354146e-20, 5.57108578351771e-20],
  [1.5, 0.3, 0.20035671828109414, -0.09809862548757774],
  [4, 0, 0.011159676085853023, 0],
  [1e300, 1, 0, 0],
])("K₀ at modulus %d and angle %d", (size, eighths, ...expected) => {
  const angle = (eighths * Math.PI) / 4;
  const { re, im } = besselK0({ re: size * Math.cos(angle), im: size * Math.sin(angle) });
  expect(relativeError([re, im], expected)).toBeLessThan(1e-13);
});

test("the aquifers that Patterson and Cardiff (2023) fitted give back their phasors", (context) => {
  const bytes = readFileSync(dataFile(context, "pde/oscillatory/fsr2_phasors.csv"));
  const [period, r, qRe, qIm, hRe, hIm, lnT, lnS] = "period_s r_m q_re q_im h_re h_im lnT lnS"
    .split(" ")
    .map((variable) => decodeArray(bytes, { format: "csv", variable }).data);
  expect(r).toHaveLength(240);
  r.forEach((distance, i) => {
    const aquifer = { transmissivity: Math.exp(lnT[i]), storativity: Math.exp(lnS[i]) };
    const { re, im } = oscillatoryDrawdown(aquifer, Math.hypot(qRe[i], qIm[i]), distance, period[i]);
    expect(relativeError([re, im], [hRe[i], hIm[i]])).toBeLessThan(0.01);
  });
});

test("the depth is √(2T / ωS), and leakage holds it below √(T / L)", () => {
  const depths = [600, 150, 30, 3].map((period) => penetrationDepth(TABLE_1, period).toPrecision(3));
  expect(depths).toEqual(["17.7", "8.87", "3.97", "1.25"]);
  expect(penetrationDepth({ transmissivity: 4e-4, storativity: 1e-5, leakance: 1e-6 }, 1e9)).toBeCloseTo(20, 9);
});

test("the advised periods put the well at three depths, one, and a third", () => {
  const { shortest, central, longest } = suitablePeriods(TABLE_1, 12);
  const depths = [shortest, central, longest].map((period) => penetrationDepth(TABLE_1, period));
  expect(relativeError(depths, [4, 12, 36])).toBeLessThan(1e-14);
});

test("bad input is named", () => {
  for (const [call, message] of [
    [() => oscillatoryDrawdown(TABLE_1, 1, 0, 10), "distance is 0"],
    [() => oscillatoryDrawdown(TABLE_1, { re: 1 }, 1, 10), "rate is an object"],
    [() => penetrationDepth(TABLE_1, NaN), "period is NaN"],
    [() => penetrationDepth({ ...TABLE_1, leakance: -1 }, 1), "leakance is -1"],
    [() => suitablePeriods({ transmissivity: 1 }, 1), "storativity is undefined"],
  ]) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
});
