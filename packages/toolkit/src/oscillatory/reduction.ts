// The readings that a map is fitted to, and their errors.
import { difference, rootMeanSquare } from "@ao/core/internal";
import { modulus, conjugate, plus, scaled, times } from "@ao/krylov/internal";
import { LEVELS } from "../hydraulic/error-levels.js";
import type { ErrorPart, Survey } from "../hydraulic/survey.js";
import { dataOf, flowOf, phasorAt, type Reading } from "./readings.js";

/** The most phasors to fit, unless the bands would have to be too wide. */
const MOST = 400;
/** Of a band of ln period. The least holds only repeats, and across more than the most a map's effect would change. */
const WIDTH = { least: 1e-6, most: 0.3 };
/** What the model lacks has the correlation 1/e across this much of ln period. */
const CORRELATION = 1;

/** The two wells in either order, since by reciprocity that does not matter. */
export const pairOf = ({ pump, well }: Reading): string => `${Math.min(pump, well)} ${Math.max(pump, well)}`;

function groupsOf<T>(items: readonly T[], keyOf: (item: T) => string | number): T[][] {
  const groups = new Map<string | number, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item)) ?? [];
    groups.set(keyOf(item), group);
    group.push(item);
  }
  return [...groups.values()];
}

/** The readings by their pair of wells and their band of ln period, each bin with the period that stands for it. */
function binsOf(readings: readonly Reading[]): { members: Reading[]; period: number }[] {
  const sorted = [...readings].sort((a, b) => a.period - b.period);
  const logOf = ({ period }: Reading): number => Math.log(period / sorted[0].period);
  for (let width = WIDTH.least; ; width = Math.max(1.25 * width, 0.01)) {
    const bands = groupsOf(sorted, (reading) => Math.floor(logOf(reading) / width));
    // All pairs share a band's period, since each period costs a solve.
    const bins = bands.flatMap((band) =>
      groupsOf(band, pairOf).map((members) => ({ members, period: band[band.length >> 1].period })),
    );
    if (bins.length <= MOST || width >= WIDTH.most) return groupsOf(bins, ({ members }) => pairOf(members[0])).flat();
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

/** The covariance of ε Φ for one pair of wells, where the complex ε changes slowly with the period. */
function slowShare(readings: readonly Reading[]): Float64Array {
  const rows = readings.flatMap((a) => {
    const entries = readings.map((b) =>
      scaled(
        times(a.drawdown, conjugate(b.drawdown)),
        Math.exp(-Math.abs(Math.log(a.period / b.period)) / CORRELATION),
      ),
    );
    return [...entries.flatMap(({ re, im }) => [re, -im]), ...entries.flatMap(({ re, im }) => [im, re])];
  });
  return Float64Array.from(rows);
}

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
    { shape: groupsOf(readings, pairOf).map(slowShare), level: LEVELS },
  ];
}

export function reducerOf(readings: readonly Reading[], noise: number | undefined): Survey["forMap"] {
  return (fitted, uniform, options) => {
    // Merging the residuals, not the readings, leaves out the bias from the change with period within a bin.
    const all = difference(dataOf(readings), fitted);
    const each = readings.map((reading, i) => ({ ...reading, drawdown: phasorAt(all, i) }));
    const residuals = binsOf(each).map(({ members, period }) => merged(members, period));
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
