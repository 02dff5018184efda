// The inversion of oscillatory tests.
import type { Complex } from "@ao/core";
import { checkOptions, rootMeanSquare, rounded } from "@ao/core/internal";
import type { Aquifer } from "@ao/models";
import { hydraulicInversion } from "../hydraulic/invert.js";
import type { Survey } from "../hydraulic/survey.js";
import type { Method } from "../inversion/method.js";
import type { OscillatoryProblem, OscillatoryResult } from "./api.js";
import { firstLook } from "./first-look.js";
import { checkPlannedOscillation } from "./planned.js";
import { coverageOf, dataOf, excitationsOf, flowOf, formulaFor, phasorAt, type Reading } from "./readings.js";
import { reducerOf } from "./reduction.js";

/** A misfit that is this many times the stated errors is mostly the model's own. */
const UNDERSTATED = 3;

function notesOnErrors(readings: readonly Reading[], rmse: number): string[] {
  // It is NaN unless every reading has a covariance.
  const stated = rootMeanSquare(
    Float64Array.from(readings, ({ covariance: [a, , c] = [NaN, NaN, NaN] }) => Math.sqrt((a + c) / 2)),
  );
  if (!(stated > 0 && rmse > UNDERSTATED * stated)) return [];
  return [
    `The misfit is ${rounded(rmse / stated, 2)} times the errors that the covariances state, so they hardly weigh the readings.`,
  ];
}

export const oscillatoryInversion: Method<OscillatoryProblem, OscillatoryResult> = (problem, settings) => {
  const { wells, tests } = problem;
  const given = tests.flatMap(({ data }, test) =>
    data.map(({ drawdown, covariance }) => ({ test, drawdown, covariance })),
  );
  const readings = excitationsOf(wells, tests).map((excitation, i) => ({ ...excitation, ...given[i] }));
  const { notes: doubts, ...weighting } = firstLook(problem, readings);
  const survey: Survey = {
    ...coverageOf(readings),
    ...weighting,
    data: dataOf(readings),
    model: (aquifer, options) => flowOf(readings, aquifer, options),
    analytic: formulaFor(readings),
    forMap: reducerOf(readings, problem.noise),
    notes: (means, aquifer) => flowOf(readings, aquifer, { threads: 1 }).warnings(means),
  };
  const solve = hydraulicInversion(problem, survey, settings);

  return (run) => {
    const outcome = solve(run);
    const { result, map } = outcome;
    const phasors = readings.map(({ test, pump, well, period, rate, drawdown }, i) => ({
      test,
      pump: wells[pump].name,
      well: wells[well].name,
      period,
      rate: { ...rate },
      observed: { ...drawdown },
      fitted: phasorAt(outcome.fitted, i),
      uniform: phasorAt(outcome.uniformFitted, i),
    }));
    const notes = [...doubts, ...result.notes];
    if (result.status === "converged") notes.push(...notesOnErrors(readings, result.rmse));
    if (map && map.dataCount < survey.data.length) {
      notes.push(
        `The map was fitted to ${map.dataCount / 2} means of the ${readings.length} phasors, each for one pair of wells and one band of periods.`,
      );
    }

    const predict: OscillatoryResult["predict"] = (test, options = {}) => {
      checkOptions(options, ["seed"]);
      const planned = excitationsOf(wells, [checkPlannedOscillation(test, wells)]);
      const { estimated, uniform } = outcome.aquifersFor(coverageOf(planned), options.seed);
      const phasorsIn = (aquifer: Aquifer): Complex[] => {
        const { data } = flowOf(planned, aquifer, settings).solve(new Float64Array());
        return planned.map((_, i) => phasorAt(data, i));
      };
      return { drawdown: phasorsIn(estimated), uniform: phasorsIn(uniform) };
    };
    return { model: problem.model, ...result, notes, phasors, predict };
  };
};
