// With B the weights and D the spreads of the regressions, the correlation is (I − B)⁻¹ D² (I − B)⁻ᵀ.
import type { NdArray } from "@ao/core";
import { checked, symmetric } from "@ao/core/internal";
import type { Prior } from "../api.js";
import { gaussian } from "../gaussian.js";
import { maternCorrelation } from "../matern.js";
import { type Regressions, regressionsOf } from "./regressions.js";

/** The influence of a point on another is not followed further once it is below this. */
const NEGLIGIBLE = 1e-6;

export interface ScatteredOptions {
  /** At each point. */
  readonly sigma: Float64Array;
  readonly range: number;
  readonly smoothness: number;
  readonly mean: number;
}

/** Row i of B, times x. */
function gather({ starts, parents, weights }: Regressions, i: number, x: Float64Array): number {
  let sum = 0;
  for (let at = starts[i], end = starts[i + 1]; at < end; at++) sum += weights[at] * x[parents[at]];
  return sum;
}

/** Adds a multiple of row i of B to x. */
function scatter({ starts, parents, weights }: Regressions, i: number, factor: number, x: Float64Array): void {
  for (let at = starts[i], end = starts[i + 1]; at < end; at++) x[parents[at]] += factor * weights[at];
}

/** The squared norm of row `step` of (I − B)⁻¹ D. `row` is scratch, and is zero before and after. */
function varianceAt(chain: Regressions, step: number, row: Float64Array): number {
  const { spreads } = chain;
  let sum = 0;
  row[step] = 1;
  for (let i = step; i >= 0; i--) {
    const entry = row[i];
    if (entry === 0) continue;
    sum += (entry * spreads[i]) ** 2;
    if (Math.abs(entry) > NEGLIGIBLE) scatter(chain, i, entry, row);
    row[i] = 0;
  }
  return sum;
}

/**
 * A Matérn field at any points, given as (count, coordinates). Its covariance depends on their distances alone, where that
 * of finite elements depends on the cells' shapes too, by a share that matters once data have taken most of the variance.
 */
export function scatteredMatern(points: NdArray, { sigma, range, smoothness, mean }: ScatteredOptions): Prior {
  const correlation = maternCorrelation(smoothness);
  const chain = regressionsOf(points, (distance) => correlation(distance / range));
  const { order, spreads } = chain;
  const size = order.length;
  const work = new Float64Array(size);

  const root = checked({
    rows: size,
    columns: size,
    apply(white, out) {
      for (let i = 0; i < size; i++) work[i] = spreads[i] * white[i] + gather(chain, i, work);
      for (let i = 0; i < size; i++) out[order[i]] = sigma[order[i]] * work[i];
    },
    applyAdjoint(y, out) {
      for (let i = 0; i < size; i++) work[i] = sigma[order[i]] * y[order[i]];
      for (let i = size - 1; i >= 0; i--) scatter(chain, i, work[i], work);
      for (let i = 0; i < size; i++) out[i] = spreads[i] * work[i];
    },
  });
  const covariance = symmetric(size, (x, out) => {
    root.applyAdjoint(x, out);
    root.apply(out, out);
  });
  const precision = symmetric(size, (x, out) => {
    for (let i = 0; i < size; i++) work[i] = x[order[i]] / sigma[order[i]];
    for (let i = size - 1; i >= 0; i--) work[i] = (work[i] - gather(chain, i, work)) / spreads[i] ** 2;
    for (let i = 0; i < size; i++) scatter(chain, i, -work[i], work);
    for (let i = 0; i < size; i++) out[order[i]] = work[i] / sigma[order[i]];
  });
  function variance(): Float64Array {
    const out = new Float64Array(size);
    work.fill(0);
    order.forEach((point, step) => (out[point] = varianceAt(chain, step, work) * sigma[point] ** 2));
    return out;
  }
  return gaussian({ mean: new Float64Array(size).fill(mean), covariance, precision, root, variance });
}
