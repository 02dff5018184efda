// Long records, reduced to means over bins of logarithmic time.
import type { PumpingTest } from "../problem/api.js";

export interface RateChange {
  /** In s. */
  readonly from: number;
  /** In m³/s. */
  readonly change: number;
}

export function changesOf(rate: PumpingTest["rate"]): RateChange[] {
  const steps = typeof rate === "number" ? [{ from: 0, rate }] : rate;
  return steps
    .map(({ from, rate }, i) => ({ from, change: rate - (i > 0 ? steps[i - 1].rate : 0) }))
    .filter(({ change }) => change !== 0);
}

/** The time since the last change of rate, or NaN before the first. */
export function sinceChange(changes: readonly RateChange[], time: number): number {
  let last = changes.length - 1;
  while (last >= 0 && changes[last].from >= time) last--;
  return last < 0 ? NaN : time - changes[last].from;
}

/**
 * A rising function of time in which drawdown changes at an even pace: about ln t for one rate, and running fast again
 * after each change, in proportion to its size. `soonest` is the shortest time after a change that is told apart.
 */
export function clockOf(changes: readonly RateChange[], soonest: number): (time: number) => number {
  const largest = changes.reduce((most, { change }) => Math.max(most, Math.abs(change)), 0);
  return (time) => {
    let ticks = 0;
    for (const { from, change } of changes) {
      if (time > from) ticks += Math.abs(change / largest) * Math.log1p((time - from) / soonest);
    }
    return ticks;
  };
}

export interface Bin {
  /** Its readings, as a range of the record's. */
  readonly start: number;
  readonly end: number;
  /** The mean of their clock, and the time at which the clock shows that. */
  readonly tick: number;
  readonly time: number;
}

function timeAt(clock: (time: number) => number, tick: number, low: number, high: number): number {
  for (let i = 0; i < 50 && low < high; i++) {
    const middle = (low + high) / 2;
    if (clock(middle) < tick) low = middle;
    else high = middle;
  }
  return high;
}

/** At most `most` bins of rising times. A record that is no longer keeps its readings. Those before pumping are left out. */
export function binsOf(times: Float64Array, clock: (time: number) => number, most: number): Bin[] {
  const ticks = times.map(clock);
  const first = ticks.findIndex((tick) => tick > 0);
  if (first < 0) return [];
  const startsFor = (width: number): number[] => {
    const starts = [first];
    for (let i = first + 1; i < ticks.length; i++)
      if (ticks[i] - ticks[starts[starts.length - 1]] > width) starts.push(i);
    return starts;
  };
  let starts = startsFor(0);
  // Gaps in a record leave room for narrower bins than its length alone would allow.
  for (let width = (ticks[ticks.length - 1] - ticks[first]) / (4 * most); starts.length > most; width *= 1.2) {
    starts = startsFor(width);
  }
  return starts.map((start, k) => {
    const end = starts[k + 1] ?? ticks.length;
    const tick = meanOver(ticks, { start, end });
    return { start, end, tick, time: timeAt(clock, tick, times[start], times[end - 1]) };
  });
}

export function meanOver(values: Float64Array, { start, end }: Pick<Bin, "start" | "end">): number {
  return values.subarray(start, end).reduce((sum, value) => sum + value, 0) / (end - start);
}
