import { rootMeanSquare } from "@ao/core/internal";
import type { DrawdownCurve, TransientProblem, TransientResult } from "@ao/toolkit";
import { encodeTable } from "../../files/csv.js";
import { drawdownRows } from "../../plot/fits.js";
import { counted } from "../../wording.js";
import type { Reporter } from "./api.js";
import { picture, quantity } from "./common.js";
import { AQUIFER_FILES, aquiferName, aquiferReport } from "./hydraulic.js";

const [TABLE, PICTURE] = ["fitted_curves.csv", "fitted_curves.png"];
const HEADINGS = ["test", "pump", "well", "time_s", "observed_m", "fitted_m"];

const misfitOf = (curves: readonly DrawdownCurve[]): number =>
  rootMeanSquare(curves.flatMap(({ observed, fitted }) => Array.from(observed, (value, k) => value - fitted[k])));

export const transientReporter: Reporter<TransientProblem, TransientResult> = {
  names: [...AQUIFER_FILES, TABLE, PICTURE],
  unit: "m",
  async report(problem, result) {
    const wells = result.curves.map(({ well }) => well);
    const aquifer = await aquiferReport(problem, result, wells);
    const tests = problem.tests.map(({ name, pump }, index) => {
      const curves = result.curves.filter(({ test }) => test === index);
      return { name: name ?? String(index + 1), pump, curves };
    });
    const rows = tests.flatMap(({ name, pump, curves }) =>
      curves.flatMap(({ well, times, observed, fitted }) =>
        Array.from(times, (time, k) => [name, pump, well, time, observed[k], fitted[k]]),
      ),
    );
    const drawn = await picture(result, {
      title: "Observed and fitted drawdown",
      subtitle: `Points are readings and lines the fit, ${quantity(result.rmse)} m rms apart.`,
      rows: drawdownRows(tests.map(({ name, pump, curves }) => ({ title: `Test ${name}: pumping ${pump}`, curves }))),
    });
    const data = `${counted(rows.length, "reading")} of ${counted(new Set(wells).size, "well")}`;
    return {
      ...aquifer,
      headline: `Fitted ${aquiferName(problem)} to ${data} in ${counted(tests.length, "test")}.`,
      values: {
        ...aquifer.values,
        readings: rows.length,
        tests: tests.map(({ name, pump, curves }) => ({ name, pump, rmse: misfitOf(curves) })),
      },
      files: new Map([...aquifer.files, [TABLE, encodeTable(HEADINGS, rows)], [PICTURE, drawn]]),
    };
  },
};
