// The product with the gain, x += L e. L is by far the filter's largest array, and reading it bounds the product. So it
// is held as pairs of 16-bit integers with a scale for each row, and e is rounded likewise at each frequency. That errs
// by about 1e-4 of a correction, which the next frames see and mend: the state itself stays in float32.
import { PACK, VECTOR } from "../../../fft/assembly/lanes";
import { addScaled, mul, splat, sub } from "../vectors";

const LARGEST: f64 = 32767;
/** Adding this leaves a small float32, rounded to a whole number, in the low bits. */
const ROUNDER: f64 = 12582912;
/** Keeps a vanishing innovation's reciprocal finite, and its unit clear of subnormal numbers. */
const LEAST_PEAK: f64 = 1e-15;

/** The low halves of two vectors' lanes, in pairs. */
function pairs(first: v128, second: v128): v128 {
  return v128.shuffle<i16>(first, second, 0, 8, 2, 10, 4, 12, 6, 14);
}

/**
 * Rounds e = data − `unscale` predicted at one frequency into `to`, as (re, −im) and (im, re) for each channel.
 * Returns the size of its unit. `predicted` has imaginary parts first.
 */
function roundInnovation(
  data: usize,
  predicted: usize,
  unscale: v128,
  channels: usize,
  stride: usize,
  to: usize,
): v128 {
  const end = to + channels * PACK;
  let peak = splat(LEAST_PEAK);
  for (let at = to; at < end; at += PACK, data += stride, predicted += stride) {
    const re = sub(v128.load(data), mul(unscale, v128.load(predicted, VECTOR)));
    const im = sub(v128.load(data, VECTOR), mul(unscale, v128.load(predicted)));
    v128.store(at, re);
    v128.store(at, im, VECTOR);
    // Sizes compare as their bits do, and a NaN then wins, so an overflow still reaches the output.
    peak = i32x4.max_s(peak, i32x4.max_s(f32x4.abs(re), f32x4.abs(im)));
  }
  const scale = f32x4.div(splat(LARGEST), peak);
  const rounder = splat(ROUNDER);
  for (let at = to; at < end; at += PACK) {
    const re = addScaled(rounder, scale, v128.load(at));
    const im = addScaled(rounder, scale, v128.load(at, VECTOR));
    v128.store(at, pairs(re, i32x4.neg(im)));
    v128.store(at, pairs(im, re), VECTOR);
  }
  return mul(peak, splat(1 / LARGEST));
}

/** The bytes of the gain at one pack of frequencies. src/kalman/gains.ts lays them out. */
export function gainBytes(states: usize, channels: usize): usize {
  return states * (channels + 1) * VECTOR;
}

/**
 * Corrects one pack of frequencies of the `states` lines at `state`, which the lines of the predicted slopes follow.
 * `work` holds a pack for each channel, of which there is an even number.
 */
export function correct(
  gain: usize,
  data: usize,
  state: usize,
  states: usize,
  channels: usize,
  stride: usize,
  unscale: v128,
  work: usize,
): void {
  const predicted = state + states * stride;
  const unit = inline.always(roundInnovation(data, predicted, unscale, channels, stride, work));
  const end = work + channels * PACK;
  for (; state < predicted; state += stride) {
    const scale = mul(unit, v128.load(gain));
    gain += VECTOR;
    let re = i32x4.splat(0);
    let im = re;
    for (let at = work; at < end; at += 2 * PACK, gain += 2 * VECTOR) {
      const x = v128.load(gain);
      const y = v128.load(gain, VECTOR);
      re = i32x4.add(re, i32x4.add(i32x4.dot_i16x8_s(x, v128.load(at)), i32x4.dot_i16x8_s(y, v128.load(at, PACK))));
      im = i32x4.add(im, i32x4.dot_i16x8_s(x, v128.load(at, VECTOR)));
      im = i32x4.add(im, i32x4.dot_i16x8_s(y, v128.load(at, PACK + VECTOR)));
    }
    v128.store(state, addScaled(v128.load(state), scale, f32x4.convert_i32x4_s(im)));
    v128.store(state, addScaled(v128.load(state, VECTOR), scale, f32x4.convert_i32x4_s(re)), VECTOR);
  }
}
