// The inversion of pumping tests at steady or stepped rates.
import { InputError } from "@ao/core";
import { checkOptions, concatenated, difference, dot, rootMeanSquare, rounded } from "@ao/core/internal";
import type { DrawdownCurve, TransientResult } from "../inversion/api.js";
import type { Method } from "../inversion/method.js";
import type { TransientProblem } from "../problem/api.js";
import { hydraulicInversion } from "./invert.js";
import { checkPlannedTest } from "./planned-test.js";
import { byRecord, coverageOf, drawdownsOf, flowOf, formulaFor, recordsOf } from "./records.js";
import { reducerOf, sketchOf } from "./reduced-records.js";
import type { Survey } from "./survey.js";

/** The correlation of successive residuals above which they are not passed off as independent. */
const SERIAL = 0.5;
/** Slow errors are mentioned above this share of the independent ones. */
const SLOW = 0.5;
/** A misfit below this share of the drawdowns is the mesh's own. */
const EXACT = 1e-3;

function serialCorrelation(curves: readonly DrawdownCurve[]): number {
  const residuals = curves.map(({ observed, fitted }) => difference(observed, fitted));
  const total = (term: (r: Float64Array) => number): number => residuals.reduce((sum, r) => sum + term(r), 0);
  return total((r) => dot(r.subarray(1), r.subarray(0, -1))) / total((r) => dot(r, r));
}

export const transientInversion: Method<TransientProblem, TransientResult> = (problem, settings) => {
  const { wells, tests } = problem;
  const records = recordsOf(wells, tests);
  const observed = records.map(({ test, rows }) => Float64Array.from(rows, (row) => tests[test].data[row].drawdown));
  const [data, coverage] = [concatenated(observed), coverageOf(records)];
  if (coverage.timeScales[1] === 0) {
    throw new InputError("No reading is later than the start of pumping, expected some that are.");
  }
  const survey: Survey = {
    ...coverage,
    data,
    noise: problem.noise,
    model: (aquifer, options) => flowOf(records, aquifer, options),
    analytic: formulaFor(records),
    sketch: sketchOf(records, data),
    forMap: reducerOf(problem, records, data),
  };
  const solve = hydraulicInversion(problem, survey, settings);

  return (run) => {
    const outcome = solve(run);
    const { result, map } = outcome;
    const [fitted, uniform] = [outcome.fitted, outcome.uniformFitted].map((values) => byRecord(records, values));
    const curves = records.map(({ test, well, times }, k) => ({
      test,
      well: wells[well].name,
      times: times.slice(),
      observed: observed[k].slice(),
      fitted: fitted[k],
      uniform: uniform[k],
    }));

    const notes = [...result.notes];
    const serial = serialCorrelation(curves);
    if (map && map.dataCount < data.length) {
      notes.push(`The map was fitted to ${map.dataCount} means of the ${data.length} readings, over bins of log time.`);
    }
    if (map && result.status === "converged" && map.levels[1] > SLOW * map.levels[0]) {
      notes.push(
        `Besides the noise, the records have errors of about ${rounded(map.levels[1], 2)} m that last from one reading to the next, which the map allows for.`,
      );
    }
    if (!map && result.status === "converged" && serial > SERIAL && result.rmse > EXACT * rootMeanSquare(data)) {
      notes.push(
        `Successive residuals have a correlation of ${rounded(serial, 2)}, so the standard errors, which take them as independent, are too small.`,
      );
    }

    const predict: TransientResult["predict"] = (test, options = {}) => {
      checkOptions(options, ["seed"]);
      const planned = recordsOf(wells, [checkPlannedTest(test, wells)]);
      const aquifers = outcome.aquifersFor(coverageOf(planned), options.seed);
      const rows = planned.flatMap((record) => record.rows);
      const [drawdown, uniform] = [aquifers.estimated, aquifers.uniform].map((aquifer) => {
        const ordered = new Float64Array(rows.length);
        drawdownsOf(planned, aquifer, settings).forEach((value, i) => (ordered[rows[i]] = value));
        return ordered;
      });
      return { drawdown, uniform };
    };
    return { model: problem.model, ...result, notes, curves, predict };
  };
};
