// Prony's method, in the matrix pencil form of Hua and Sarkar (1990), which bears noise.
import { type Complex, InputError, NumericalError } from "@ao/core";
import { checkFinite, checkOptions, checkPositive, describe, lazy, norm } from "@ao/core/internal";
import { scaled } from "@ao/krylov/internal";
import { eigenvalues, leastSquares, svd } from "@ao/linalg";
import type { ExponentialRate } from "./api.js";
import { tabulate } from "./fitted-shifts.js";
import { exp } from "./kernels.js";

const MIN_SAMPLES = 3;
const MAX_TERMS = 24;
const MAX_PENCIL_SAMPLES = 400;
/** A root this small has died away within one sample. */
const MIN_ROOT = 1e-16;
/** A term that grows by more than this power of e over the record fits only its last noise. */
const MAX_GROWTH = 50;

/** The options of {@link fitExponentials}. */
export interface FitExponentialsOptions {
  /** The time between samples, in s. */
  readonly interval: number;
  /**
   * The misfit allowed, as a root mean square relative to that of the samples; 0.01 by default. Keep it above the
   * noise.
   */
  readonly tolerance?: number;
}

/**
 * From a number of roots to their exponents per sample, one of each conjugate pair. It reads the first means of
 * `stride` neighbours, which are sums of the same exponentials with less noise.
 */
function pencil(samples: Float64Array, stride: number): (terms: number) => Complex[] {
  const count = Math.min(Math.floor(samples.length / stride), MAX_PENCIL_SAMPLES);
  const means = Array.from({ length: count }, (_, i) =>
    samples.subarray(i * stride, (i + 1) * stride).reduce((a, b) => a + b),
  );
  const columns = Math.floor(count / 2) + 1;
  // The Hankel matrix's leading right singular vectors span the exponentials, and a shift by one row multiplies
  // each by its root.
  const { V } = svd(tabulate(count - columns + 1, columns, (i, j) => means[i + j]));
  return (terms) => {
    const [upper, lower] = [0, 1].map((skip) =>
      tabulate(columns - 1, terms, (i, j) => V.data[(i + skip) * V.shape[1] + j]),
    );
    const roots = eigenvalues(leastSquares(upper, lower).x).data;
    return Array.from({ length: terms }, (_, k) => ({ re: roots[2 * k], im: roots[2 * k + 1] }))
      .filter(({ im }) => im >= 0)
      .map(({ re, im }) => ({
        re: Math.log(Math.max(Math.hypot(re, im), MIN_ROOT)) / stride,
        im: Math.abs(Math.atan2(im, re)) / stride,
      }));
  };
}

/** Ever longer lists of exponents. What is too fast for a long record's means is looked for at its start. */
function* candidates(samples: Float64Array): Generator<Complex[]> {
  const stride = Math.ceil(samples.length / MAX_PENCIL_SAMPLES);
  const [whole, start] = [pencil(samples, stride), lazy(() => pencil(samples, 1))];
  for (let terms = 1; terms <= Math.min(MAX_TERMS, samples.length / 2); terms++) {
    yield whole(terms);
    if (stride > 1 && terms % 2 === 0) yield [...whole(terms / 2), ...start()(terms / 2)];
  }
}

/** The amplitudes that fit best with these exponents, which are per sample, and the norm of what is left. */
function fitAmplitudes(samples: Float64Array, exponents: Complex[]): { amplitudes: Complex[]; misfit: number } {
  const width = 2 * exponents.length;
  // Each term is measured from where it is largest, so that none overflows or swamps the rest.
  const peaks = exponents.map(({ re }) => Math.max(re, 0) * (samples.length - 1));
  const basis = tabulate(samples.length, width, (i, j) => {
    const power = scaled(exponents[j >> 1], i);
    const { re, im } = exp({ re: power.re - peaks[j >> 1], im: power.im });
    return j % 2 === 0 ? re : -im;
  });
  const { x } = leastSquares(basis, samples, { tolerance: 1e-12 });
  const left = samples.map((sample, i) => x.reduce((rest, part, j) => rest - part * basis.data[i * width + j], sample));
  return {
    amplitudes: peaks.map((peak, k) => scaled({ re: x[2 * k], im: x[2 * k + 1] }, Math.exp(-peak))),
    misfit: norm(left),
  };
}

/**
 * A rate of few exponentials that follows evenly spaced samples, the first of which is at time 0. It is for
 * smooth records, and holds only as long as they last: give a rate that jumps as steps.
 */
export function fitExponentials(rates: ArrayLike<number>, options: FitExponentialsOptions): ExponentialRate {
  checkOptions(options, ["interval", "tolerance"]);
  const { interval, tolerance = 0.01 } = options;
  checkPositive("interval", interval);
  checkPositive("tolerance", tolerance);
  if (typeof rates !== "object" || !(rates?.length >= MIN_SAMPLES)) {
    throw new InputError(`rates is ${describe(rates)}, expected a list of at least ${MIN_SAMPLES} samples.`);
  }
  checkFinite("rates", rates);
  const samples = Float64Array.from(rates);
  const size = norm(samples);
  if (size === 0) return { exponentials: [{ amplitude: 0, exponent: 0 }] };

  let least = Infinity;
  for (const candidate of candidates(samples)) {
    const exponents = candidate.filter(({ re }) => re * samples.length < MAX_GROWTH);
    if (exponents.length === 0) continue;
    const { amplitudes, misfit } = fitAmplitudes(samples, exponents);
    least = Math.min(least, misfit / size);
    if (least > tolerance) continue;
    return { exponentials: exponents.map((p, k) => ({ amplitude: amplitudes[k], exponent: scaled(p, 1 / interval) })) };
  }
  throw new NumericalError(
    `Exponentials fit the rates to ${least.toPrecision(2)} at best, expected ${tolerance}; raise the tolerance, or give the rate as steps.`,
  );
}
