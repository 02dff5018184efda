// What no aquifer would do, and a mistake in the records would: each well's record is judged against the rates.
import { describe } from "@ao/core/internal";
import type { RateStep } from "../api.js";
import type { ReadingSet } from "./api.js";

/** One well's readings from one source, by rising time. `index` is a reading's place in the set. */
interface WellRecord {
  readonly set: ReadingSet;
  readonly well: string;
  readonly points: { readonly time: number; readonly drawdown: number; readonly index: number }[];
}

/** A drift within this share of the test's largest drawdown, and within this many metres, says nothing of the sign. */
const DRIFT_SHARE = 0.02;
const MOST_DRIFT = 0.02;
/** How many standard errors from zero a mean must be. */
const STANDARD_ERRORS = 4;
/** A head that stays this many times further from zero than it moves is taken for a level. */
const LEVEL_RATIO = 5;

const rounded = (value: number): number => Number(value.toPrecision(4));
const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);
const median = (values: readonly number[]): number => Float64Array.from(values).sort()[values.length >> 1];

function recordsOf(set: ReadingSet): WellRecord[] {
  const records = new Map<string, WellRecord>();
  set.readings.forEach(({ well, time, drawdown }, index) => {
    if (!records.has(well)) records.set(well, { set, well, points: [] });
    records.get(well)?.points.push({ time, drawdown, index });
  });
  for (const { points } of records.values()) points.sort((a, b) => a.time - b.time);
  return [...records.values()];
}

/** The deviation of white noise on a smooth curve, from the median of its second differences, whose variance is 6σ². */
function scatterOf(values: readonly number[]): number {
  if (values.length < 5) return 0;
  const bends = values.slice(2).map((value, i) => Math.abs(value - 2 * values[i + 1] + values[i]));
  return median(bends) / (0.6745 * Math.sqrt(6));
}

/** A change of level is zero until the pump starts. */
function checkDatum({ set, well, points }: WellRecord, start: number, slack: number): void {
  const values = points.map(({ drawdown }) => drawdown);
  const range = largest(values) + largest(values.map((value) => -value));
  const resting = points.filter(({ time }) => time <= start);
  const offset = resting.length > 0 ? Math.abs(median(resting.map(({ drawdown }) => drawdown))) : 0;
  const fix = "subtract the level at rest";
  if (offset > Math.max(slack, range / 4, STANDARD_ERRORS * scatterOf(values))) {
    const found = `the well ${describe(well)} reads ${rounded(offset)} m from zero before pumping starts`;
    throw set.error(points[0].index, `${found}, expected a drawdown of 0; if these are levels or depths, ${fix}`);
  }
  const nearest = -largest(values.map((value) => -Math.abs(value)));
  if (set.mayBeLevel && points.length > 2 && nearest > Math.max(slack, LEVEL_RATIO * range)) {
    const found = `the head of the well ${describe(well)} stays ${rounded(nearest)} m or more from zero, as a level would`;
    throw set.error(points[0].index, `${found}; ${fix}, or say positive: up if these are changes`);
  }
}

/**
 * While every rate so far has had one sign, so has the drawdown, in recovery too (the maximum principle). Once water has
 * been both pumped and injected, either sign is possible.
 */
function checkSign({ set, well, points }: WellRecord, steps: readonly RateStep[], slack: number, noise?: number): void {
  const sign = Math.sign(steps[0].rate);
  const end = steps.find(({ rate }) => rate * sign < 0)?.from ?? Infinity;
  const judged = points.filter(({ time }) => time > steps[0].from && time <= end);
  const values = judged.map(({ drawdown }) => -sign * drawdown);
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const doubt = (STANDARD_ERRORS * (noise ?? scatterOf(values))) / Math.sqrt(values.length);
  const worst = largest(values);
  if (!(mean > Math.max(slack, doubt)) || worst < largest(values.map((value) => -value))) return;
  const [moves, cause] = sign > 0 ? ["rises", "pumped out"] : ["falls", "injected"];
  const found = `the water in the well ${describe(well)} ${moves} by ${rounded(worst)} m while it is ${cause}`;
  const fix = `say positive: ${set.isUpward ? "down" : "up"} if the values grow as the water ${set.isUpward ? "falls" : "rises"}`;
  const other = set.mayBeLevel
    ? "subtract the level at rest if they are levels"
    : `give a ${sign > 0 ? "negative rate for injection" : "positive rate for pumping"}`;
  throw set.error(
    judged[values.indexOf(worst)].index,
    `the drawdown has the wrong sign, as ${found}; ${fix}, or ${other}`,
  );
}

/** Two far different readings at one time are of two tests, or of a recovery whose clock starts again. */
function checkRepeats({ set, well, points }: WellRecord, slack: number): void {
  const values = points.map(({ drawdown }) => drawdown);
  const allowed = Math.max(slack, largest(values.map(Math.abs)) / 2);
  for (let i = 1; i < points.length; i++) {
    if (points[i].time !== points[i - 1].time || Math.abs(values[i] - values[i - 1]) <= allowed) continue;
    const found = `the well ${describe(well)} reads both ${rounded(values[i - 1])} m and ${rounded(values[i])} m at ${points[i].time} s`;
    throw set.error(points[i].index, `${found}, expected one test on one clock that runs on through recovery`);
  }
}

/** Checks a test's records. `steps` start with the first rate that is not 0, and `noise` is in m. */
export function checkRecords(sets: readonly ReadingSet[], steps: readonly RateStep[], noise?: number): void {
  const records = sets.flatMap(recordsOf);
  const peak = largest(sets.map(({ readings }) => largest(readings.map(({ drawdown }) => Math.abs(drawdown)))));
  const slack = Math.min(DRIFT_SHARE * peak, MOST_DRIFT);
  for (const record of records) {
    const scatter = STANDARD_ERRORS * (noise ?? 0);
    checkDatum(record, steps[0].from, Math.max(slack, scatter));
    checkSign(record, steps, slack, noise);
    // A record that is lost in the noise differs from itself as much as it likes.
    checkRepeats(record, Math.max(peak / 4, scatter));
  }
}
