// The times since each change of rate fall into windows, and each window has shifts of its own.
import type { Complex } from "@ao/core";
import { scaled, times } from "@ao/krylov/internal";
import { transpose } from "@ao/linalg";
import type { Contour } from "./api.js";
import {
  fitShifts,
  fittingEigenvalues,
  project,
  type Response,
  sampleBasis,
  sampleResponses,
} from "./fitted-shifts.js";
import { exp, IMPULSE, type Kernel, STEP } from "./kernels.js";

/** Adds `factor` times the complex weight of each shift for one time, from `out[offset]` on. */
export type WeightAdder = (time: number, factor: number, out: Float64Array, offset: number) => void;

export interface Window {
  readonly first: number;
  readonly last: number;
  readonly shifts: readonly Complex[];
  weightsOf(kernel: Kernel): WeightAdder;
}

/** Calls its argument with every time that the windows must hold. */
export type Lags = (visit: (lag: number) => void) => void;

/** Bridging a gap of a decade costs as many shifts as starting a new window does. */
const MAX_GAP = 20;
const MAX_RATIO = 1e8;

/** Weights are smooth in ln t. Interpolation from this many entries of a table of this spacing is good to 1e-13. */
const STENCIL = 8;
const SPACING = 0.025;
/** The leading coefficients of Lagrange's polynomials for the points 0 to 7. */
const LAGRANGE = Float64Array.from([-5040, 720, -240, 144, -144, 240, -720, 5040], (product) => 1 / product);

interface Range {
  first: number;
  last: number;
}

/** Joins each of a rising list of ranges to the one before it, where `joins` allows. */
function merge(ranges: Range[], joins: (open: Range, next: Range) => boolean): Range[] {
  const merged: Range[] = [];
  for (const next of ranges.sort((a, b) => a.first - b.first)) {
    const open = merged.at(-1);
    if (open && joins(open, next)) open.last = next.last;
    else merged.push(next);
  }
  return merged;
}

export function contourWindows(lags: Lags, { nodes, ratio }: Contour): Window[] {
  const distinct = new Set<number>();
  lags((lag) => distinct.add(lag));
  const instants = [...distinct].map((time) => ({ first: time, last: time }));
  return merge(instants, (open, next) => next.last <= open.first * ratio * (1 + 1e-12)).map(({ first, last }) => {
    const shifts = nodes.map(({ node }) => scaled(node, 1 / first));
    const weightsOf = (kernel: Kernel): WeightAdder => {
      const factors = nodes.map(({ weight }, k) => times(scaled(weight, 1 / first), kernel.transform(shifts[k])));
      return (time, factor, out, offset) =>
        shifts.forEach((shift, k) => {
          const { re, im } = times(factors[k], exp(scaled(shift, time)));
          out[offset + 2 * k] += factor * re;
          out[offset + 2 * k + 1] += factor * im;
        });
    };
    return { first, last, shifts, weightsOf };
  });
}

/** Adds to `out` a combination of four rows of a table, from the entry `at` on. */
function addRows(
  table: Float64Array,
  at: number,
  width: number,
  c: Float64Array,
  from: number,
  out: Float64Array,
  offset: number,
): void {
  const c0 = c[from],
    c1 = c[from + 1],
    c2 = c[from + 2],
    c3 = c[from + 3];
  for (let k = 0; k < width; k++, at++) {
    out[offset + k] +=
      c0 * table[at] + c1 * table[at + width] + (c2 * table[at + 2 * width] + c3 * table[at + 3 * width]);
  }
}

/** Interpolates in a table whose row i is for the time exp(SPACING (i − STENCIL / 2)) `first`. */
function interpolator(table: Float64Array, width: number, first: number): WeightAdder {
  const c = new Float64Array(STENCIL);
  return (time, factor, out, offset) => {
    const place = Math.log(time / first) / SPACING + 1;
    const row = place | 0;
    const x = place - row + STENCIL / 2 - 1;
    for (let i = 0, product = factor; i < STENCIL; product *= x - i++) c[i] = product * LAGRANGE[i];
    for (let i = STENCIL - 1, product = 1; i >= 0; product *= x - i--) c[i] *= product;
    for (let i = 0; i < STENCIL; i += 4) addRows(table, (row + i) * width, width, c, i, out, offset);
  };
}

function fittedWindow(first: number, last: number, kernels: ReadonlySet<Kernel>, tolerance: number): Window {
  const ratio = last / first;
  // The impulse response is 1 − λ times the step response, so its weights are the step's times z, with twice the error.
  const fitted = new Set([...kernels].map((kernel) => (kernel === IMPULSE ? STEP : kernel)));
  const inUnits =
    (kernel: Kernel): Response =>
    (time) => {
      const response = kernel.response(time * last);
      return (lambda) => response(lambda / last) / last;
    };
  const nodes = fitShifts([...fitted].map(inUnits), ratio, kernels.has(IMPULSE) ? tolerance / 2 : tolerance);
  const shifts = nodes.map((node) => scaled(node, 1 / last));
  const lambdas = fittingEigenvalues(ratio, nodes.length);
  const tableTimes = Array.from(
    { length: Math.ceil(Math.log(ratio) / SPACING) + STENCIL + 2 },
    (_, i) => Math.exp(SPACING * (i - STENCIL / 2)) / ratio,
  );
  const tableOf = (kernel: Kernel): Float64Array => {
    const targets = sampleResponses(lambdas, tableTimes.map(inUnits(kernel === IMPULSE ? STEP : kernel)));
    const table = transpose(project(sampleBasis(lambdas, nodes), targets).weights).data;
    for (let at = 0; kernel === IMPULSE && at < table.length; at += 2) {
      const { re, im } = times({ re: table[at], im: table[at + 1] }, shifts[(at / 2) % shifts.length]);
      [table[at], table[at + 1]] = [re, im];
    }
    return table;
  };
  const adders = new Map<Kernel, WeightAdder>();
  const weightsOf = (kernel: Kernel): WeightAdder => {
    const adder = adders.get(kernel) ?? interpolator(tableOf(kernel), 2 * shifts.length, first);
    adders.set(kernel, adder);
    return adder;
  };
  return { first, last, shifts, weightsOf };
}

export function fittedWindows(lags: Lags, kernels: ReadonlySet<Kernel>, tolerance: number): Window[] {
  // The least and the greatest of each decade show every gap that matters, with no need to sort millions of times.
  const decades = new Map<number, Range>();
  lags((lag) => {
    const decade = Math.floor(Math.log10(lag));
    const range = decades.get(decade);
    if (!range) decades.set(decade, { first: lag, last: lag });
    else if (lag < range.first) range.first = lag;
    else if (lag > range.last) range.last = lag;
  });
  const joins = (open: Range, next: Range): boolean =>
    next.first <= MAX_GAP * open.last && next.last <= MAX_RATIO * open.first;
  return merge([...decades.values()], joins).map(({ first, last }) => fittedWindow(first, last, kernels, tolerance));
}

/** The index of the window that holds a time, or −1. */
export function findWindow(windows: readonly Window[], time: number): number {
  let [low, high] = [0, windows.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (time > windows[middle].last) low = middle + 1;
    else high = middle;
  }
  return time >= windows[low]?.first && time <= windows[low].last ? low : -1;
}
