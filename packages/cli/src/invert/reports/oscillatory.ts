import type { Complex } from "@ao/core";
import type { FittedPhasor, OscillatoryProblem, OscillatoryResult } from "@ao/toolkit";
import { type Cell, encodeTable } from "../../files/csv.js";
import { type PhasorFit, phasorRows, type TestFits } from "../../plot/fits.js";
import { counted } from "../../wording.js";
import type { Reporter } from "./api.js";
import { picture, quantity } from "./common.js";
import { AQUIFER_FILES, aquiferName, aquiferReport } from "./hydraulic.js";

const [TABLE, PICTURE] = ["fitted_phasors.csv", "fitted_phasors.png"];
const HEADINGS = [
  ...["test", "pump", "well", "period_s", "rate_re_m3_s", "rate_im_m3_s"],
  ...["observed", "fitted"].flatMap((which) =>
    ["re_m", "im_m", "amplitude_m", "lag_rad"].map((part) => `${which}_${part}`),
  ),
];

function perRate({ re, im }: Complex, rate: Complex): [re: number, im: number] {
  const square = rate.re ** 2 + rate.im ** 2;
  return [(re * rate.re + im * rate.im) / square, (im * rate.re - re * rate.im) / square];
}

/** The lag behind the rate is put between −π/2 and 3π/2. */
function columnsOf(drawdown: Complex, rate: Complex): number[] {
  const [re, im] = perRate(drawdown, rate);
  const lag = -Math.atan2(im, re);
  return [drawdown.re, drawdown.im, Math.hypot(drawdown.re, drawdown.im), lag < -Math.PI / 2 ? lag + 2 * Math.PI : lag];
}

function rowOf({ test, pump, well, period, rate, observed, fitted }: FittedPhasor): Cell[] {
  return [test + 1, pump, well, period, rate.re, rate.im, ...columnsOf(observed, rate), ...columnsOf(fitted, rate)];
}

function groupedBy(phasors: readonly FittedPhasor[], key: "pump" | "well"): [string, FittedPhasor[]][] {
  const names = new Set(phasors.map((phasor) => phasor[key]));
  return [...names].map((name) => [name, phasors.filter((phasor) => phasor[key] === name)]);
}

/** A test has one period, so the curves are those of all the tests of one pumped well. */
export function fitsOf(phasors: readonly FittedPhasor[]): TestFits<PhasorFit>[] {
  return groupedBy(phasors, "pump").map(([pump, ofPump]) => ({
    title: `Pumping ${pump}`,
    curves: groupedBy(ofPump, "well").map(([well, points]) => ({
      well,
      periods: points.map(({ period }) => period),
      observed: points.flatMap(({ observed, rate }) => perRate(observed, rate)),
      fitted: points.flatMap(({ fitted, rate }) => perRate(fitted, rate)),
    })),
  }));
}

export const oscillatoryReporter: Reporter<OscillatoryProblem, OscillatoryResult> = {
  names: [...AQUIFER_FILES, TABLE, PICTURE],
  unit: "m",
  async report(problem, result) {
    const { phasors } = result;
    const wells = phasors.map(({ well }) => well);
    const aquifer = await aquiferReport(problem, result, wells);
    const drawn = await picture(result, {
      title: "Observed and fitted oscillation of drawdown",
      subtitle: `Points are readings and lines the fit, ${quantity(result.rmse)} m rms apart.`,
      rows: phasorRows(fitsOf(phasors)),
    });
    const data = `${counted(phasors.length, "phasor")} of ${counted(new Set(wells).size, "well")}`;
    return {
      ...aquifer,
      headline: `Fitted ${aquiferName(problem)} to ${data} in ${counted(problem.tests.length, "test")}.`,
      values: { ...aquifer.values, readings: phasors.length },
      files: new Map([...aquifer.files, [TABLE, encodeTable(HEADINGS, phasors.map(rowOf))], [PICTURE, drawn]]),
    };
  },
};
