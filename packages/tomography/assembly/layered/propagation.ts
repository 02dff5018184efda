// From layers to the planes of beams, and back (Ono et al. 2018, Eq. 1). A beam meets a layer in a scaled and shifted
// copy of its own grid, so interpolation goes along y and then along x. Rows hold an even number of values.
// The transpose is the same sum with other tables. A task makes a strip of four rows, with one row in each lane of a
// pack, so that the pass along x is vector work at any scale.
import { PACK, storeTransposed2, VECTOR } from "../../../fft/assembly/lanes";
import { create, parallelFor } from "../../../simd/assembly";
import { createPerThread, PerThread } from "../../../toeplitz/assembly/torus";
import { DOUBLE, plus, times } from "./pairs";

const STRIP_ROWS: usize = 4;

/** A row-major part of a vector. */
@unmanaged
export class Patch {
  start: usize;
  rowBytes: usize;
  rows: usize;
}

export function patchAt(table: usize, index: i32): Patch {
  return changetype<Patch>(table + <usize>index * offsetof<Patch>());
}

/** What a source adds to a target. Each of the target's columns and rows in a range has a first tap, and weights. */
@unmanaged
class Crossing {
  /** The part of a source's row that is read, in bytes. */
  left: usize;
  span: usize;
  xStart: usize;
  xCount: usize;
  xTaps: usize;
  /** In bytes of packs, from `left`. */
  xFirsts: usize;
  xWeights: usize;
  /** Whole strips. */
  yStart: usize;
  yCount: usize;
  yTaps: usize;
  /** In bytes. */
  yFirsts: usize;
  yWeights: usize;
}

@unmanaged
export class Propagation {
  sourceCount: i32;
  stripCount: i32;
  /** The sources' and then the targets'. */
  patches: usize;
  /** Target by target. */
  crossings: usize;
  /** For each, its target and its first row. */
  strips: usize;
  lines: PerThread;
  sums: PerThread;
  from: usize;
  to: usize;
}

/** `patches`, `crossings` and `strips` are tables of 32-bit integers. */
export function createPropagation(
  sourceCount: i32,
  stripCount: i32,
  patches: usize,
  crossings: usize,
  strips: usize,
  longestRowBytes: usize,
): Propagation {
  const job = create<Propagation>();
  job.sourceCount = sourceCount;
  job.stripCount = stripCount;
  job.patches = patches;
  job.crossings = crossings;
  job.strips = strips;
  job.lines = createPerThread(STRIP_ROWS * longestRowBytes);
  job.sums = createPerThread(STRIP_ROWS * longestRowBytes);
  return job;
}

/** Sets half of each pack of `line` to two blends of rows, or with one tap adds them. `taps` must be a constant. */
function blendRows(line: usize, a: usize, b: usize, step: usize, span: usize, u: usize, v: usize, taps: usize): void {
  const u0 = v128.load64_splat(u);
  const v0 = v128.load64_splat(v);
  const u1 = taps > 1 ? v128.load64_splat(u, DOUBLE) : u0;
  const v1 = taps > 1 ? v128.load64_splat(v, DOUBLE) : u0;
  const u2 = taps > 2 ? v128.load64_splat(u, 2 * DOUBLE) : u0;
  const v2 = taps > 2 ? v128.load64_splat(v, 2 * DOUBLE) : u0;
  const u3 = taps > 3 ? v128.load64_splat(u, 3 * DOUBLE) : u0;
  const v3 = taps > 3 ? v128.load64_splat(v, 3 * DOUBLE) : u0;
  const end = a + span;
  do {
    let upper = times(u0, v128.load(a));
    let lower = times(v0, v128.load(b));
    if (taps > 1) {
      upper = plus(upper, times(u1, v128.load(a + step)));
      lower = plus(lower, times(v1, v128.load(b + step)));
    }
    if (taps > 2) {
      upper = plus(upper, times(u2, v128.load(a + 2 * step)));
      lower = plus(lower, times(v2, v128.load(b + 2 * step)));
    }
    if (taps > 3) {
      upper = plus(upper, times(u3, v128.load(a + 3 * step)));
      lower = plus(lower, times(v3, v128.load(b + 3 * step)));
    }
    const first = v128.shuffle<f64>(upper, lower, 0, 2);
    const second = v128.shuffle<f64>(upper, lower, 1, 3);
    v128.store(line, taps > 1 ? first : plus(first, v128.load(line)));
    v128.store(line, taps > 1 ? second : plus(second, v128.load(line, PACK)), PACK);
    a += VECTOR;
    b += VECTOR;
    line += 2 * PACK;
  } while (a < end);
}

/** Interpolates the crossing's rows `row` and `row` + 1 along y. */
function passDown(crossing: Crossing, row: usize, source: usize, step: usize, line: usize): void {
  const taps = crossing.yTaps;
  const span = crossing.span;
  const a = source + load<u32>(crossing.yFirsts + 4 * row);
  const b = source + load<u32>(crossing.yFirsts + 4 * row, 4);
  const u = crossing.yWeights + row * taps * DOUBLE;
  const v = u + taps * DOUBLE;
  if (taps === 2) inline.always(blendRows(line, a, b, step, span, u, v, 2));
  else if (taps === 3) inline.always(blendRows(line, a, b, step, span, u, v, 3));
  else inline.always(blendRows(line, a, b, step, span, u, v, 4));
  for (let tap: usize = 4; tap < taps; tap++) {
    inline.always(blendRows(line, a + tap * step, b + tap * step, step, span, u + tap * DOUBLE, v + tap * DOUBLE, 1));
  }
}

/** Adds to each pack of `sums` a blend of the line's packs. `unrolled`, a constant, is `taps` or else 4. */
function blendColumns(crossing: Crossing, line: usize, sums: usize, taps: usize, unrolled: usize): void {
  let weights = crossing.xWeights;
  let firsts = crossing.xFirsts;
  const end = sums + crossing.xCount * PACK;
  do {
    const at = line + load<u32>(firsts);
    let weight = v128.load64_splat(weights);
    let upper = plus(v128.load(sums), times(weight, v128.load(at)));
    let lower = plus(v128.load(sums, VECTOR), times(weight, v128.load(at, VECTOR)));
    weight = v128.load64_splat(weights, DOUBLE);
    upper = plus(upper, times(weight, v128.load(at, PACK)));
    lower = plus(lower, times(weight, v128.load(at, PACK + VECTOR)));
    if (unrolled > 2) {
      weight = v128.load64_splat(weights, 2 * DOUBLE);
      upper = plus(upper, times(weight, v128.load(at, 2 * PACK)));
      lower = plus(lower, times(weight, v128.load(at, 2 * PACK + VECTOR)));
    }
    if (unrolled > 3) {
      weight = v128.load64_splat(weights, 3 * DOUBLE);
      upper = plus(upper, times(weight, v128.load(at, 3 * PACK)));
      lower = plus(lower, times(weight, v128.load(at, 3 * PACK + VECTOR)));
    }
    for (let tap = unrolled; tap < taps; tap++) {
      weight = v128.load64_splat(weights + tap * DOUBLE);
      upper = plus(upper, times(weight, v128.load(at + tap * PACK)));
      lower = plus(lower, times(weight, v128.load(at + tap * PACK, VECTOR)));
    }
    v128.store(sums, upper);
    v128.store(sums, lower, VECTOR);
    firsts += 4;
    weights += taps * DOUBLE;
    sums += PACK;
  } while (sums < end);
}

function passAlong(crossing: Crossing, line: usize, sums: usize): void {
  const taps = crossing.xTaps;
  if (taps === 2) inline.always(blendColumns(crossing, line, sums, 2, 2));
  else if (taps === 3) inline.always(blendColumns(crossing, line, sums, 3, 3));
  else if (taps === 4) inline.always(blendColumns(crossing, line, sums, 4, 4));
  else inline.always(blendColumns(crossing, line, sums, taps, 4));
}

function fillStrip(job: Propagation, strip: i32, thread: i32): void {
  const index = load<i32>(job.strips + 8 * strip);
  const top: usize = load<u32>(job.strips + 8 * strip, 4);
  const target = patchAt(job.patches, job.sourceCount + index);
  const rowBytes = target.rowBytes;
  const line = job.lines.of(thread);
  const sums = job.sums.of(thread);
  memory.fill(sums, 0, STRIP_ROWS * rowBytes);
  for (let s = 0; s < job.sourceCount; s++) {
    const crossing = changetype<Crossing>(job.crossings + <usize>(index * job.sourceCount + s) * offsetof<Crossing>());
    // A row before the first wraps round to a large number.
    const row = top - crossing.yStart;
    if (row >= crossing.yCount) continue;
    const source = patchAt(job.patches, s);
    const from = job.from + source.start + crossing.left;
    passDown(crossing, row, from, source.rowBytes, line);
    passDown(crossing, row + 2, from, source.rowBytes, line + VECTOR);
    passAlong(crossing, line, sums + crossing.xStart * PACK);
  }
  for (let row = top, end = min(top + STRIP_ROWS, target.rows); row < end; row += 2) {
    let to = job.to + target.start + row * rowBytes;
    // The partner of a last, odd row is thrown away.
    const below = row + 1 < end ? rowBytes : line - to;
    for (let at = sums + (row - top) * DOUBLE, last = to + rowBytes; to < last; to += VECTOR, at += 2 * PACK) {
      inline.always(storeTransposed2(v128.load(at), v128.load(at, PACK), to, below));
    }
  }
}

export function propagate(job: Propagation, from: usize, to: usize): void {
  job.from = from;
  job.to = to;
  parallelFor<Propagation>(fillStrip, job, job.stripCount);
}
