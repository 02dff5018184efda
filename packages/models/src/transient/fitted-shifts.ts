// Shifts that serve a whole range of times. A quadrature's weights are tied to its contour; with the weights found by
// least squares for each time, and the shifts then moved to where they help most, about half as many are needed.
// Times are in units of the last, so they run from 1 / ratio to 1.
import { type Complex, type NdArray, NumericalError } from "@ao/core";
import { dot, largestMagnitude } from "@ao/core/internal";
import { cholesky, matmul, qr, solveTriangular } from "@ao/linalg";
import { type Kernel, STEP } from "./kernels.js";

const ONE_THREAD = { threads: 1 };
const TRANSPOSED = { transposeA: true, threads: 1 };
/**
 * The shifts' arguments stay clear of the negative real axis, where the eigenvalues are, and of their own conjugates.
 */
const [MIN_ANGLE, MAX_ANGLE] = [0.05, 2.8];
const MAX_STEPS = 40;
/**
 * The limit on a step in ln z starts at the first, is halved by each step that gains little, and ends the search at the
 * second.
 */
const [MAX_MOVE, MIN_MOVE] = [0.5, 0.02];
const GOOD_GAIN = 1.02;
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
 * One over the step response at the last time: a mode's error is measured against what a steady rate makes of that
 * mode.
 */
const emphasis = (lambda: number): number => 1 / STEP.response(1)(lambda);

export function sampleResponses(lambdas: number[], responses: ((lambda: number) => number)[]): NdArray<Float64Array> {
  const factors = lambdas.map(emphasis);
  return tabulate(lambdas.length, responses.length, (i, j) => factors[i] * responses[j](lambdas[i]));
}

/**
 * The columns that the real and imaginary parts of each weight multiply in Re Σ w / (z + λ), or with `squared` in Re Σ
 * w / (z + λ)².
 */
export function sampleBasis(lambdas: number[], shifts: readonly Complex[], squared = false): NdArray<Float64Array> {
  const data = new Float64Array(lambdas.length * 2 * shifts.length);
  let at = 0;
  for (const lambda of lambdas) {
    const factor = emphasis(lambda);
    for (const shift of shifts) {
      const [x, y] = [shift.re + lambda, shift.im];
      const [re, im] = [x / (x * x + y * y), y / (x * x + y * y)];
      data[at++] = factor * (squared ? re * re - im * im : re);
      data[at++] = factor * (squared ? 2 * re * im : im);
    }
  }
  return { data, shape: [lambdas.length, 2 * shifts.length] };
}

/** The least-squares weights for each column of `targets`, and a way to remove the basis's span from a matrix. */
export function project(basis: NdArray, targets: NdArray): { weights: NdArray; remainder: (B: NdArray) => NdArray } {
  const factor = qr(basis, ONE_THREAD);
  const Q = factor.q();
  return {
    weights: solveTriangular(factor.r(), matmul(Q, targets, TRANSPOSED), { triangle: "upper", threads: 1 }),
    remainder: (B) =>
      matmul(Q, matmul(Q, B, TRANSPOSED), { alpha: -1, beta: 1, out: { ...B, data: B.data.slice() }, threads: 1 }),
  };
}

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
  const sizes = parts.map((part) => largestMagnitude(part) || 1);
  return tabulate(lambdas.length, count * parts.length, (i, j) => {
    const part = Math.floor(j / count);
    return parts[part][i * count + (j % count)] / sizes[part];
  });
}

/** About how many shifts each digit of accuracy takes. This and the first shifts imitate the optima that were found. */
const shiftsPerDigit = (ratio: number): number => 0.55 + 0.5 * Math.log10(ratio);

/** Moduli μ cosh u at even steps of u, as on a hyperbola. The last few lean to the left. */
function firstShifts(count: number, ratio: number): Complex[] {
  const top = (1 + (1.1 * count) / shiftsPerDigit(ratio)) * ratio;
  const mu = Math.min(0.8 * count, 9, top / 2);
  const step = Math.acosh(top / mu) / (count - 0.4);
  return Array.from({ length: count }, (_, k) => {
    const u = (k + 0.5) * step;
    const modulus = mu * Math.cosh(u);
    const angle = Math.tanh(0.75 * u) * Math.max(1.35, 2.25 - (0.05 + 0.22 * step) * (count - 1 - k));
    return { re: modulus * Math.cos(angle), im: modulus * Math.sin(angle) };
  });
}

/** Multiplies each shift by the exponential of its complex step. */
function move(shifts: Complex[], step: ArrayLike<number>): Complex[] {
  return shifts.map(({ re, im }, k) => {
    const modulus = Math.hypot(re, im) * Math.exp(step[2 * k]);
    const angle = Math.min(Math.max(Math.atan2(im, re) + step[2 * k + 1], MIN_ANGLE), MAX_ANGLE);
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

/**
 * The solution with the least damping, to a factor of 8, that has no entry above `radius`. The matrix is overwritten.
 */
function boundedSolve(matrix: NdArray, b: Float64Array, radius: number): Float64Array {
  for (let damping = 1e-12 * largestMagnitude(matrix.data); ; damping *= 8) {
    for (let p = 0; p < b.length; p++) matrix.data[p * (b.length + 1)] += damping;
    const x = cholesky(matrix, ONE_THREAD).solve(b);
    if (largestMagnitude(x) <= radius) return x;
  }
}

/** Levenberg-Marquardt steps on the shifts, until the residual is nowhere above `goal` or stops falling. */
function improve(start: Complex[], lambdas: number[], targets: NdArray, goal: number): Complex[] {
  const evaluate = (shifts: Complex[]) => {
    const { weights, remainder } = project(sampleBasis(lambdas, shifts), targets);
    const residual = remainder(targets);
    return { shifts, weights, remainder, residual, norm: Math.sqrt(dot(residual.data, residual.data)) };
  };
  let best = evaluate(start);
  let radius = MAX_MOVE;
  for (let step = 0; step < MAX_STEPS && largestMagnitude(best.residual.data) > goal; step++) {
    const slopes = best.remainder(sampleBasis(lambdas, best.shifts, true));
    const { matrix, descent } = normalEquations(best.shifts, best.weights, slopes, best.residual);
    const trial = evaluate(move(best.shifts, boundedSolve(matrix, descent, radius)));
    const gain = best.norm / trial.norm;
    if (gain > 1) best = trial;
    radius = gain > GOOD_GAIN ? Math.min(1.5 * radius, MAX_MOVE) : radius / 2;
    if (radius < MIN_MOVE) break;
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
  return largestMagnitude(
    matmul(sampleBasis(lambdas, shifts), weights, { alpha: -1, beta: 1, out: targets, threads: 1 }).data,
  );
}

/** The fewest shifts that we can find whose fit to every response is within the tolerance. */
export function fitShifts(responses: Response[], ratio: number, tolerance: number): Complex[] {
  const predicted = Math.max(1, Math.floor(-Math.log10(tolerance) * shiftsPerDigit(ratio)));
  let least = Infinity;
  for (let count = predicted; count <= predicted + MAX_EXTRA; count++) {
    const lambdas = fittingEigenvalues(ratio, count);
    const targets = sampleTargets(lambdas, responses, ratio, 1);
    const shifts = improve(firstShifts(count, ratio), lambdas, targets, tolerance / 1.5);
    least = Math.min(least, SAMPLING_MARGIN * measure(shifts, responses, ratio));
    if (least <= tolerance) return shifts;
  }
  throw new NumericalError(
    `The drawdown's course in time was fitted to ${least.toPrecision(2)}, expected the tolerance of ${tolerance}.`,
  );
}
