import { InputError, type Precision } from "@ao/core";
import { checkInteger, checkOptions, describe, formatShape } from "@ao/core/internal";
import type { Wavelet, WaveletOptions, WaveletPlan } from "./api.js";
import { daubechies } from "./daubechies.js";
import { waveletLayout } from "./layout.js";
import { checkedAxes, checkedShape } from "./options.js";
import { Plan, PLAN_OPTIONS } from "./plan.js";

const MAX_ORDER = 38;

function orderOf(wavelet: Wavelet): number {
  const order = typeof wavelet === "string" ? Number(/^db([1-9]\d?)$/.exec(wavelet)?.[1]) : NaN;
  if (order <= MAX_ORDER) return order;
  throw new InputError(`wavelet is ${describe(wavelet)}, expected one of "db1" to "db${MAX_ORDER}".`);
}

const factorsOfTwo = (length: number): number => 31 - Math.clz32(length & -length);

/** The low-pass filter l, whose taps sum to √2. With L taps, the high-pass filter is h[q] = (−1)^q l[L − 1 − q]. */
export function waveletFilter(wavelet: Wavelet): Float64Array {
  return daubechies(orderOf(wavelet)).slice();
}

/**
 * Plans the orthonormal wavelet transform of real, periodic arrays. Each level puts the smooth part in the first half
 * of each axis and the detail in the second, and the next level works on the corner that is smooth along all of them.
 * The coefficients are those of PyWavelets' `wavedecn` in mode "periodization", laid out by its `coeffs_to_array`.
 */
export function waveletTransform<P extends Precision = "float64">(
  shape: number | readonly number[],
  wavelet: Wavelet,
  options: WaveletOptions<P> = {},
): WaveletPlan<P> {
  checkOptions(options, [...PLAN_OPTIONS, "levels"]);
  const order = orderOf(wavelet);
  const lengths = checkedShape(shape);
  const axes = checkedAxes(lengths, options.axes, 1);
  const halved = axes.map((axis) => lengths[axis]);
  const most = Math.min(...halved.map(factorsOfTwo));
  // No levels at all would quietly return the signal, which is right only for a single point.
  const { levels = halved.every((length) => length === 1) ? 0 : Math.max(1, most) } = options;
  checkInteger("levels", levels, 0);
  if (levels > most) {
    throw new InputError(
      `The axes to transform have lengths ${formatShape(halved)}, expected multiples of ${2 ** levels} for ${levels} ${levels === 1 ? "level" : "levels"}.`,
    );
  }
  return Object.assign(new Plan<P>(waveletLayout(lengths, axes, order, levels), options), { levels });
}
