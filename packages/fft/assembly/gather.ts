// Moves sequences of interleaved complex numbers into the lanes of packs, and back. Strides are in bytes.
// `exchange` swaps real and imaginary parts on the way, which turns the forward transform between into the inverse.
import { complexSize } from "./interleaved";
import { laneCount, PACK, VECTOR } from "./lanes";

/** Columns move this many packs at a time. Rows far apart miss the cache, and neighbouring lines come cheaper. */
export const STRIP_PACKS: usize = 8;

export function stripWidth<T>(): usize {
  return STRIP_PACKS * laneCount<T>();
}

/** How many groups of `laneCount` hold `count` sequences. */
export function groupCount<T>(count: usize): usize {
  return (count + laneCount<T>() - 1) / laneCount<T>();
}

/** The bytes to set aside for `length` packs. The spare ones round up to whole squares, and stagger cache sets. */
export function paddedPacks(length: usize): f64 {
  return <f64>(((length + 3) & ~3) + 2) * <f64>PACK;
}

function realOffset(exchange: bool): usize {
  return exchange ? VECTOR : 0;
}

function evenLanes<T>(a: v128, b: v128): v128 {
  return sizeof<T>() === 8 ? v128.shuffle<f64>(a, b, 0, 2) : v128.shuffle<f32>(a, b, 0, 2, 4, 6);
}

function oddLanes<T>(a: v128, b: v128): v128 {
  return sizeof<T>() === 8 ? v128.shuffle<f64>(a, b, 1, 3) : v128.shuffle<f32>(a, b, 1, 3, 5, 7);
}

function zipLow<T>(a: v128, b: v128): v128 {
  return sizeof<T>() === 8 ? v128.shuffle<f64>(a, b, 0, 2) : v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

function zipHigh<T>(a: v128, b: v128): v128 {
  return sizeof<T>() === 8 ? v128.shuffle<f64>(a, b, 1, 3) : v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

function split<T>(from: usize, re: usize, im: usize): void {
  const a = v128.load(from);
  const b = v128.load(from, VECTOR);
  v128.store(re, evenLanes<T>(a, b));
  v128.store(im, oddLanes<T>(a, b));
}

function merge<T>(re: usize, im: usize, to: usize, scale: v128): void {
  const a = v128.mul<T>(v128.load(re), scale);
  const b = v128.mul<T>(v128.load(im), scale);
  v128.store(to, zipLow<T>(a, b));
  v128.store(to, zipHigh<T>(a, b), VECTOR);
}

/** Writes out one lane. */
function scatterLane<T>(re: usize, im: usize, to: usize, stride: usize, length: usize, scale: v128): void {
  const factor = <f64>v128.extract_lane<T>(scale, 0);
  for (; length > 0; length--, re += PACK, im += PACK, to += stride) {
    store<T>(to, <T>(<f64>load<T>(re) * factor));
    store<T>(to, <T>(<f64>load<T>(im) * factor), sizeof<T>());
  }
}

/** Reads adjacent columns, and up to three past the last, into runs of packs that start `gap` apart. */
export function gatherColumns<T>(
  from: usize,
  stride: usize,
  length: usize,
  columns: usize,
  packs: usize,
  gap: usize,
  exchange: bool,
): void {
  const groups = groupCount<T>(columns);
  let re = packs + realOffset(exchange);
  let im = packs + realOffset(!exchange);
  for (; length > 0; length--, from += stride, re += PACK, im += PACK) {
    let at = from;
    let run: usize = 0;
    for (let left = groups >> 2; left > 0; left--, at += 4 * PACK, run += 4 * gap) {
      inline.always(split<T>(at, re + run, im + run));
      inline.always(split<T>(at + PACK, re + run + gap, im + run + gap));
      inline.always(split<T>(at + 2 * PACK, re + run + 2 * gap, im + run + 2 * gap));
      inline.always(split<T>(at + 3 * PACK, re + run + 3 * gap, im + run + 3 * gap));
    }
    for (let left = groups & 3; left > 0; left--, at += PACK, run += gap)
      inline.always(split<T>(at, re + run, im + run));
  }
}

/** Writes back what `gatherColumns` read, and nothing past the last column. */
export function scatterColumns<T>(
  packs: usize,
  gap: usize,
  to: usize,
  stride: usize,
  length: usize,
  columns: usize,
  exchange: bool,
  scale: T,
): void {
  const groups = columns / laneCount<T>();
  const factor = v128.splat<T>(scale);
  let re = packs + realOffset(exchange);
  let im = packs + realOffset(!exchange);
  for (let lane: usize = 0; lane < columns % laneCount<T>(); lane++) {
    const offset = groups * gap + lane * sizeof<T>();
    scatterLane<T>(re + offset, im + offset, to + groups * PACK + lane * complexSize<T>(), stride, length, factor);
  }
  for (; length > 0; length--, to += stride, re += PACK, im += PACK) {
    let at = to;
    let run: usize = 0;
    for (let left = groups >> 2; left > 0; left--, at += 4 * PACK, run += 4 * gap) {
      inline.always(merge<T>(re + run, im + run, at, factor));
      inline.always(merge<T>(re + run + gap, im + run + gap, at + PACK, factor));
      inline.always(merge<T>(re + run + 2 * gap, im + run + 2 * gap, at + 2 * PACK, factor));
      inline.always(merge<T>(re + run + 3 * gap, im + run + 3 * gap, at + 3 * PACK, factor));
    }
    for (let left = groups & 3; left > 0; left--, at += PACK, run += gap)
      inline.always(merge<T>(re + run, im + run, at, factor));
  }
}

/** Reads up to `laneCount` rows, and perhaps one number past the end of each. Spare lanes repeat the last row. */
export function gatherRows<T>(
  from: usize,
  stride: usize,
  length: usize,
  rows: usize,
  packs: usize,
  exchange: bool,
): void {
  let re = packs + realOffset(exchange);
  let im = packs + realOffset(!exchange);
  const second = min<usize>(1, rows - 1) * stride;
  const third = min<usize>(2, rows - 1) * stride;
  const fourth = min<usize>(3, rows - 1) * stride;
  const step = (laneCount<T>() / 2) * PACK;
  for (const end = from + length * complexSize<T>(); from < end; from += VECTOR, re += step, im += step) {
    const a = v128.load(from);
    const b = v128.load(from + second);
    if (sizeof<T>() === 8) {
      v128.store(re, zipLow<f64>(a, b));
      v128.store(im, zipHigh<f64>(a, b));
    } else {
      const c = v128.load(from + third);
      const d = v128.load(from + fourth);
      const abLow = zipLow<f32>(a, b);
      const cdLow = zipLow<f32>(c, d);
      v128.store(re, zipLow<f64>(abLow, cdLow));
      v128.store(im, zipHigh<f64>(abLow, cdLow));
      const abHigh = zipHigh<f32>(a, b);
      const cdHigh = zipHigh<f32>(c, d);
      v128.store(re, zipLow<f64>(abHigh, cdHigh), PACK);
      v128.store(im, zipHigh<f64>(abHigh, cdHigh), PACK);
    }
  }
}

/** Writes back the first `rows` lanes. */
export function scatterRows<T>(
  packs: usize,
  to: usize,
  stride: usize,
  length: usize,
  rows: usize,
  exchange: bool,
  scale: T,
): void {
  const factor = v128.splat<T>(scale);
  let re = packs + realOffset(exchange);
  let im = packs + realOffset(!exchange);
  const perVector = laneCount<T>() / 2;
  if (rows === laneCount<T>()) {
    for (; length >= perVector; length -= perVector, to += VECTOR, re += perVector * PACK, im += perVector * PACK) {
      const a = v128.mul<T>(v128.load(re), factor);
      const b = v128.mul<T>(v128.load(im), factor);
      const abLow = zipLow<T>(a, b);
      const abHigh = zipHigh<T>(a, b);
      if (sizeof<T>() === 8) {
        v128.store(to, abLow);
        v128.store(to + stride, abHigh);
      } else {
        const c = v128.mul<T>(v128.load(re, PACK), factor);
        const d = v128.mul<T>(v128.load(im, PACK), factor);
        const cdLow = zipLow<f32>(c, d);
        v128.store(to, zipLow<f64>(abLow, cdLow));
        v128.store(to + stride, zipHigh<f64>(abLow, cdLow));
        const cdHigh = zipHigh<f32>(c, d);
        v128.store(to + 2 * stride, zipLow<f64>(abHigh, cdHigh));
        v128.store(to + 3 * stride, zipHigh<f64>(abHigh, cdHigh));
      }
    }
  }
  for (let lane: usize = 0; length > 0 && lane < rows; lane++) {
    scatterLane<T>(
      re + lane * sizeof<T>(),
      im + lane * sizeof<T>(),
      to + lane * stride,
      complexSize<T>(),
      length,
      factor,
    );
  }
}

// Listed apart, since the compiler warns of any `export function` with a vector in its signature.
export { evenLanes, oddLanes };
