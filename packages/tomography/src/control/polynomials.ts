// Polynomials over the pupil, without piston: the few smooth shapes in which the low-order statistics are worked out.
import type { NdArray } from "@ao/core";
import { dot, fromRows } from "@ao/core/internal";
import { cholesky, matmul } from "@ao/linalg";
import type { Pair } from "@ao/optics";
import { type Grid, illumination, positionOf, type Pupil } from "@ao/optics/internal";

const DEGREE = 6;
const POINTS_ACROSS = 10;
/** Keeps the fit defined on a pupil too narrow to tell all the terms apart. */
const RIDGE = 1e-10;

/** The powers of x and y in each term, by rising degree: x, y, x², xy, y², … */
export const POWERS: readonly Pair[] = Array.from({ length: DEGREE }, (_, below) =>
  Array.from({ length: below + 2 }, (_, j) => [below + 1 - j, j]),
).flat();

const powersOf = (value: number): number[] => {
  const powers = [1];
  while (powers.length <= DEGREE) powers.push(value * powers[powers.length - 1]);
  return powers;
};

/** Each term's value at a position. Lengths are scaled by the pupil's radius. */
export function termsAt({ diameter }: Pupil, position: Pair): number[] {
  const [x, y] = position.map((at) => powersOf((2 * at) / diameter));
  return POWERS.map(([i, j]) => x[i] * y[j]);
}

/** Each term's derivative along x, and along y, for each metre. */
export function gradientsAt({ diameter }: Pupil, position: Pair): [x: number[], y: number[]] {
  const [x, y] = position.map((at) => powersOf((2 * at) / diameter));
  return [
    POWERS.map(([i, j]) => (i === 0 ? 0 : (2 * i * x[i - 1] * y[j]) / diameter)),
    POWERS.map(([i, j]) => (j === 0 ? 0 : (2 * j * x[i] * y[j - 1]) / diameter)),
  ];
}

/** A coarse grid of lit points, and the matrix that takes a path there to its least-squares coefficients. */
export function polynomialFit(pupil: Pupil): { points: Grid; coefficients: NdArray } {
  const lit = illumination(pupil, POINTS_ACROSS);
  const valid = Int32Array.from(lit.keys()).filter((index) => lit[index] > 0);
  const points = { size: POINTS_ACROSS, pitch: pupil.diameter / POINTS_ACROSS, valid };
  const total = lit.reduce((sum, share) => sum + share);
  const weights = Float64Array.from(valid, (index) => lit[index] / total);
  const values = Array.from(valid, (_, k) => termsAt(pupil, positionOf(points, k)));
  const terms = POWERS.map((_, term) => {
    const samples = Float64Array.from(values, (row) => row[term]);
    const mean = dot(weights, samples);
    return samples.map((value) => value - mean);
  });
  const weighted = fromRows(terms.map((samples) => samples.map((value, k) => weights[k] * value)));
  const gram = matmul(weighted, fromRows(terms), { transposeB: true });
  for (let i = 0; i < POWERS.length; i++) gram.data[i * POWERS.length + i] += RIDGE;
  return { points, coefficients: cholesky(gram).solveMatrix(weighted) };
}
