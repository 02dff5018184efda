import { InputError } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import { readVector } from "../problem.js";
import type { FitOptions, FitProblem, ModelFit } from "./api.js";
import { readCheckpoint } from "./checkpoint.js";
import { type Bounds, LevenbergMarquardt } from "./levenberg-marquardt.js";
import { Misfit } from "./misfit.js";
import { readSettings, search, SEARCH_OPTIONS } from "./search.js";

function readBounds(bounds: Bounds | undefined, start: Float64Array): Bounds {
  if (bounds === undefined) return Array.from(start, () => [-Infinity, Infinity]);
  if (!Array.isArray(bounds) || bounds.length !== start.length) {
    throw new InputError(`bounds is ${describe(bounds)}, expected a list of ${start.length} pairs.`);
  }
  start.forEach((value, j) => {
    const pair: unknown = bounds[j];
    if (!Array.isArray(pair) || pair.length !== 2 || !pair.every((end) => typeof end === "number")) {
      throw new InputError(`bounds[${j}] is ${describe(pair)}, expected two numbers.`);
    }
    if (value >= pair[0] && value <= pair[1]) return;
    throw new InputError(`start[${j}] is ${value}, expected a value from ${pair[0]} to ${pair[1]}.`);
  });
  return bounds as Bounds;
}

/**
 * Fits a few parameters with no prior, by damped least squares, and gives their standard errors. An iteration takes one
 * linearised solve for each parameter, and time in proportion to the data.
 */
export function fitModel(problem: FitProblem, options: FitOptions): ModelFit {
  const misfit = new Misfit(problem);
  checkOptions(options, [...SEARCH_OPTIONS, "bounds"]);
  const { parameterCount, dataCount } = misfit.model;
  const start = readVector("start", options.start, parameterCount);
  const settings = { ...readSettings(problem, options, 1e-3), bounds: readBounds(options.bounds, start) };
  const least = parameterCount + Number(settings.estimateNoise);
  if (dataCount < least) {
    const unknowns = `${parameterCount} parameters${settings.estimateNoise ? " and the noise's level" : ""}`;
    throw new InputError(`data has length ${dataCount}, expected at least ${least} for ${unknowns}.`);
  }
  const resumed = options.resume === undefined ? undefined : readCheckpoint(options.resume, 1, 3, parameterCount);
  const vectors = resumed?.vectors ?? [start, new Float64Array(parameterCount), start];
  const stepper = new LevenbergMarquardt(misfit, settings, vectors, resumed?.scalars[0]);
  const found = search(misfit, stepper, settings, resumed);
  return { ...found, noiseScale: stepper.noiseScale, ...stepper.uncertainty() };
}
