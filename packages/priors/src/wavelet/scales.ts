// The diagonal prior D of Yudytskiy, Helin and Ramlau (2014, §2.C). The paper adds a bare 2^j to an inverse length;
// here scale j has its frequency, 2^j over the grid's width, so that D has units and follows the grid.
import { vonKarman, type VonKarmanOptions } from "../von-karman.js";

/** The usual factor α on D. A scale's frequency is the top of its band, so D alone understates the variance. */
export const WAVELET_WEIGHT = 0.35;

/** D at each scale from the coarsest, in m⁻⁴, for the coefficients `spacing` · W b of optical path b on `size`² points. */
export function scalePrecisions(size: number, spacing: number, { r0, outerScale }: VonKarmanOptions): Float64Array {
  const plateau = vonKarman({ r0, outerScale }).spectrum(0);
  return Float64Array.from(
    { length: Math.log2(size) },
    (_, scale) => (1 + ((outerScale * 2 ** scale) / (size * spacing)) ** (11 / 3)) / plateau,
  );
}

/** Gives each coefficient the value of its scale, and the scaling coefficient that of the coarsest. */
export function spreadOverScales(perScale: ArrayLike<number>): Float64Array {
  const size = 2 ** perScale.length;
  const values = new Float64Array(size * size);
  for (let scale = perScale.length - 1, width = size; scale >= 0; scale--, width /= 2) {
    for (let row = 0; row < width; row++) values.fill(perScale[scale], row * size, row * size + width);
  }
  return values;
}
