// The lifting step of src/wavelet/functions.ts on one level of a square's coefficients, along each axis in turn.
import { VECTOR } from "../../fft/assembly/lanes";

const DOUBLE: usize = 8;

function addDifference(to: usize, before: v128, here: v128, after: v128, lift: v128): void {
  const difference = f64x2.add(f64x2.sub(before, here), f64x2.sub(after, here));
  v128.store(to, f64x2.add(v128.load(to), f64x2.mul(lift, difference)));
}

/** Adds `lift` times the periodic second differences along the rows of one quarter to another. */
function liftAlong(from: usize, fromRow: usize, to: usize, toRow: usize, side: usize, lift: v128): void {
  const last = side * DOUBLE - VECTOR;
  for (let k: usize = 0; k < side; k++, from += fromRow, to += toRow) {
    let here = v128.load(from);
    let before = v128.shuffle<f64>(v128.load(from + last), here, 1, 2);
    for (let at: usize = 0; at <= last; at += VECTOR) {
      const next = v128.load(from + ((at + VECTOR) & last));
      const after = v128.shuffle<f64>(here, next, 1, 2);
      inline.always(addDifference(to + at, before, here, after, lift));
      before = after;
      here = next;
    }
  }
}

function liftDown(from: usize, fromRow: usize, to: usize, toRow: usize, side: usize, lift: v128): void {
  for (let k: usize = 0; k < side; k++, to += toRow) {
    const above = from + fromRow * ((k - 1) & (side - 1));
    const here = from + fromRow * k;
    const below = from + fromRow * ((k + 1) & (side - 1));
    for (let at: usize = 0; at < side * DOUBLE; at += VECTOR)
      inline.always(addDifference(to + at, v128.load(above + at), v128.load(here + at), v128.load(below + at), lift));
  }
}

/**
 * Lifts the details by the smooth part, or else does the transpose. The level's quarters are `side` wide, and its
 * smooth one is kept apart from the `size` by `size` coefficients.
 */
export function liftLevel(
  smooth: usize,
  coefficients: usize,
  size: usize,
  side: usize,
  amount: f64,
  isTransposed: bool,
): void {
  if (amount === 0 || side === 1) return;
  const lift = f64x2.splat(amount);
  const half = side * DOUBLE;
  const row = size * DOUBLE;
  const right = coefficients + half;
  const lower = coefficients + side * row;
  const corner = lower + half;
  if (isTransposed) {
    liftAlong(right, row, smooth, half, side, lift);
    liftAlong(corner, row, lower, row, side, lift);
    liftDown(lower, row, smooth, half, side, lift);
    liftDown(corner, row, right, row, side, lift);
  } else {
    liftAlong(smooth, half, right, row, side, lift);
    liftAlong(lower, row, corner, row, side, lift);
    liftDown(smooth, half, lower, row, side, lift);
    liftDown(right, row, corner, row, side, lift);
  }
}
