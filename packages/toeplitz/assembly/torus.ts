// Two-dimensional FFTs of real fields on a torus that is periodic in x and changes sign on going round in y.
//
// The sign change puts the y frequencies at (2q + ½) / rows, none of which is its own conjugate. So a real column is
// one complex FFT of half its length with nothing to untangle, and every frequency is treated alike.
//
// A field is stored as strips, each one SIMD vector wide and `rows` long.
// Its spectrum is stored as lines along x, whose lanes hold a group of neighbouring q. Spare lanes hold zero.
import { createLaneFft, LaneFft, laneFftScratch, storeRotation, transformLanes } from "../../fft/assembly/lane-fft";
import { differenceOfProducts, laneCount, PACK, sumOfProducts, transposePacks, VECTOR } from "../../fft/assembly/lanes";
import { allocate, create, threadCount } from "../../simd/assembly";

const CACHE_LINE: usize = 64;

@unmanaged
export class Torus {
  rows: usize;
  columns: usize;
  strips: usize;
  groups: usize;
  stripBytes: usize;
  /** A strip's share of a spectrum, with the spare lanes. */
  spectralStripBytes: usize;
  alongY: LaneFft;
  alongX: LaneFft;
  /** exp(−πi j / rows) for j below rows / 2. */
  twists: usize;
  /** A strip's packs, padded to whole groups. */
  packs: PerThread;
  scratch: PerThread;
}

/** A buffer for each thread. */
@unmanaged
export class PerThread {
  start: usize;
  stride: usize;

  of(thread: i32): usize {
    return this.start + <usize>thread * this.stride;
  }
}

/** Lines of several channels. */
@unmanaged
export class Spectrum {
  start: usize;
  channels: usize;
  channelStride: usize;
  groupStride: usize;

  line(group: usize, channel: usize): usize {
    return this.start + group * this.groupStride + channel * this.channelStride;
  }
}

/** The least odd number of cache lines that holds `bytes`: at such a stride, addresses spread over all cache sets. */
export function oddLines(bytes: usize): usize {
  return (((bytes + CACHE_LINE - 1) / CACHE_LINE) | 1) * CACHE_LINE;
}

export function createPerThread(bytes: usize): PerThread {
  const buffers = create<PerThread>();
  // The gap keeps one core's prefetcher out of the next core's buffer.
  buffers.stride = oddLines(bytes + 1024);
  buffers.start = allocate(<f64>buffers.stride * <f64>threadCount());
  return buffers;
}

/** `rows` must be even and `columns` a multiple of the lane count, with no prime factor above 13. */
export function createTorus<T>(rows: usize, columns: usize): Torus {
  const torus = create<Torus>();
  torus.rows = rows;
  torus.columns = columns;
  torus.strips = columns / laneCount<T>();
  torus.groups = (rows / 2 + laneCount<T>() - 1) / laneCount<T>();
  torus.stripBytes = rows * VECTOR;
  torus.spectralStripBytes = torus.groups * laneCount<T>() * PACK;
  torus.alongY = createLaneFft<T>(rows / 2);
  torus.alongX = createLaneFft<T>(columns);
  torus.twists = allocate(<f64>(rows * sizeof<T>()));
  for (let j: usize = 0; j < rows / 2; j++) {
    storeRotation<T>(torus.twists + 2 * j * sizeof<T>(), -(<f64>j) / <f64>(2 * rows));
  }
  torus.packs = createPerThread(torus.spectralStripBytes);
  torus.scratch = createPerThread(max(laneFftScratch(torus.alongY), laneFftScratch(torus.alongX)));
  return torus;
}

export function createSpectrum(torus: Torus, channels: usize, columns: usize): Spectrum {
  const spectrum = create<Spectrum>();
  spectrum.channels = channels;
  spectrum.channelStride = oddLines(columns * PACK);
  spectrum.start = allocate((<f64>channels * <f64>spectrum.channelStride + <f64>CACHE_LINE) * <f64>torus.groups);
  spectrum.groupStride = oddLines(channels * spectrum.channelStride);
  return spectrum;
}

/** (a − i b) · twist, which is its own inverse, from vectors at `a` and `b` into vectors at `re` and `im`. */
function twist<T>(torus: Torus, a: usize, b: usize, fromStep: usize, re: usize, im: usize, toStep: usize): void {
  const end = torus.twists + torus.rows * sizeof<T>();
  for (
    let at = torus.twists;
    at < end;
    at += 2 * sizeof<T>(), a += fromStep, b += fromStep, re += toStep, im += toStep
  ) {
    const first = v128.load(a);
    const second = v128.load(b);
    const cos = v128.load_splat<T>(at);
    const sin = v128.load_splat<T>(at, sizeof<T>());
    v128.store(re, inline.always(sumOfProducts<T>(first, cos, second, sin)));
    v128.store(im, inline.always(differenceOfProducts<T>(first, sin, second, cos)));
  }
}

/** Transforms the strip at `from`, whose rows are `step` apart, along y into its place in a channel's lines. */
export function forwardStrip<T>(
  torus: Torus,
  from: usize,
  step: usize,
  to: Spectrum,
  channel: usize,
  strip: usize,
  thread: i32,
): void {
  const work = torus.packs.of(thread);
  const square = laneCount<T>() * PACK;
  twist<T>(torus, from, from + (torus.rows / 2) * step, step, work, work + VECTOR, PACK);
  transformLanes<T>(torus.alongY, work, PACK, work, PACK, torus.scratch.of(thread));
  transposePacks<T>(work, square, to.line(0, channel) + strip * square, to.groupStride, torus.groups);
}

/** Undoes `forwardStrip`, but for a factor of rows / 2. The lines must hold imaginary parts before real ones. */
export function inverseStrip<T>(
  torus: Torus,
  from: Spectrum,
  channel: usize,
  strip: usize,
  to: usize,
  step: usize,
  thread: i32,
): void {
  const work = torus.packs.of(thread);
  const square = laneCount<T>() * PACK;
  transposePacks<T>(from.line(0, channel) + strip * square, from.groupStride, work, square, torus.groups);
  transformLanes<T>(torus.alongY, work, PACK, work, PACK, torus.scratch.of(thread));
  twist<T>(torus, work + VECTOR, work, PACK, to, to + (torus.rows / 2) * step, step);
}

/** Copies squares of packs, times √(rows / 2). The steps go from one square to the next. */
function copyScaled<T>(torus: Torus, re: usize, im: usize, fromStep: usize, to: usize, toStep: usize): void {
  const scale = v128.splat<T>(<T>sqrt(<f64>(torus.rows / 2)));
  for (let count = torus.groups; count > 0; count--, re += fromStep, im += fromStep, to += toStep) {
    for (let at: usize = 0; at < laneCount<T>() * PACK; at += 2 * PACK) {
      v128.store(to + at, v128.mul<T>(scale, v128.load(re + at)));
      v128.store(to + at, v128.mul<T>(scale, v128.load(im + at)), VECTOR);
      v128.store(to + at, v128.mul<T>(scale, v128.load(re + at, PACK)), PACK);
      v128.store(to + at, v128.mul<T>(scale, v128.load(im + at, PACK)), PACK + VECTOR);
    }
  }
}

/** `forwardStrip` for a strip that is kept as its own spectrum, scaled so that scalar products are the same. */
export function forwardSpectralStrip<T>(torus: Torus, from: usize, to: Spectrum, channel: usize, strip: usize): void {
  const square = laneCount<T>() * PACK;
  copyScaled<T>(torus, from, from + VECTOR, square, to.line(0, channel) + strip * square, to.groupStride);
}

/** `inverseStrip` for such a strip. */
export function inverseSpectralStrip<T>(torus: Torus, from: Spectrum, channel: usize, strip: usize, to: usize): void {
  const square = laneCount<T>() * PACK;
  const first = from.line(0, channel) + strip * square;
  copyScaled<T>(torus, first + VECTOR, first, from.groupStride, to, square);
}

/**
 * Transforms `count` lines along x, in place. On lines that hold imaginary parts before real ones, as products leave
 * them, this is the inverse transform but for a factor of `columns`.
 */
export function transformLines<T>(torus: Torus, line: usize, stride: usize, count: usize, thread: i32): void {
  const scratch = torus.scratch.of(thread);
  for (; count > 0; count--, line += stride) transformLanes<T>(torus.alongX, line, PACK, line, PACK, scratch);
}
