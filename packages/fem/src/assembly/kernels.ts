// The loops of assembly. Each handles n cells, whose numbers lie side by side in rows of one array, r.
import type { Binary, Unary } from "../forms/scalars.js";

/** Row `out` from the rows that start at a, b and c. */
export type Kernel = (r: Float64Array, n: number, out: number, a: number, b: number, c: number) => void;

// One loop for each operation: a shared loop with the operation as an argument would not be inlined.
export const KERNELS: Record<Unary | Binary | "select", Kernel> = {
  add(r, n, out, a, b) {
    for (let i = 0; i < n; i++) r[out + i] = r[a + i] + r[b + i];
  },
  subtract(r, n, out, a, b) {
    for (let i = 0; i < n; i++) r[out + i] = r[a + i] - r[b + i];
  },
  multiply(r, n, out, a, b) {
    for (let i = 0; i < n; i++) r[out + i] = r[a + i] * r[b + i];
  },
  divide(r, n, out, a, b) {
    for (let i = 0; i < n; i++) r[out + i] = r[a + i] / r[b + i];
  },
  pow(r, n, out, a, b) {
    for (let i = 0; i < n; i++) r[out + i] = r[a + i] ** r[b + i];
  },
  select(r, n, out, a, b, c) {
    for (let i = 0; i < n; i++) r[out + i] = r[a + i] > 0 ? r[b + i] : r[a + i] <= 0 ? r[c + i] : NaN;
  },
  exp(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.exp(r[a + i]);
  },
  log(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.log(r[a + i]);
  },
  sqrt(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.sqrt(r[a + i]);
  },
  abs(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.abs(r[a + i]);
  },
  sign(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.sign(r[a + i]);
  },
  sin(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.sin(r[a + i]);
  },
  cos(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.cos(r[a + i]);
  },
  tanh(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.tanh(r[a + i]);
  },
};

/** Sums of weighted rows of r: a sparse matrix whose columns are the rows' starts. */
export interface Weights {
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly weights: Float64Array;
  /** Where each sum goes for the first cell. */
  readonly targets: Int32Array;
}

export interface WeightedSum {
  readonly target: number;
  readonly terms: readonly (readonly [row: number, weight: number])[];
}

export function packWeights(sums: readonly WeightedSum[]): Weights {
  const starts = new Int32Array(sums.length + 1);
  sums.forEach(({ terms }, k) => (starts[k + 1] = starts[k] + terms.length));
  const [rows, weights] = [new Int32Array(starts[sums.length]), new Float64Array(starts[sums.length])];
  sums.forEach(({ terms }, k) => terms.forEach((term, t) => ([rows[starts[k] + t], weights[starts[k] + t]] = term)));
  return { starts, rows, weights, targets: Int32Array.from(sums, ({ target }) => target) };
}

/** The cells that `weigh` takes at a time. Rows have room for a multiple of it. */
export const LANES = 8;

/** Writes each sum for each cell, with `stride` from one cell's to the next's. */
export function weigh(r: Float64Array, n: number, sums: Weights, out: Float64Array, stride: number): void {
  const { starts, rows, weights, targets } = sums;
  for (let i = 0; i < n; i += LANES) {
    for (let k = 0; k < targets.length; k++) {
      // prettier-ignore
      let s0 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, s5 = 0, s6 = 0, s7 = 0;
      for (let t = starts[k], end = starts[k + 1]; t < end; t++) {
        const weight = weights[t];
        const at = (rows[t] + i) | 0;
        s0 += weight * r[at];
        s1 += weight * r[(at + 1) | 0];
        s2 += weight * r[(at + 2) | 0];
        s3 += weight * r[(at + 3) | 0];
        s4 += weight * r[(at + 4) | 0];
        s5 += weight * r[(at + 5) | 0];
        s6 += weight * r[(at + 6) | 0];
        s7 += weight * r[(at + 7) | 0];
      }
      let to = targets[k] + i * stride;
      out[to] = s0;
      out[(to += stride)] = s1;
      out[(to += stride)] = s2;
      out[(to += stride)] = s3;
      out[(to += stride)] = s4;
      out[(to += stride)] = s5;
      out[(to += stride)] = s6;
      out[to + stride] = s7;
    }
  }
}
