// What no aquifer would do, and a mistake in the records would: each well's record is judged against the rates.
import { describe, rounded } from "@ao/core/internal";
import type { RateStep } from "../api.js";
import type { ReadingSet } from "./api.js";

interface Point {
  readonly time: number;
  readonly drawdown: number;
  /** Its place in its set. */
  readonly index: number;
}

/** One well's readings from one source. */
interface WellRecord {
  readonly set: ReadingSet;
  readonly well: string;
  /** By rising time. */
  readonly points: readonly Point[];
  /** In the order of the source. */
  readonly written: readonly Point[];
}

/** How far a record may stray from the truth, in m. */
interface Allowance {
  readonly drift: number;
  readonly noise: number;
}

/** A drift within this share of the test's largest drawdown, and within this many metres, says nothing of the sign. */
const DRIFT_SHARE = 0.02;
const MOST_DRIFT = 0.02;
/** How many standard errors from zero a mean must be. It is generous, as a short record gives its noise roughly. */
const STANDARD_ERRORS = 6;
/** A head that stays this many times further from zero than it moves is taken for a level. */
const LEVEL_RATIO = 5;
/** This many jumps between two runs of readings show that they are not one curve. */
const MOST_JUMPS = 3;
/** A shorter record does not show its noise. */
const FEWEST_FOR_SCATTER = 5;

const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);
const median = (values: readonly number[]): number => Float64Array.from(values).sort()[(values.length - 1) >> 1];

function recordsOf(set: ReadingSet): WellRecord[] {
  const byWell = new Map<string, Point[]>();
  set.readings.forEach(({ well, time, drawdown }, index) => {
    if (!byWell.has(well)) byWell.set(well, []);
    byWell.get(well)?.push({ time, drawdown, index });
  });
  return [...byWell].map(([well, written]) => ({
    set,
    well,
    written,
    points: [...written].sort((a, b) => a.time - b.time),
  }));
}

/** The deviation of white noise on a smooth curve, from the median of its second differences, whose variance is 6σ². */
function scatterOf(points: readonly Point[]): number {
  if (points.length < FEWEST_FOR_SCATTER) return 0;
  const values = points.map(({ drawdown }) => drawdown);
  const bends = values.slice(2).map((value, i) => Math.abs(value - 2 * values[i + 1] + values[i]));
  return median(bends) / (0.6745 * Math.sqrt(6));
}

/** A change of level is zero until the pump starts. */
function checkDatum({ set, well, points }: WellRecord, start: number, { drift, noise }: Allowance): void {
  const values = points.map(({ drawdown }) => drawdown);
  const range = largest(values) + largest(values.map((value) => -value));
  const resting = points.filter(({ time }) => time <= start);
  const offset = resting.length > 0 ? Math.abs(median(resting.map(({ drawdown }) => drawdown))) : 0;
  const fix = "subtract the level at rest";
  if (offset > Math.max(drift + STANDARD_ERRORS * noise, range / 2)) {
    const found = `the well ${describe(well)} reads ${rounded(offset, 4)} m from zero before pumping starts`;
    throw set.error(points[0].index, `${found}, expected a drawdown of 0; if these are levels or depths, ${fix}`);
  }
  const nearest = -largest(values.map((value) => -Math.abs(value)));
  if (set.mayBeLevel && points.length > 2 && nearest > Math.max(drift, LEVEL_RATIO * range)) {
    const found = `the head of the well ${describe(well)} stays ${rounded(nearest, 4)} m or more from zero, as a level would`;
    throw set.error(points[0].index, `${found}; ${fix}, or say positive: up if these are changes`);
  }
}

/**
 * While every rate so far has had one sign, so has the drawdown, in recovery too (the maximum principle). Once water has
 * been both pumped and injected, either sign is possible.
 */
function checkSign({ set, well, points }: WellRecord, steps: readonly RateStep[], { drift, noise }: Allowance): void {
  const sign = Math.sign(steps[0].rate);
  const end = steps.find(({ rate }) => rate * sign < 0)?.from ?? Infinity;
  const judged = points.filter(({ time }) => time > steps[0].from && time <= end);
  const values = judged.map(({ drawdown }) => -sign * drawdown);
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const doubt = (STANDARD_ERRORS * noise) / Math.sqrt(values.length);
  const worst = largest(values);
  if (!(mean > Math.max(drift, doubt)) || worst < largest(values.map((value) => -value))) return;
  const [moves, cause] = sign > 0 ? ["rises", "pumped out"] : ["falls", "injected"];
  const found = `the water in the well ${describe(well)} ${moves} by ${rounded(worst, 4)} m while it is ${cause}`;
  const fix = `say positive: ${set.isUpward ? "down" : "up"} if the values grow as the water ${set.isUpward ? "falls" : "rises"}`;
  const other = set.mayBeLevel
    ? "subtract the level at rest if they are levels"
    : `give a ${sign > 0 ? "negative rate for injection" : "positive rate for pumping"}`;
  throw set.error(
    judged[values.indexOf(worst)].index,
    `the drawdown has the wrong sign, as ${found}; ${fix}, or ${other}`,
  );
}

/** Readings far apart at about the same time are of two tests, or of a recovery whose clock starts again. */
function checkClock({ set, well, points, written }: WellRecord, { drift, noise }: Allowance): void {
  const values = points.map(({ drawdown }) => drawdown);
  const allowed = Math.max(drift + 2 * STANDARD_ERRORS * noise, largest(values.map(Math.abs)) / 2);
  // A run ends where the time goes back. Rows in no order have runs too short to compare.
  const restarts = written.filter(({ time }, i) => i > 0 && time < written[i - 1].time).map(({ index }) => index);
  const runOf = (index: number): number => restarts.findLastIndex((start) => start <= index);
  const hasRuns = restarts.length < points.length / 4;
  let jumps = 0;
  for (let i = 1; i < points.length; i++) {
    const [a, b] = [points[i - 1], points[i]];
    if (Math.abs(a.drawdown - b.drawdown) <= allowed) continue;
    if (a.time < b.time && !(hasRuns && runOf(a.index) !== runOf(b.index) && ++jumps === MOST_JUMPS)) continue;
    const [first, second] = [a, b].map(({ time, drawdown }) => `${rounded(drawdown, 4)} m at ${rounded(time, 4)} s`);
    const expected = "expected one test, on a clock that runs on through recovery";
    throw set.error(Math.max(a.index, b.index), `the well ${describe(well)} reads ${first} and ${second}, ${expected}`);
  }
}

/** Checks a test's records. `steps` start with the first rate that is not 0, and `noise` is in m. */
export function checkRecords(sets: readonly ReadingSet[], steps: readonly RateStep[], noise = 0): void {
  const records = sets.flatMap(recordsOf);
  const peak = largest(sets.map(({ readings }) => largest(readings.map(({ drawdown }) => Math.abs(drawdown)))));
  const drift = Math.min(DRIFT_SHARE * peak, MOST_DRIFT);
  // By time, two runs of readings look like one noisy one; as written, so do rows in no order.
  const scatters = records.map(({ points, written }) => Math.min(scatterOf(points), scatterOf(written)));
  // A short record may look quieter than it is.
  const usual = Math.max(noise, median(scatters));
  // The bends of a sparse curve pass for noise, but noise would also have taken some readings to the right side.
  const sign = Math.sign(steps[0].rate);
  const rightSide = largest(records.map(({ points }) => largest(points.map(({ drawdown }) => sign * drawdown))));
  const mostNoise = Math.max(noise, rightSide);
  records.forEach((record, k) => {
    const own = record.points.length < FEWEST_FOR_SCATTER ? drift : scatters[k];
    const allowance = { drift, noise: Math.max(usual, own) };
    checkDatum(record, steps[0].from, allowance);
    checkSign(record, steps, { drift, noise: Math.min(allowance.noise, mostNoise) });
    checkClock(record, allowance);
  });
}
