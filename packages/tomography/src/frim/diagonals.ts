// The two diagonal preconditioners of Thiébaut and Tallon (2010, §4.B), without a product for each column of A.
import { createRandom, type Operator } from "@ao/core";
import { randomSigns } from "@ao/core/internal";

/** What both preconditioners are made from: A_ii, and Σ_j A_ij². */
export interface RowSums {
  readonly diagonal: Float64Array;
  readonly squares: Float64Array;
}

/** `diagonal` is the paper's optimal one. */
export type DiagonalKind = "jacobi" | "diagonal";

/** The approximate inverse of A: Eq. 34 or Eq. 37. */
export const inverseDiagonal = (kind: DiagonalKind, { diagonal, squares }: RowSums): Float64Array =>
  diagonal.map((entry, i) => (kind === "jacobi" ? 1 / entry : entry / squares[i]));

/** For each column of a grid, the nearest of `first`, `first + period` and so on, or −1 if that is off the grid. */
function nearestOf(first: number, period: number, side: number): Int32Array {
  return Int32Array.from({ length: side }, (_, at) => {
    const nearest = first + period * Math.round((at - first) / period);
    return nearest >= 0 && nearest < side ? nearest : -1;
  });
}

/** Takes in A z, where z is 1 at those points of the scale `step` that `columns` and `rows` name. */
function addColumns(sums: RowSums, image: Float64Array, step: number, columns: Int32Array, rows: Int32Array): void {
  const { diagonal, squares } = sums;
  const side = columns.length;
  for (let y = 0; y < side; y++) {
    if (rows[y] < 0) continue;
    for (let x = 0, j = y * side; x < side; x++, j++) {
      const place = x | y | (side - 1);
      const ownStep = place & -place;
      if (columns[x] < 0 || ownStep > step) continue;
      const i = rows[y] * side + columns[x];
      const square = image[j] * image[j];
      squares[i] += square;
      if (ownStep < step) squares[j] += square;
      else if (i === j) diagonal[i] = image[j];
    }
  }
}

/**
 * The exact sums for one square of `side` points, in about a hundred products for each scale, if the sensors couple no
 * points more than `reach` apart along an axis. Unknowns beyond the square must be coupled to nothing.
 *
 * A point of the scale with step h moves those within 3h − 2 of it. So one product takes many columns of that scale, and
 * their entries at that scale and finer ones do not overlap. Those at coarser scales do, but symmetry gives them.
 */
export function exactRowSums(A: Operator, side: number, reach: number): RowSums {
  const [diagonal, squares, probe, image] = [1, 1, 0, 0].map((value) => new Float64Array(A.rows).fill(value));
  const sums = { diagonal, squares: squares.fill(0, 0, side * side) };
  for (let step = side - 1; step >= 1; step /= 2) {
    const period = 2 * step * (Math.floor((6 * step - 4 + reach) / step) + 1);
    for (let top = 0; top < Math.min(period, side); top += step) {
      for (let left = 0; left < Math.min(period, side); left += step) {
        if (((top | left | (side - 1)) & step) === 0) continue;
        probe.fill(0);
        for (let y = top; y < side; y += period) for (let x = left; x < side; x += period) probe[y * side + x] = 1;
        A.apply(probe, image);
        addColumns(sums, image, step, nearestOf(left, period, side), nearestOf(top, period, side));
      }
    }
  }
  return sums;
}

/** Adds to `sums` the mean of (B z)² over `count` vectors z of random signs, which tends to Σ_j B_ij². */
function addMeanSquares(sums: Float64Array, B: Operator, count: number, seed: number): Float64Array {
  const random = createRandom(seed);
  // Windows on one list of signs cost far less than fresh signs do.
  const signs = randomSigns(random, 2 * B.columns);
  const image = new Float64Array(B.rows);
  for (let k = 0; k < count; k++) {
    const start = Math.floor(((k + random.uniform()) * B.columns) / count);
    B.apply(signs.subarray(start, start + B.columns), image);
    for (let i = 0; i < sums.length; i++) sums[i] += (image[i] * image[i]) / count;
  }
  return sums;
}

/** Estimates of the sums for any A = I + R Rᵀ. They are positive, and each is off by about √(2 / `count`) of itself. */
export function sampledRowSums(A: Operator, R: Operator, count: number): RowSums {
  return {
    diagonal: addMeanSquares(new Float64Array(A.rows).fill(1), R, count, 1),
    squares: addMeanSquares(new Float64Array(A.rows), A, count, 2),
  };
}
