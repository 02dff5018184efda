// The spectral radius of the error's transition A − B L C, where B carries a correction to the next frame
// (Massioni, Gilles and Ellerbroek 2015, Eqs. 30 and 31).
import { allocate, create, parallelFor, threadCount } from "../../simd/assembly";
import { getMatrix, Response } from "./response";
import { addProduct, COMPLEX, multiply, scale, squaredNorm } from "./small-matrices";

/** After so many, the bound exceeds the radius by about 1e-9 times the logarithm of the eigenvectors' condition. */
const SQUARINGS = 30;

@unmanaged
export class Stability {
  transition: Response;
  carrier: Response;
  gain: Response;
  observation: Response;
  /** 0 for the largest radius, or 1 for just a number on the same side of 1. */
  floor: f64;
  part: usize;
  parts: usize;
  /** The result for each row of frequencies. */
  radii: usize;
  largest: f64;
  square: usize;
  work: usize;
}

export function createStability(observation: Response): Stability {
  const stability = create<Stability>();
  const larger = max(observation.rows, observation.columns);
  stability.observation = observation;
  stability.radii = allocate(8 * <f64>observation.grid.half);
  stability.square = larger * larger * COMPLEX + 256;
  stability.work = allocate(4 * <f64>stability.square * <f64>threadCount());
  return stability;
}

/**
 * ‖Fᴺ‖^(1/N) falls to the radius as N doubles, so most matrices are soon known to be below `floor`, and need no
 * eigenvalues. It returns the last bound, and overwrites both matrices.
 */
function boundRadius(F: usize, spare: usize, n: usize, floor: f64): f64 {
  const logFloor = Math.log(floor);
  let logBound: f64 = 0;
  for (let pass = 0, weight: f64 = 1; ; pass++, weight /= 2) {
    const norm = sqrt(squaredNorm(F, n * n));
    if (norm === 0) return 0;
    logBound += weight * Math.log(norm);
    if (logBound < logFloor || pass === SQUARINGS) break;
    scale(F, n * n, 1 / norm, 0);
    multiply(spare, F, F, n, n, n);
    const held = F;
    F = spare;
    spare = held;
  }
  return Math.exp(logBound);
}

function boundRow<T>(job: Stability, row: usize, thread: i32): void {
  const n = job.gain.rows;
  const F = job.work + <usize>thread * 4 * job.square;
  const left = F + job.square;
  const right = left + job.square;
  const product = right + job.square;
  let largest: f64 = 0;
  // Frequencies are dealt to the parts in turn.
  const columns = job.gain.grid.columns;
  const first = (job.part + job.parts - ((row * columns) % job.parts)) % job.parts;
  for (let column = first; column < columns; column += job.parts) {
    getMatrix<T>(job.gain, row, column, left);
    getMatrix<T>(job.observation, row, column, right);
    multiply(product, left, right, n, job.gain.columns, n);
    getMatrix<T>(job.transition, row, column, F);
    getMatrix<T>(job.carrier, row, column, left);
    addProduct(F, left, product, n, n, n, -1);
    largest = max(largest, boundRadius(F, product, n, max(largest, job.floor)));
    if (job.floor > 0 && largest >= job.floor) break;
  }
  store<f64>(job.radii + 8 * row, largest);
}

export function findLargestRadius<T>(stability: Stability): void {
  const rows = stability.gain.grid.half;
  parallelFor<Stability>(
    (job: Stability, row: i32, thread: i32): void => boundRow<T>(job, row, thread),
    stability,
    <i32>rows,
  );
  let largest: f64 = 0;
  for (let row: usize = 0; row < rows; row++) largest = max(largest, load<f64>(stability.radii + 8 * row));
  stability.largest = largest;
}
