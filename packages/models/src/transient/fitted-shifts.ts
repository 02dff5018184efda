// Shifts that serve a whole range of times. A quadrature's weights are tied to its contour; with the weights found by
// least squares for each time, and the shifts then moved to where they help most, about half as many are needed.
// Times are in units of the last, so they run from 1 / ratio to 1.
import { type Complex, type NdArray, NumericalError } from "@ao/core";
import { dot } from "@ao/core/internal";
import { cholesky, matmul, qr, solveTriangular } from "@ao/linalg";
import type { Kernel } from "./kernels.js";

const ONE_THREAD = { threads: 1 };
const TRANSPOSED = { transposeA: true, threads: 1 };
/** The shifts' arguments stay clear of the negative real axis, where the eigenvalues are, and of their own conjugates. */
const [MIN_ANGLE, MAX_ANGLE] = [0.05, 2.8];
const MAX_STEPS = 40;
/** A step that lowers the residual's norm by less than this factor ends the search. */
const STALLED = 0.97;
/** How many more shifts than predicted are tried. */
const MAX_EXTRA = 12;
/** The error is sampled, and between the samples may be this much larger. */
const SAMPLING_MARGIN = 1.1;

/** A kernel in the units of the range: from a time to its response as a function of λ. */
export type Response = Kernel["response"];

export function tabulate(
  rows: number,
  columns: number,
  entry: (row: number, column: number) => number,
): NdArray<Float64Array> {
  const data = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) data[i * columns + j] = entry(i, j);
  return { data, shape: [rows, columns] };
}

/** Values of λ that are even near 0, then even in the logarithm, then even in 1 / λ, as the error's ripples are. */
export function sampleEigenvalues(ratio: number, count: number): number[] {
  const knee = 40 * ratio;
  const span = Math.asinh(2 * knee);
  return Array.from({ length: count }, (_, i) => {
    const lambda = Math.sinh((span * i) / (count - 1)) / 2;
    return lambda / (1 + 1e-6 - lambda / knee);
  });
}

/**
 * Every residual is multiplied by λ + 1, which is about one over the step response at the last time. So a mode's error is
 * measured against what a steady rate makes of that mode.
 */
export function sampleResponses(lambdas: number[], responses: ((lambda: number) => number)[]): NdArray<Float64Array> {
  return tabulate(lambdas.length, responses.length, (i, j) => (lambdas[i] + 1) * responses[j](lambdas[i]));
}

/** The columns that the real and imaginary parts of each weight multiply in Re Σ w / (z + λ), or with `squared` in Re Σ w / (z + λ)². */
export function sampleBasis(lambdas: number[], shifts: readonly Complex[], squared = false): NdArray<Float64Array> {
  const data = new Float64Array(lambdas.length * 2 * shifts.length);
  let at = 0;
  for (const lambda of lambdas) {
    for (const shift of shifts) {
      const [x, y] = [shift.re + lambda, shift.im];
      const [re, im] = [x / (x * x + y * y), y / (x * x + y * y)];
      data[at++] = (lambda + 1) * (squared ? re * re - im * im : re);
      data[at++] = (lambda + 1) * (squared ? 2 * re * im : im);
    }
  }
  return { data, shape: [lambdas.length, 2 * shifts.length] };
}

/** The least-squares weights for each column of `targets`, and a way to remove the basis's span from a matrix. */
export function project(basis: NdArray, targets: NdArray): { weights: NdArray; remainder(B: NdArray): NdArray } {
  const factor = qr(basis, ONE_THREAD);
  const Q = factor.q();
  return {
    weights: solveTriangular(factor.r(), matmul(Q, targets, TRANSPOSED), { triangle: "upper", threads: 1 }),
    remainder: (B) =>
      matmul(Q, matmul(Q, B, TRANSPOSED), { alpha: -1, beta: 1, out: { ...B, data: B.data.slice() }, threads: 1 }),
  };
}

const largest = (values: ArrayLike<number> & Iterable<number>): number => {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, Math.abs(values[i]));
  return most;
};

/** Each response at times that crowd towards the ends of the range, scaled to a largest value of 1. */
function sampleTargets(
  lambdas: number[],
  responses: Response[],
  ratio: number,
  density: number,
): NdArray<Float64Array> {
  const count = ratio === 1 ? 1 : Math.ceil(density * (5 + 2.5 * Math.log(ratio)));
  const times = Array.from(
    { length: count },
    (_, j) => ratio ** -(Math.sin((Math.PI * j) / (2 * count - 2 || 1)) ** 2),
  );
  const parts = responses.map((response) => sampleResponses(lambdas, times.map(response)).data);
  const sizes = parts.map((part) => largest(part) || 1);
  return tabulate(lambdas.length, count * parts.length, (i, j) => {
    const part = Math.floor(j / count);
    return parts[part][i * count + (j % count)] / sizes[part];
  });
}

/** Shifts whose moduli rise geometrically over the range, and which lean further to the left as they do. */
function firstShifts(count: number, ratio: number): Complex[] {
  const perDecade = count / (1 + Math.log10(ratio));
  const [low, high] = [0.4 + 1.1 * perDecade, (1 + 3 * perDecade) * ratio];
  const middle = Math.min(0.75 + 0.23 * perDecade, 1.9);
  return Array.from({ length: count }, (_, k) => {
    const place = (k + 0.5) / count;
    const angle = middle * Math.tanh((k + 0.5) * (0.2 + 1.5 / perDecade)) + 0.4 * place ** 8;
    const modulus = low * (high / low) ** (place ** (1 + 1 / (1 + Math.log10(ratio))));
    return { re: modulus * Math.cos(angle), im: modulus * Math.sin(angle) };
  });
}

/** Multiplies each shift by the exponential of its complex step, which is cut to a safe length. */
function move(shifts: Complex[], step: ArrayLike<number>): Complex[] {
  const cut = Math.min(1, 0.5 / largest(Array.from(step)));
  return shifts.map(({ re, im }, k) => {
    const modulus = Math.hypot(re, im) * Math.exp(cut * step[2 * k]);
    const angle = Math.min(Math.max(Math.atan2(im, re) + cut * step[2 * k + 1], MIN_ANGLE), MAX_ANGLE);
    return { re: modulus * Math.cos(angle), im: modulus * Math.sin(angle) };
  });
}

/**
 * The Gauss-Newton equations for δ in z ← z exp(δ), with the weights eliminated (variable projection, with Kaufman's
 * Jacobian). The fit changes by −Re Σ δ z w / (z + λ)², a product of a function of λ and one of time, so the normal
 * matrix comes from two small Gram matrices.
 */
function normalEquations(shifts: Complex[], weights: NdArray, slopes: NdArray, residual: NdArray) {
  const [size, count] = weights.shape;
  const w = weights.data;
  const products = tabulate(size, count, (row, j) => {
    const { re, im } = shifts[row >> 1];
    return row % 2 === 0
      ? re * w[row * count + j] - im * w[(row + 1) * count + j]
      : re * w[row * count + j] + im * w[(row - 1) * count + j];
  });
  const inLambda = matmul(slopes, slopes, TRANSPOSED).data;
  const inTime = matmul(products, products, { transposeB: true, threads: 1 }).data;
  const mixed = matmul(matmul(slopes, residual, TRANSPOSED), products, { transposeB: true, threads: 1 }).data;
  // Unknown p multiplies, for each part c of its pair, slope (p & ~1) + c and product p ^ c, with this sign.
  const sign = (p: number, c: number): number => (p % 2 === 1 && c === 0 ? -1 : 1);
  const matrix = tabulate(size, size, (p, q) => {
    let total = 0;
    for (let c = 0; c < 2; c++) {
      for (let d = 0; d < 2; d++) {
        total +=
          sign(p, c) * sign(q, d) * inLambda[((p & ~1) + c) * size + (q & ~1) + d] * inTime[(p ^ c) * size + (q ^ d)];
      }
    }
    return total;
  });
  const descent = Float64Array.from(
    { length: size },
    (_, p) => -sign(p, 0) * mixed[(p & ~1) * size + p] - mixed[((p & ~1) + 1) * size + (p ^ 1)],
  );
  return { matrix, descent };
}

/** Levenberg-Marquardt steps on the shifts, until the residual is nowhere above `goal` or stops falling. */
function improve(start: Complex[], lambdas: number[], targets: NdArray, goal: number): Complex[] {
  const evaluate = (shifts: Complex[]) => {
    const { weights, remainder } = project(sampleBasis(lambdas, shifts), targets);
    const residual = remainder(targets);
    return { shifts, weights, remainder, residual, norm: Math.sqrt(dot(residual.data, residual.data)) };
  };
  let best = evaluate(start);
  let damping = 1e-3;
  for (let step = 0; step < MAX_STEPS && largest(best.residual.data) > goal; step++) {
    const slopes = best.remainder(sampleBasis(lambdas, best.shifts, true));
    const { matrix, descent } = normalEquations(best.shifts, best.weights, slopes, best.residual);
    const size = descent.length;
    const scale = largest(matrix.data);
    for (let p = 0; p < size; p++)
      matrix.data[p * (size + 1)] += damping * (matrix.data[p * (size + 1)] + 1e-3 * scale);
    const trial = evaluate(move(best.shifts, cholesky(matrix, ONE_THREAD).solve(descent)));
    if (trial.norm < best.norm) {
      const stalled = trial.norm > STALLED * best.norm && damping < 1e-3;
      [best, damping] = [trial, Math.max(damping / 5, 1e-9)];
      if (stalled) break;
    } else damping *= 10;
  }
  return best.shifts;
}

/** The values of λ at which the weights for this many shifts are fitted. */
export const fittingEigenvalues = (ratio: number, count: number): number[] => sampleEigenvalues(ratio, 6 * count + 30);

/** The largest error of the fit, on finer samples than it was made from. */
function measure(shifts: Complex[], responses: Response[], ratio: number): number {
  const fitted = fittingEigenvalues(ratio, shifts.length);
  const lambdas = sampleEigenvalues(ratio, 3 * fitted.length - 2);
  const targets = sampleTargets(lambdas, responses, ratio, 3);
  const columns = targets.shape[1];
  const everyThird = tabulate(fitted.length, columns, (i, j) => targets.data[3 * i * columns + j]);
  const { weights } = project(sampleBasis(fitted, shifts), everyThird);
  return largest(matmul(sampleBasis(lambdas, shifts), weights, { alpha: -1, beta: 1, out: targets, threads: 1 }).data);
}

/** The fewest shifts that we can find whose fit to every response is within the tolerance. */
export function fitShifts(responses: Response[], ratio: number, tolerance: number): Complex[] {
  // A little under what a step response has been seen to need.
  const predicted = Math.max(1, Math.floor(-Math.log10(tolerance) * (0.55 + 0.49 * Math.log10(ratio))));
  let least = Infinity;
  for (let count = predicted; count <= predicted + MAX_EXTRA; count++) {
    const lambdas = fittingEigenvalues(ratio, count);
    const targets = sampleTargets(lambdas, responses, ratio, 1);
    const shifts = improve(firstShifts(count, ratio), lambdas, targets, tolerance / 2);
    least = Math.min(least, SAMPLING_MARGIN * measure(shifts, responses, ratio));
    if (least <= tolerance) return shifts;
  }
  throw new NumericalError(
    `The drawdown's course in time was fitted to ${least.toPrecision(2)}, expected the tolerance of ${tolerance}.`,
  );
}
