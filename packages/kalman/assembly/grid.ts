// Two-dimensional FFTs of real fields on a periodic grid of any size.
//
// A spectrum holds the rows of frequencies from 0 to rows / 2, as lines of packs along x whose lanes are a group of
// neighbouring rows. Spare lanes hold zero. Along y, a strip two vectors wide is transformed as one complex sequence.
import { AnyLaneFft, createAnyLaneFft, transformAnyLanes } from "../../fft/assembly/any-lane-fft";
import { laneCount, PACK, transposePacks, VECTOR } from "../../fft/assembly/lanes";
import { allocate, create, threadCount } from "../../simd/assembly";

@unmanaged
export class Grid {
  /** float32 rather than float64. */
  single: bool;
  rows: usize;
  columns: usize;
  /** The rows of frequencies that are kept, and the groups that hold them. */
  half: usize;
  groups: usize;
  lineBytes: usize;
  alongY: AnyLaneFft;
  alongX: AnyLaneFft;
  /** For each thread: a strip, the two half spectra of its vectors, and the FFT's scratch. */
  work: usize;
  workBytes: usize;
  stripBytes: usize;
  /** Room for the arguments of a pass. */
  pass: usize;

  strip(thread: i32): usize {
    return this.work + <usize>thread * this.workBytes;
  }

  scratch(thread: i32): usize {
    return this.strip(thread) + 3 * this.stripBytes;
  }
}

@unmanaged
export class Spectrum {
  start: usize;
  lineBytes: usize;
  groupBytes: usize;

  line(group: usize, channel: usize): usize {
    return this.start + group * this.groupBytes + channel * this.lineBytes;
  }
}

/** Row-major channels that cover the grid's first rows and columns, and are zero on the rest. */
@unmanaged
export class Field {
  channels: usize;
  rows: usize;
  columns: usize;
  values: usize;
}

export function createGrid<T>(rows: usize, columns: usize): Grid {
  const grid = create<Grid>();
  const lanes = laneCount<T>();
  grid.single = sizeof<T>() === 4;
  grid.rows = rows;
  grid.columns = columns;
  grid.half = rows / 2 + 1;
  grid.groups = (grid.half + lanes - 1) / lanes;
  // Whole strips, and an odd number of cache lines, so that channels spread over the cache's sets.
  grid.lineBytes = ((columns + 7) & ~7) * PACK + 64;
  grid.alongY = createAnyLaneFft<T>(rows);
  grid.alongX = createAnyLaneFft<T>(columns);
  grid.stripBytes = (rows + 2 * lanes) * PACK;
  grid.workBytes = 3 * grid.stripBytes + <usize>max(grid.alongY.scratchBytes, grid.alongX.scratchBytes) + 1024;
  grid.work = allocate(<f64>grid.workBytes * <f64>threadCount());
  return grid;
}

export function createSpectrum(grid: Grid, channels: usize): Spectrum {
  const spectrum = create<Spectrum>();
  spectrum.lineBytes = grid.lineBytes;
  spectrum.start = allocate(<f64>(channels | 1) * <f64>grid.lineBytes * <f64>grid.groups);
  spectrum.groupBytes = (channels | 1) * grid.lineBytes;
  return spectrum;
}

export function clearSpectrum(grid: Grid, spectrum: Spectrum): void {
  memory.fill(spectrum.start, 0, grid.groups * spectrum.groupBytes);
}

export function stripCount<T>(field: Field): usize {
  return (field.columns * sizeof<T>() + PACK - 1) / PACK;
}

/** Copies the first `bytes` of `count` rows, which are at most a pack wide. */
function copyRows<T>(from: usize, fromStep: usize, to: usize, toStep: usize, count: usize, bytes: usize): void {
  for (; count > 0; count--, from += fromStep, to += toStep) {
    if (bytes === PACK) {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, VECTOR), VECTOR);
    } else for (let at: usize = 0; at < bytes; at += sizeof<T>()) store<T>(to + at, load<T>(from + at));
  }
}

/** Transforms one strip of a channel along y, into its place in the channel's lines. */
export function forwardStrip<T>(
  grid: Grid,
  from: Field,
  to: Spectrum,
  channel: usize,
  strip: usize,
  thread: i32,
): void {
  const packs = grid.strip(thread);
  const left = packs + grid.stripBytes;
  const right = left + grid.stripBytes;
  const rowBytes = from.columns * sizeof<T>();
  const bytes = min(PACK, rowBytes - strip * PACK);
  const filled = bytes === PACK ? from.rows * PACK : 0;
  memory.fill(packs + filled, 0, grid.rows * PACK - filled);
  copyRows<T>(from.values + channel * from.rows * rowBytes + strip * PACK, rowBytes, packs, PACK, from.rows, bytes);
  transformAnyLanes<T>(grid.alongY, packs, packs, grid.scratch(thread));

  // The sequence was a + i b, so 2 A[q] = Z[q] + conj Z[−q] and 2i B[q] = Z[q] − conj Z[−q].
  const half = v128.splat<T>(0.5);
  const end = grid.half * PACK;
  for (let at: usize = 0, mirror = packs; at < end; at += PACK, mirror = packs + grid.rows * PACK - at) {
    const re = v128.mul<T>(half, v128.load(packs + at));
    const im = v128.mul<T>(half, v128.load(packs + at, VECTOR));
    const mirrorRe = v128.mul<T>(half, v128.load(mirror));
    const mirrorIm = v128.mul<T>(half, v128.load(mirror, VECTOR));
    v128.store(left + at, v128.add<T>(re, mirrorRe));
    v128.store(left + at, v128.sub<T>(im, mirrorIm), VECTOR);
    v128.store(right + at, v128.add<T>(im, mirrorIm));
    v128.store(right + at, v128.sub<T>(mirrorRe, re), VECTOR);
  }
  const square = laneCount<T>() * PACK;
  const zero = v128.splat<T>(0);
  for (let at = end; at < grid.groups * square; at += VECTOR) {
    v128.store(left + at, zero);
    v128.store(right + at, zero);
  }
  const line = to.line(0, channel) + 2 * strip * square;
  transposePacks<T>(left, square, line, to.groupBytes, grid.groups);
  transposePacks<T>(right, square, line + square, to.groupBytes, grid.groups);
}

/** Undoes `forwardStrip` and scales for both axes. The lines must hold imaginary parts before real ones. */
export function inverseStrip<T>(
  grid: Grid,
  from: Spectrum,
  to: Field,
  channel: usize,
  strip: usize,
  thread: i32,
): void {
  const packs = grid.strip(thread);
  const left = packs + grid.stripBytes;
  const right = left + grid.stripBytes;
  const square = laneCount<T>() * PACK;
  const line = from.line(0, channel) + 2 * strip * square;
  transposePacks<T>(line, from.groupBytes, left, square, grid.groups);
  transposePacks<T>(line + square, from.groupBytes, right, square, grid.groups);

  // The forward transform of conj (A − i B) is a + i b. The first row's mirror falls in spare room.
  const scale = v128.splat<T>(<T>(1 / (<f64>grid.rows * <f64>grid.columns)));
  const end = grid.half * PACK;
  for (let at: usize = 0, mirror = packs + grid.rows * PACK; at < end; at += PACK, mirror -= PACK) {
    const leftIm = v128.mul<T>(scale, v128.load(left + at));
    const leftRe = v128.mul<T>(scale, v128.load(left + at, VECTOR));
    const rightIm = v128.mul<T>(scale, v128.load(right + at));
    const rightRe = v128.mul<T>(scale, v128.load(right + at, VECTOR));
    v128.store(mirror, v128.sub<T>(leftRe, rightIm));
    v128.store(mirror, v128.add<T>(rightRe, leftIm), VECTOR);
    v128.store(packs + at, v128.add<T>(leftRe, rightIm));
    v128.store(packs + at, v128.sub<T>(rightRe, leftIm), VECTOR);
  }
  transformAnyLanes<T>(grid.alongY, packs, packs, grid.scratch(thread));
  const rowBytes = to.columns * sizeof<T>();
  const bytes = min(PACK, rowBytes - strip * PACK);
  copyRows<T>(packs, PACK, to.values + channel * to.rows * rowBytes + strip * PACK, rowBytes, to.rows, bytes);
}

/**
 * Transforms `count` lines along x, in place, taking all but their first `filled` packs as zero. On lines that hold
 * imaginary parts before real ones this is the inverse transform, unscaled.
 */
export function transformLines<T>(grid: Grid, line: usize, count: usize, filled: usize, thread: i32): void {
  const padded = (grid.columns + 7) & ~7;
  for (; count > 0; count--, line += grid.lineBytes) {
    // The padding too, since an inverse strip would mix what it holds into the columns beside it.
    if (filled < padded) memory.fill(line + filled * PACK, 0, (padded - filled) * PACK);
    transformAnyLanes<T>(grid.alongX, line, line, grid.scratch(thread));
  }
}
