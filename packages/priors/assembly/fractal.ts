// The fractal operator K of Thiébaut and Tallon (2010, §3), its inverse and their transposes. Each works in place on
// (2^scales + 1)² float64 values whose rows are `rowBytes` apart. `table` is from src/fractal/weights.ts.
import { fillCentres, fillSides, gatherCentres, gatherSides, Refinement } from "./refinement";

const DOUBLE: usize = 8;
const CORNER_BYTES: usize = 16 * DOUBLE;

/** Scale 0 is the coarsest. */
function refinement(table: usize, scale: i32): Refinement {
  return changetype<Refinement>(table + CORNER_BYTES + <usize>scale * offsetof<Refinement>());
}

/** Eq. 29 is Eq. 23 with other weights, which follow K's in the table. */
function inverseTable(table: usize, scales: i32): usize {
  return changetype<usize>(refinement(table, scales));
}

/** Multiplies the four corners, taken in order round the grid, by a matrix or by its transpose. */
function mixCorners(matrix: usize, transposed: bool, scales: i32, values: usize, rowBytes: usize): void {
  const right = DOUBLE << scales;
  const down = rowBytes << scales;
  const a = load<f64>(values);
  const b = load<f64>(values + right);
  const c = load<f64>(values + right + down);
  const d = load<f64>(values + down);
  const step: usize = transposed ? 4 * DOUBLE : DOUBLE;
  for (let i = 0; i < 4; i++, matrix += 5 * DOUBLE - step) {
    const first = a * load<f64>(matrix) + b * load<f64>(matrix + step);
    const second = c * load<f64>(matrix + 2 * step) + d * load<f64>(matrix + 3 * step);
    store<f64>(values + (i === 1 || i === 2 ? right : 0) + (i >= 2 ? down : 0), first + second);
  }
}

type Stage = (weights: Refinement, origin: usize, cells: usize, right: usize, down: usize) => void;

function runScale(
  first: Stage,
  second: Stage,
  table: usize,
  scale: i32,
  scales: i32,
  at: usize,
  rowBytes: usize,
): void {
  const finer = scales - 1 - scale;
  first(refinement(table, scale), at, 1 << scale, DOUBLE << finer, rowBytes << finer);
  second(refinement(table, scale), at, 1 << scale, DOUBLE << finer, rowBytes << finer);
}

/** K, from white noise to a field. */
export function fractalRoot(table: usize, scales: i32, values: usize, rowBytes: usize): void {
  mixCorners(table, false, scales, values, rowBytes);
  for (let scale = 0; scale < scales; scale++) runScale(fillCentres, fillSides, table, scale, scales, values, rowBytes);
}

/** K⁻¹. */
export function fractalInverse(table: usize, scales: i32, values: usize, rowBytes: usize): void {
  const inverse = inverseTable(table, scales);
  for (let scale = scales - 1; scale >= 0; scale--) {
    runScale(fillSides, fillCentres, inverse, scale, scales, values, rowBytes);
  }
  mixCorners(inverse, false, scales, values, rowBytes);
}

/** Kᵀ. */
export function fractalTranspose(table: usize, scales: i32, values: usize, rowBytes: usize): void {
  for (let scale = scales - 1; scale >= 0; scale--) {
    runScale(gatherSides, gatherCentres, table, scale, scales, values, rowBytes);
  }
  mixCorners(table, true, scales, values, rowBytes);
}

/** K⁻ᵀ, which the paper's §3.F misprints as Kᵀ. */
export function fractalInverseTranspose(table: usize, scales: i32, values: usize, rowBytes: usize): void {
  const inverse = inverseTable(table, scales);
  mixCorners(inverse, true, scales, values, rowBytes);
  for (let scale = 0; scale < scales; scale++) {
    runScale(gatherCentres, gatherSides, inverse, scale, scales, values, rowBytes);
  }
}
