// The readings that a map is fitted to, and their errors.
import { modulus, conjugate, plus, scaled, times } from "@ao/krylov/internal";
import { difference } from "../hydraulic/search.js";
import { type ErrorPart, rootMeanSquare, type Survey } from "../hydraulic/survey.js";
import { dataOf, flowOf, phasorAt, type Reading } from "./readings.js";

/** The bounds on an error's level, as shares of the data. No mesh is more exact than the lower. */
export const LEVELS = { least: 2e-4, most: 100 };
/** The most phasors to fit, unless there are more pairs of wells. */
const MOST = 400;
/** The first width of the bins of ln period. Only the same period falls within it. */
const NARROWEST = 1e-6;

/** The indices of the readings, by their two wells and their bin of period, and the period that stands for each bin. */
function binsOf(readings: readonly Reading[]): { members: number[]; period: number }[] {
  const logs = readings.map(({ period }) => Math.log(period));
  const [low, high] = [Math.min, Math.max].map((pick) => logs.reduce((a, b) => pick(a, b)));
  for (let width = NARROWEST; ; width = Math.max(1.25 * width, 0.01)) {
    const groups = new Map<string, number[]>();
    // All pairs of wells share their periods, each of which costs a solve.
    const middles = new Map<number, number[]>();
    const bands = logs.map((log) => Math.floor((log - low) / width));
    readings.forEach(({ pump, well, period }, i) => {
      const key = `${pump} ${well} ${bands[i]}`;
      (groups.get(key) ?? groups.set(key, []).get(key)!).push(i);
      (middles.get(bands[i]) ?? middles.set(bands[i], []).get(bands[i])!).push(period);
    });
    if (groups.size > MOST && width <= high - low) continue;
    for (const periods of middles.values()) periods.sort((a, b) => a - b);
    return Array.from(groups.values(), (members) => {
      const periods = middles.get(bands[members[0]])!;
      return { members, period: periods[periods.length >> 1] };
    });
  }
}

/**
 * One reading that says as much as several do of the drawdown for a unit rate. Its rate is the norm of theirs, so the
 * weights have unit norm, and an error that is equal and independent in each has the same size in it.
 */
function merged(readings: readonly Reading[], period: number): Reading {
  const size = Math.sqrt(readings.reduce((sum, { rate }) => sum + modulus(rate) ** 2, 0));
  let drawdown = { re: 0, im: 0 };
  const covariance: [number, number, number] = [0, 0, 0];
  for (const reading of readings) {
    const weight = scaled(conjugate(reading.rate), 1 / size);
    const [{ re, im }, [a, b, c]] = [weight, reading.covariance ?? [0, 0, 0]];
    drawdown = plus(drawdown, times(weight, reading.drawdown));
    covariance[0] += re * re * a - 2 * re * im * b + im * im * c;
    covariance[1] += re * im * (a - c) + (re * re - im * im) * b;
    covariance[2] += im * im * a + 2 * re * im * b + re * re * c;
  }
  return { ...readings[0], period, rate: { re: size, im: 0 }, drawdown, covariance };
}

const circular = (variance: number): Float64Array => Float64Array.of(variance, 0, 0, variance);

/** Equal noise, the stated covariances, and what the model lacks, which grows with the signal and does not average out. */
function errorsOf(readings: readonly Reading[], noise: number | undefined): ErrorPart[] {
  const size = rootMeanSquare(dataOf(readings));
  const stated = readings.map(({ covariance: [a, b, c] = [0, 0, 0] }) => Float64Array.of(a, b, b, c));
  return [
    {
      shape: readings.map(() => circular(1)),
      level: noise ?? { least: LEVELS.least * size, most: LEVELS.most * size },
    },
    { shape: stated, level: 1 },
    { shape: readings.map(({ drawdown }) => circular(modulus(drawdown) ** 2)), level: LEVELS },
  ];
}

export function reducerOf(readings: readonly Reading[], noise: number | undefined): Survey["forMap"] {
  return (fitted, uniform, options) => {
    // Merging the residuals, not the readings, leaves out the bias from the change with period within a bin.
    const all = difference(dataOf(readings), fitted);
    const residuals = binsOf(readings).map(({ members, period }) =>
      merged(
        members.map((i) => ({ ...readings[i], drawdown: phasorAt(all, i) })),
        period,
      ),
    );
    const base = flowOf(residuals, uniform, options).solve(new Float64Array()).data;
    const reduced = residuals.map((one, i) => ({ ...one, drawdown: plus(one.drawdown, phasorAt(base, i)) }));
    const data = dataOf(reduced);
    const meanSquare = (values: Float64Array): number => (rootMeanSquare(values) ** 2 * values.length) / all.length;
    const withinBins = Math.max(0, meanSquare(all) - meanSquare(dataOf(residuals)));
    return {
      data,
      model: (aquifer, options) => flowOf(reduced, aquifer, options),
      errors: errorsOf(reduced, noise),
      rmse: (values) => Math.sqrt(withinBins + meanSquare(difference(data, values))),
    };
  };
}
