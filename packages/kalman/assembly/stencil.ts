// Periodic convolutions between channels, summed directly (Massioni, Gilles and Ellerbroek 2015, Eqs. 14 and 21).
import { VECTOR } from "../../fft/assembly/lanes";
import { allocate, create, parallelFor, threadCount } from "../../simd/assembly";
import { Field, Grid } from "./grid";

const BLOCK: usize = 4 * VECTOR;

/** The input repeated twice along each axis, so that a tap is one offset and never wraps round. */
@unmanaged
export class Tiling {
  grid: Grid;
  values: usize;
  /** A block for each thread. */
  blocks: usize;
  /** The convolution under way. Output channel c has the taps from `starts[c]` up to `starts[c + 1]`. */
  starts: usize;
  offsets: usize;
  weights: usize;
  to: Field;
}

export function createTiling(grid: Grid, channels: usize): Tiling {
  const tiling = create<Tiling>();
  tiling.grid = grid;
  tiling.values = allocate(4 * <f64>channels * <f64>grid.rows * <f64>grid.columns * (grid.single ? 4 : 8) + <f64>BLOCK);
  tiling.blocks = allocate(<f64>BLOCK * <f64>threadCount());
  return tiling;
}

function tile<T>(tiling: Tiling, from: Field): void {
  const rowBytes = tiling.grid.columns * sizeof<T>();
  const halfBytes = rowBytes * tiling.grid.rows * 2;
  const filled = from.columns * sizeof<T>();
  for (let channel: usize = 0, source = from.values; channel < from.channels; channel++) {
    const start = tiling.values + 2 * channel * halfBytes;
    memory.fill(start, 0, halfBytes);
    for (let row: usize = 0; row < from.rows; row++, source += filled) {
      memory.copy(start + 2 * row * rowBytes, source, filled);
      memory.copy(start + (2 * row + 1) * rowBytes, source, filled);
    }
    memory.copy(start + halfBytes, start, halfBytes);
  }
}

function convolveRow<T>(job: Tiling, task: usize, thread: i32): void {
  const channel = task / job.to.rows;
  const first = <usize>load<u32>(job.starts + 4 * channel);
  const end = <usize>load<u32>(job.starts + 4 * channel, 4);
  const offsets = job.offsets;
  const weights = job.weights;
  const bytes = job.to.columns * sizeof<T>();
  const origin = job.values + (task % job.to.rows) * 2 * job.grid.columns * sizeof<T>();
  const block = job.blocks + <usize>thread * BLOCK;
  for (let at: usize = 0; at < bytes; at += BLOCK) {
    let sum0 = v128.splat<T>(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let tap = first; tap < end; tap++) {
      const from = origin + at + <usize>load<u32>(offsets + 4 * tap) * sizeof<T>();
      const weight = v128.load_splat<T>(weights + tap * sizeof<T>());
      sum0 = v128.add<T>(sum0, v128.mul<T>(weight, v128.load(from)));
      sum1 = v128.add<T>(sum1, v128.mul<T>(weight, v128.load(from, VECTOR)));
      sum2 = v128.add<T>(sum2, v128.mul<T>(weight, v128.load(from, 2 * VECTOR)));
      sum3 = v128.add<T>(sum3, v128.mul<T>(weight, v128.load(from, 3 * VECTOR)));
    }
    v128.store(block, sum0);
    v128.store(block, sum1, VECTOR);
    v128.store(block, sum2, 2 * VECTOR);
    v128.store(block, sum3, 3 * VECTOR);
    memory.copy(job.to.values + task * bytes + at, block, min(BLOCK, bytes - at));
  }
}

/** Convolves a field with the tiling's taps, into its `to`, which may be the same field. */
export function convolve<T>(tiling: Tiling, from: Field): void {
  tile<T>(tiling, from);
  parallelFor<Tiling>(
    (job: Tiling, task: i32, thread: i32): void => convolveRow<T>(job, task, thread),
    tiling,
    <i32>(tiling.to.channels * tiling.to.rows),
  );
}
