import type { SparseVector } from "../aquifer/wells.js";
import type { Fields } from "./pencil.js";
import type { Demand, Survey } from "./survey.js";

/** Sizes at which the work is done differently. They do not depend on the machine, so that results do not. */
export interface Limits {
  /** The most bytes of factors that are kept for the next use of the same parameters. */
  readonly keptBytes: number;
  /** About the most bytes for the fields of one batch of shifts, and any factors that are not kept. */
  readonly batchBytes: number;
  /** Up to this many entries, the Jacobian's products use its matrix. */
  readonly denseEntries: number;
}

export const LIMITS: Limits = { keptBytes: 768e6, batchBytes: 192e6, denseEntries: 2 ** 23 };

/** A way to solve (K + σ M) x = b for the pencil's present coefficients. */
export interface Route {
  readonly name: "direct" | "shifted";
  /** The time of `terms` or `fields` for this many loads, by costs.ts. */
  cost(demand: Demand, loadCount: number, result: "terms" | "fields"): number;
  /** Runs work that calls the other methods, and gives back the memory that it took. */
  scope<T>(work: () => T): T;
  /** The complex value of each of a survey's terms, given its sources' loads. */
  terms(survey: Survey, loads: readonly SparseVector[]): Float64Array;
  /** Shows the solutions for some loads, a batch of shifts at a time. */
  fields(demand: Demand, loads: readonly SparseVector[], visit: (fields: Fields) => void): void;
}

/** Splits shifts into the fewest runs that fit in `bytes`. Runs are of even length, to keep two threads busy. */
export function batchesOf(shifts: readonly number[], bytesEach: number, bytes: number): number[][] {
  const count = Math.ceil(shifts.length / Math.max(1, Math.floor(bytes / bytesEach)));
  const length = bytesEach > 4 * LIMITS.batchBytes ? 1 : 2 * Math.ceil(shifts.length / count / 2);
  const batches = [];
  for (let first = 0; first < shifts.length; first += length) batches.push(shifts.slice(first, first + length));
  return batches;
}
