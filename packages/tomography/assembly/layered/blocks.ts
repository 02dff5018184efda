// The preconditioner: at each frequency, the layers' spectra are multiplied by D (I − Vᴴ V) D, with D diagonal.
// The product is bound by reading V, so that is stored in float32: line by line, then by layer, row and frequency.
import { PACK, VECTOR } from "../../../fft/assembly/lanes";
import { create, parallelFor } from "../../../simd/assembly";
import { createPerThread, PerThread } from "../../../toeplitz/assembly/torus";
import { plus, times } from "./pairs";

@unmanaged
export class Blocks {
  lines: i32;
  columns: usize;
  layers: usize;
  rank: usize;
  /** D, as a vector for each pack of the spectra. */
  diagonal: usize;
  factor: usize;
  /** A line of V D x. */
  seen: PerThread;
  from: usize;
  to: usize;
}

export function createBlocks(
  lines: i32,
  columns: usize,
  layers: usize,
  rank: usize,
  diagonal: usize,
  factor: usize,
): Blocks {
  const job = create<Blocks>();
  job.lines = lines;
  job.columns = columns;
  job.layers = layers;
  job.rank = rank;
  job.diagonal = diagonal;
  job.factor = factor;
  job.seen = createPerThread(rank * columns * PACK);
  return job;
}

function scaleLayers(job: Blocks, line: usize, from: usize): void {
  const to = job.to;
  const diagonal = job.diagonal;
  for (let layer: usize = 0; layer < job.layers; layer++) {
    for (
      let at = (layer * job.lines + line) * job.columns * PACK, end = at + job.columns * PACK;
      at < end;
      at += PACK
    ) {
      const scale = v128.load(diagonal + at / 2);
      v128.store(to + at, times(scale, v128.load(from + at)));
      v128.store(to + at, times(scale, v128.load(from + at, VECTOR)), VECTOR);
    }
  }
}

/** y += v x along a line, or y −= conj(v) x. The flag must be a constant. */
function addProducts(y: usize, v: usize, x: usize, packs: usize, isAdjoint: bool): void {
  for (const end = y + packs * PACK; y < end; y += PACK, x += PACK, v += VECTOR) {
    const vRe = f64x2.promote_low_f32x4(v128.load64_zero(v));
    const vIm = f64x2.promote_low_f32x4(v128.load64_zero(v, 8));
    const xRe = v128.load(x);
    const xIm = v128.load(x, VECTOR);
    if (isAdjoint) {
      v128.store(y, f64x2.sub(v128.load(y), plus(times(vRe, xRe), times(vIm, xIm))));
      v128.store(y, plus(v128.load(y, VECTOR), f64x2.sub(times(vIm, xRe), times(vRe, xIm))), VECTOR);
    } else {
      v128.store(y, plus(v128.load(y), f64x2.sub(times(vRe, xRe), times(vIm, xIm))));
      v128.store(y, plus(v128.load(y, VECTOR), plus(times(vRe, xIm), times(vIm, xRe))), VECTOR);
    }
  }
}

function addRows(job: Blocks, line: usize, seen: usize, isAdjoint: bool): void {
  const columns = job.columns;
  let v = job.factor + line * job.layers * job.rank * columns * VECTOR;
  for (let layer: usize = 0; layer < job.layers; layer++) {
    const x = job.to + (layer * job.lines + line) * columns * PACK;
    for (let y = seen, end = seen + job.rank * columns * PACK; y < end; y += columns * PACK, v += columns * VECTOR) {
      if (isAdjoint) inline.always(addProducts(x, v, y, columns, true));
      else inline.always(addProducts(y, v, x, columns, false));
    }
  }
}

function multiplyLine(job: Blocks, line: i32, thread: i32): void {
  const seen = job.seen.of(thread);
  memory.fill(seen, 0, job.rank * job.columns * PACK);
  scaleLayers(job, line, job.from);
  addRows(job, line, seen, false);
  addRows(job, line, seen, true);
  scaleLayers(job, line, job.to);
}

export function multiplyBlocks(job: Blocks, from: usize, to: usize): void {
  job.from = from;
  job.to = to;
  parallelFor<Blocks>(multiplyLine, job, job.lines);
}
