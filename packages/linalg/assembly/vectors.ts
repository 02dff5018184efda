// Kernels on contiguous vectors. The four-row forms read the shared vector once for all four.
import { bytes } from "./matrix";

function sumLanes<T>(sums: v128): T {
  if (sizeof<T>() === 8) return <T>(f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1));
  const pairs = f32x4.add(sums, v128.shuffle<f32>(sums, sums, 2, 3, 0, 1));
  return <T>(f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1));
}

/** Finishes a dot product whose vector part, up to byte `at`, is in `sums`. */
function finishDot<T>(sums: v128, x: usize, y: usize, at: usize, end: usize): T {
  let total = inline.always(sumLanes<T>(sums));
  for (; at < end; at += sizeof<T>()) total += load<T>(x + at) * load<T>(y + at);
  return total;
}

export function dot<T>(x: usize, y: usize, length: i32): T {
  const end = bytes<T>(length);
  const vectorEnd = end & ~15;
  let sums = v128.splat<T>(0);
  let at: usize = 0;
  for (; at < vectorEnd; at += 16) sums = v128.add<T>(sums, v128.mul<T>(v128.load(x + at), v128.load(y + at)));
  return inline.always(finishDot<T>(sums, x, y, at, end));
}

/** out[i] −= rowᵢ · x for four rows. */
export function subtractFourDots<T>(
  out: usize,
  row0: usize,
  row1: usize,
  row2: usize,
  row3: usize,
  x: usize,
  length: i32,
): void {
  const end = bytes<T>(length);
  const vectorEnd = end & ~15;
  let sums0 = v128.splat<T>(0);
  let sums1 = sums0;
  let sums2 = sums0;
  let sums3 = sums0;
  let at: usize = 0;
  for (; at < vectorEnd; at += 16) {
    const shared = v128.load(x + at);
    sums0 = v128.add<T>(sums0, v128.mul<T>(shared, v128.load(row0 + at)));
    sums1 = v128.add<T>(sums1, v128.mul<T>(shared, v128.load(row1 + at)));
    sums2 = v128.add<T>(sums2, v128.mul<T>(shared, v128.load(row2 + at)));
    sums3 = v128.add<T>(sums3, v128.mul<T>(shared, v128.load(row3 + at)));
  }
  subtract<T>(out, inline.always(finishDot<T>(sums0, row0, x, at, end)));
  subtract<T>(out + sizeof<T>(), inline.always(finishDot<T>(sums1, row1, x, at, end)));
  subtract<T>(out + 2 * sizeof<T>(), inline.always(finishDot<T>(sums2, row2, x, at, end)));
  subtract<T>(out + 3 * sizeof<T>(), inline.always(finishDot<T>(sums3, row3, x, at, end)));
}

export function subtract<T>(address: usize, value: T): void {
  store<T>(address, load<T>(address) - value);
}

/** y −= factor · row. */
export function subtractRow<T>(y: usize, row: usize, factor: T, length: i32): void {
  const end = bytes<T>(length);
  const vectorEnd = end & ~15;
  const factors = v128.splat<T>(factor);
  let at: usize = 0;
  for (; at < vectorEnd; at += 16) {
    v128.store(y + at, v128.sub<T>(v128.load(y + at), v128.mul<T>(factors, v128.load(row + at))));
  }
  for (; at < end; at += sizeof<T>()) subtract<T>(y + at, factor * load<T>(row + at));
}

/** y −= Σ factors[i] · rowᵢ over four rows. */
export function subtractFourRows<T>(
  y: usize,
  row0: usize,
  row1: usize,
  row2: usize,
  row3: usize,
  factors: usize,
  length: i32,
): void {
  const end = bytes<T>(length);
  const vectorEnd = end & ~15;
  const factor0 = v128.load_splat<T>(factors);
  const factor1 = v128.load_splat<T>(factors, sizeof<T>());
  const factor2 = v128.load_splat<T>(factors, 2 * sizeof<T>());
  const factor3 = v128.load_splat<T>(factors, 3 * sizeof<T>());
  let at: usize = 0;
  for (; at < vectorEnd; at += 16) {
    const first = v128.add<T>(v128.mul<T>(factor0, v128.load(row0 + at)), v128.mul<T>(factor1, v128.load(row1 + at)));
    const second = v128.add<T>(v128.mul<T>(factor2, v128.load(row2 + at)), v128.mul<T>(factor3, v128.load(row3 + at)));
    v128.store(y + at, v128.sub<T>(v128.load(y + at), v128.add<T>(first, second)));
  }
  for (; at < end; at += sizeof<T>()) {
    subtract<T>(y + at, v128.extract_lane<T>(factor0, 0) * load<T>(row0 + at));
    subtract<T>(y + at, v128.extract_lane<T>(factor1, 0) * load<T>(row1 + at));
    subtract<T>(y + at, v128.extract_lane<T>(factor2, 0) * load<T>(row2 + at));
    subtract<T>(y + at, v128.extract_lane<T>(factor3, 0) * load<T>(row3 + at));
  }
}
