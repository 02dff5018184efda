import type { Precision } from "@ao/core";
import { checkOptions } from "@ao/core/internal";
import type { FftOptions, FftPlan } from "./api.js";
import { complexLayout, realLayout } from "./layout.js";
import { checkedAxes, checkedNorm, checkedShape } from "./options.js";
import { Plan, PLAN_OPTIONS } from "./plan.js";

function planFourier<P extends Precision>(
  layOut: typeof complexLayout,
  shape: number | readonly number[],
  options: FftOptions<P>,
): FftPlan<P> {
  checkOptions(options, [...PLAN_OPTIONS, "norm"]);
  const lengths = checkedShape(shape);
  return new Plan(layOut(lengths, checkedAxes(lengths, options.axes, 1), checkedNorm(options.norm)), options);
}

/**
 * Plans the transform of complex arrays, X[k] = Σ x[j] exp(−2πi jk / n) along each axis, like NumPy's `fftn` and
 * `ifftn`. Any lengths will do.
 */
export function complexFft<P extends Precision = "float64">(
  shape: number | readonly number[],
  options: FftOptions<P> = {},
): FftPlan<P> {
  return planFourier(complexLayout, shape, options);
}

/**
 * Plans the transform of real arrays, like NumPy's `rfftn` and `irfftn`. Any lengths will do.
 * The last of the `axes`, of n points, has ⌊n / 2⌋ + 1 frequencies in the spectrum: the non-negative ones.
 */
export function realFft<P extends Precision = "float64">(
  shape: number | readonly number[],
  options: FftOptions<P> = {},
): FftPlan<P> {
  return planFourier(realLayout, shape, options);
}
