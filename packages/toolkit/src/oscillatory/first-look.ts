// What the formula for a uniform aquifer says before any mesh is made: how to weigh the readings, and whether their
// signs make sense.
import { InputError } from "@ao/core";
import { difference, dot, rootMeanSquare } from "@ao/core/internal";
import { conjugate, scaled } from "@ao/krylov/internal";
import { LEVELS } from "../hydraulic/error-levels.js";
import { type Layout, layOut, middleOf } from "../hydraulic/layout.js";
import { polish, scan, STEPS } from "../hydraulic/search.js";
import { weighted } from "../hydraulic/small-fit.js";
import type { Survey } from "../hydraulic/survey.js";
import { Unknowns } from "../hydraulic/unknowns.js";
import type { OscillatoryProblem } from "./api.js";
import { coverageOf, dataOf, formulaFor, type Reading } from "./readings.js";
import { pairOf } from "./reduction.js";

/** The most readings that a search looks at. */
const SAMPLE = 300;
const REWEIGHTINGS = 3;
/** Other conventions are tried if this share of the data's power is unexplained. */
const POOR = 0.02;
/** One that leaves so much less is an error if there are enough distinct readings, and else a note. */
const BETTER = { error: 4, note: 2, readings: 4 };

const OPPOSITE =
  "the opposite sign (a positive rate is out of the aquifer and lowers the head; see positiveRate and positive)";
const CONJUGATE = "phases of the other sign (the signal is re cos ωt − im sin ωt; see phases)";
const CONVENTIONS = [
  { sign: -1, isConjugate: false, name: OPPOSITE },
  { sign: 1, isConjugate: true, name: CONJUGATE },
  { sign: -1, isConjugate: true, name: `${OPPOSITE} and ${CONJUGATE}` },
];

export interface FirstLook extends Pick<Survey, "weights" | "noise" | "sketch"> {
  readonly notes: readonly string[];
}

/** Steps of the golden ratio, which cannot fall in with the order of the wells. */
function sampleOf(readings: readonly Reading[]): readonly Reading[] {
  return readings.filter((_, i) => ((i * (Math.sqrt(5) - 1)) / 2) % 1 < SAMPLE / readings.length);
}

/** Each datum's stated variance. */
const variancesOf = (readings: readonly Reading[]): Float64Array =>
  Float64Array.from(readings.flatMap(({ covariance }) => [covariance?.[0] ?? 0, covariance?.[2] ?? 0]));

/** A weighted residual has the standard deviation `level`, that of the error which is added to the stated ones. */
const weightsOf = (variances: Float64Array, level: number): Float64Array =>
  variances.map((variance) => level / Math.sqrt(variance + level ** 2));

/** The error that has to be added to the stated ones to account for the residuals. */
function missingLevel(residuals: Float64Array, variances: Float64Array, least: number): number {
  let [low, high] = [least, Math.max(least, rootMeanSquare(residuals))];
  while (high > 1.001 * low) {
    const middle = Math.sqrt(low * high);
    if (rootMeanSquare(weighted(residuals, weightsOf(variances, middle))) > middle) low = middle;
    else high = middle;
  }
  return high;
}

/** Those of the best uniform aquifer, which are the data themselves if none explains anything. */
function residualsOf(readings: readonly Reading[], unknowns: Unknowns, layout: Layout, weights?: Float64Array) {
  const formula = formulaFor(readings);
  const data = dataOf(readings);
  const target = {
    data,
    weights,
    dataOf: (aquifer: Parameters<typeof formula>[0]) => formula(aquifer, layout.distance),
  };
  const starts = scan(target, unknowns, { ...coverageOf(readings), layout }, STEPS.analytic);
  if (starts.length === 0) return data;
  return difference(data, target.dataOf(unknowns.aquifer(polish(target, unknowns, starts.slice(0, 1)))));
}

function checkConvention(
  readings: readonly Reading[],
  unexplained: (readings: readonly Reading[]) => number,
  stated: number,
) {
  if (!(stated > POOR)) return [];
  const { name, share } = CONVENTIONS.map(({ sign, isConjugate, name }) => {
    const turn = isConjugate ? conjugate : (z: Reading["rate"]) => z;
    const changed = readings.map((one) => ({
      ...one,
      rate: turn(one.rate),
      drawdown: scaled(turn(one.drawdown), sign),
    }));
    return { name, share: unexplained(changed) };
  }).reduce((best, one) => (one.share < best.share ? one : best));
  if (stated < BETTER.note * share) return [];
  const [given, other] = [stated, share].map((value) => Math.round(100 * (1 - value)));
  const found = `A uniform aquifer explains ${given}% of the phasors as they are given, and ${other}% with ${name}`;
  const distinct = new Set(readings.map((reading) => `${pairOf(reading)} ${reading.period}`)).size;
  if (stated < BETTER.error * share || distinct < BETTER.readings) return [`${found}.`];
  throw new InputError(`${found}, expected drawdowns that lag behind the pumping.`);
}

export function firstLook(problem: OscillatoryProblem, readings: readonly Reading[]): FirstLook {
  const size = rootMeanSquare(dataOf(readings));
  if (size === 0) throw new InputError("Every phasor is 0, expected drawdowns that follow the pumping.");
  const sample = sampleOf(readings);
  const layout = layOut(problem.wells, coverageOf(readings).pairs, middleOf(problem.wells));
  // A storativity that is stated wrongly must not pass for a wrong sign.
  const unknowns = new Unknowns({ ...problem, storativity: "uniform" });
  const variances = variancesOf(sample);
  const isWeighted = readings.some(({ covariance }) => covariance);
  let level = problem.noise ?? size;
  let weights = isWeighted ? weightsOf(variances, level) : undefined;
  let residuals = residualsOf(sample, unknowns, layout, weights);
  for (let pass = 0; isWeighted && problem.noise === undefined && pass < REWEIGHTINGS; pass++) {
    const last = level;
    // The fit has taken up one degree of freedom for each unknown.
    const inflation = Math.sqrt(residuals.length / Math.max(residuals.length - unknowns.names.length, 1));
    level = missingLevel(
      residuals.map((value) => inflation * value),
      variances,
      LEVELS.least * size,
    );
    weights = weightsOf(variances, level);
    // Where the added error swamps the stated ones, the weights are equal as they were.
    if (variances.every((variance) => variance < 0.01 * Math.min(level, last) ** 2)) break;
    residuals = residualsOf(sample, unknowns, layout, weights);
  }
  const power = (values: Float64Array): number => dot(weighted(values, weights), weighted(values, weights));
  const total = power(dataOf(sample));
  const unexplained = (list: readonly Reading[]): number => power(residualsOf(list, unknowns, layout, weights)) / total;
  // The formula knows nothing of a mesh's boundaries, so there the fit's own residuals, if it leaves any, show the level better.
  const isLevelSound = isWeighted && (!problem.mesh || 2 * readings.length <= unknowns.names.length);
  return {
    weights: isWeighted ? weightsOf(variancesOf(readings), level) : undefined,
    noise: problem.noise ?? (isLevelSound ? level : undefined),
    sketch: { data: dataOf(sample), weights, analytic: formulaFor(sample) },
    notes: checkConvention(sample, unexplained, power(residuals) / total),
  };
}
