// Fried's sensor on a run of adjacent subapertures, whose corners are the nodes. The two slopes are the sum and the
// difference of the rises along the diagonals.
import { VECTOR } from "../../../fft/assembly/lanes";
import { addAt, DOUBLE, plus, times } from "./pairs";

/** Places are in bytes. */
@unmanaged
export class Run {
  corner: usize;
  slope: usize;
  bytes: usize;
}

export function differentiateRun(top: usize, row: usize, x: usize, axis: usize, bytes: usize, weight: f64): void {
  const weights = f64x2.splat(weight);
  const end = top + bytes;
  for (; top + DOUBLE < end; top += VECTOR, x += VECTOR) {
    const falling = f64x2.sub(v128.load(top + row, DOUBLE), v128.load(top));
    const rising = f64x2.sub(v128.load(top, DOUBLE), v128.load(top + row));
    v128.store(x, times(weights, plus(falling, rising)));
    v128.store(x + axis, times(weights, f64x2.sub(falling, rising)));
  }
  if (top === end) return;
  const falling = load<f64>(top + row, DOUBLE) - load<f64>(top);
  const rising = load<f64>(top, DOUBLE) - load<f64>(top + row);
  store<f64>(x, weight * (falling + rising));
  store<f64>(x + axis, weight * (falling - rising));
}

/** Adds the transpose. A node takes from the cells on both its sides at once, so that no two stores overlap. */
export function spreadRun(top: usize, row: usize, x: usize, axis: usize, bytes: usize, weight: f64): void {
  const weights = f64x2.splat(weight);
  const end = top + bytes;
  let fallingBefore = f64x2.splat(0);
  let risingBefore = fallingBefore;
  for (; top + DOUBLE < end; top += VECTOR, x += VECTOR) {
    const falling = times(weights, plus(v128.load(x), v128.load(x + axis)));
    const rising = times(weights, f64x2.sub(v128.load(x), v128.load(x + axis)));
    const upper = f64x2.sub(v128.shuffle<f64>(risingBefore, rising, 1, 2), falling);
    const lower = f64x2.sub(v128.shuffle<f64>(fallingBefore, falling, 1, 2), rising);
    v128.store(top, plus(v128.load(top), upper));
    v128.store(top + row, plus(v128.load(top + row), lower));
    fallingBefore = falling;
    risingBefore = rising;
  }
  addAt(top, f64x2.extract_lane(risingBefore, 1));
  addAt(top + row, f64x2.extract_lane(fallingBefore, 1));
  if (top === end) return;
  const falling = weight * (load<f64>(x) + load<f64>(x + axis));
  const rising = weight * (load<f64>(x) - load<f64>(x + axis));
  addAt(top, -falling);
  addAt(top + row, -rising);
  addAt(end, rising);
  addAt(end + row, falling);
}
