// From what drives a record and when it is read, to shifts and their weights.
import type { Complex } from "@ao/core";
import { conjugate, minus, over, plus, scaled, times as product } from "@ao/krylov/internal";
import type { Contour } from "./api.js";
import { exp, IMPULSE } from "./kernels.js";
import { type Exponential, exponentialTransform, lagOf, type Onset } from "./rates.js";
import { contourWindows, findWindow, fittedWindows, type Lags, type Window } from "./windows.js";

/** The response to one source, at some times. */
export interface Series {
  readonly onsets: readonly Onset[];
  readonly times: ArrayLike<number>;
}

/** One window's part in a series. */
export interface WeightBlock {
  /** Indices into the plan's shifts. */
  readonly shifts: Int32Array;
  /** Indices into the series' times. */
  readonly rows: Int32Array;
  /** (rows, shifts), complex. */
  readonly weights: Float64Array;
}

export interface Plan {
  readonly shifts: readonly Complex[];
  /** Whether the shifts serve other times of a series that was planned for. */
  readonly covers: (series: Series) => boolean;
  weigh(series: Series): WeightBlock[];
}

function eachLag({ onsets, times }: Series, visit: (lag: number, row: number, onset: number) => void): void {
  for (let row = 0; row < times.length; row++) {
    for (let onset = 0; onset < onsets.length; onset++) {
      const lag = lagOf(times[row], onsets[onset].from);
      if (lag > 0) visit(lag, row, onset);
    }
  }
}

/**
 * The response to a exp(p t) is a (exp(p t) − exp(−λ t)) / (p + λ). With the window's Σ w / (z + λ) for exp(−λ t),
 * partial fractions turn it into weights on the same shifts and one on p, whether or not a contour would enclose p.
 */
function addPole(window: Window, pole: Exponential, lag: number, out: Float64Array, offset: number, own: number): void {
  const impulse = new Float64Array(2 * window.shifts.length);
  window.weightsOf(IMPULSE)(lag, 1, impulse, 0);
  const add = (at: number, { re, im }: Complex): void => {
    out[at] += re;
    out[at + 1] += im;
  };
  let missed = exp(scaled(pole.exponent, lag));
  window.shifts.forEach((z, k) => {
    const w = { re: impulse[2 * k], im: impulse[2 * k + 1] };
    add(offset + 2 * k, product(w, exponentialTransform(pole, z)));
    const pair = plus(over(w, minus(z, pole.exponent)), over(conjugate(w), minus(conjugate(z), pole.exponent)));
    missed = minus(missed, scaled(pair, 0.5));
  });
  add(own, product(pole.amplitude, missed));
}

/** Shifts for all the series at once: those of a contour, or as few as meet a tolerance. */
export function planShifts(all: readonly Series[], rule: Contour | number): Plan {
  const lags: Lags = (visit) => all.forEach((series) => eachLag(series, visit));
  const onsets = [...new Set(all.flatMap((series) => series.onsets))];
  const windows =
    typeof rule === "number"
      ? fittedWindows(lags, new Set(onsets.map(({ kernel }) => kernel)), rule)
      : contourWindows(lags, rule);

  const shifts: Complex[] = [];
  const indices = windows.map((window) => window.shifts.map((shift) => shifts.push(shift) - 1));
  const indexOf = (p: Complex): number => shifts.findIndex(({ re, im }) => re === p.re && im === p.im);
  for (const { pole } of onsets) if (pole && indexOf(pole.exponent) < 0) shifts.push(pole.exponent);

  function weigh(series: Series): WeightBlock[] {
    const poleOf = series.onsets.map(({ pole }) => (pole ? indexOf(pole.exponent) : -1));
    const poles = [...new Set(poleOf.filter((index) => index >= 0))];
    const rowsOf = windows.map((): number[] => []);
    eachLag(series, (lag, row) => {
      const rows = rowsOf[findWindow(windows, lag)];
      if (rows[rows.length - 1] !== row) rows.push(row);
    });
    return windows.flatMap((window, w) => {
      const rows = Int32Array.from(rowsOf[w]);
      if (rows.length === 0) return [];
      const used = Int32Array.from([...indices[w], ...poles]);
      const weights = new Float64Array(2 * rows.length * used.length);
      const adders = series.onsets.map(({ kernel }) => window.weightsOf(kernel));
      const times = new Float64Array(rows).map((row) => series.times[row]);
      eachLag({ onsets: series.onsets, times }, (lag, row, onset) => {
        if (lag < window.first || lag > window.last) return;
        const { size, pole } = series.onsets[onset];
        const offset = 2 * row * used.length;
        if (pole) addPole(window, pole, lag, weights, offset, offset + 2 * used.lastIndexOf(poleOf[onset]));
        else adders[onset](lag, size, weights, offset);
      });
      return [{ shifts: used, rows, weights }];
    });
  }

  function covers(series: Series): boolean {
    let covered = true;
    eachLag(series, (lag) => (covered &&= findWindow(windows, lag) >= 0));
    return covered;
  }

  return { shifts, covers, weigh };
}

/** A complex weight for each of the plan's shifts, at one time. */
export function weightsAt(plan: Plan, onsets: readonly Onset[], time: number): Float64Array {
  const all = new Float64Array(2 * plan.shifts.length);
  for (const { shifts, weights } of plan.weigh({ onsets, times: [time] })) {
    weights.forEach((weight, i) => (all[2 * shifts[i >> 1] + (i & 1)] += weight));
  }
  return all;
}
