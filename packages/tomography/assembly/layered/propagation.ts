// From layers to the planes of beams, and back (Ono et al. 2018, Eq. 1). A beam meets a layer in a scaled and shifted
// copy of its own grid, so interpolation goes along y and then along x. Rows hold an even number of values.
// The transpose is the same sum with other tables. A task makes a strip of four rows, with one row in each lane of a
// pack, so that the pass along x is vector work at any scale.
import { PACK, storeTransposed2, VECTOR } from "../../../fft/assembly/lanes";
import { create, parallelFor } from "../../../simd/assembly";
import { createPerThread, PerThread } from "../../../toeplitz/assembly/torus";
import { Crossing, passAlong, passDown } from "./interpolation";
import { DOUBLE } from "./pairs";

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
