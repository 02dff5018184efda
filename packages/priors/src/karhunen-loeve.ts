// The eigenproblem M Q M ψ = λ M ψ of Antil and Saibaba (2022), Eq. 9 and 10, where their C is Q M.
import {
  adjoint,
  compose,
  diagonal,
  type Eigenpairs,
  type FloatArray,
  fromDense,
  identity,
  InputError,
  type NdArray,
  NumericalError,
  type Operator,
  type OperatorWithAdjoint,
} from "@ao/core";
import {
  checkChoice,
  checkFiniteVector,
  checkInteger,
  checkOptions,
  checkVector,
  describe,
  dot,
  symmetric,
} from "@ao/core/internal";
import { cgWorkspace, lanczos } from "@ao/krylov";
import { randomizedEigen } from "@ao/linalg";
import { cholesky } from "@ao/sparse";
import { isSparseMatrix } from "@ao/sparse/internal";
import type { Prior } from "./api.js";
import { checkPrior, gaussian } from "./gaussian.js";

/** The options of {@link karhunenLoeve}. Give either `count` or `fraction`. */
export interface KarhunenLoeveOptions {
  /** How many modes to keep. */
  count?: number;
  /** Keep the fewest modes that capture this share of the variance. */
  fraction?: number;
  /** "lanczos" (the default) meets a tolerance. "randomized" takes 2 (count + oversampling) products, and has none. */
  method?: "lanczos" | "randomized";
  /** For "lanczos", each mode's relative residual; 1e-6 by default. */
  tolerance?: number;
  /** For "lanczos", the limit on the products with the covariance. */
  maxIterations?: number;
  /** For "randomized", the extra vectors; 20 by default. */
  oversampling?: number;
  /** For "randomized", the extra passes; 0 by default. */
  powerIterations?: number;
  /** 0 by default. */
  seed?: number;
}

/** A prior of low rank: the mean plus Σ √λₖ ξₖ ψₖ, where the ξₖ are independent and standard normal. */
export interface KarhunenLoeve extends Prior {
  /** The λₖ, largest first. */
  readonly values: Float64Array;
  /** The ψₖ in its columns, orthonormal in the inner product of the prior's `mass`. */
  readonly vectors: NdArray;
  /** The integral of its pointwise variance over that of the full prior's. */
  readonly captured: number;
  /** From the ξₖ to the deviation from the mean. */
  readonly root: OperatorWithAdjoint;
  /** The ξₖ of the nearest field that the expansion holds. */
  coordinates(field: FloatArray, out?: Float64Array): Float64Array;
}

const METHOD_OPTIONS = {
  lanczos: ["tolerance", "maxIterations"],
  randomized: ["oversampling", "powerIterations"],
} as const;
const FIRST_COUNT = 16;
const MASS_TOLERANCE = 1e-13;
/** Eigenvalues below this share of the largest are rounding error. */
const MIN_VALUE_SHARE = 1e-14;

function inverseOf(M: Operator): Operator {
  if (isSparseMatrix(M)) return cholesky(M).inverse;
  const solver = cgWorkspace(M.rows);
  return symmetric(M.rows, (x, out) => {
    const { status, residual } = solver.solve(M, x, { tolerance: MASS_TOLERANCE });
    if (!(residual < 1e3 * MASS_TOLERANCE)) {
      throw new NumericalError(`A solve with prior.mass ended in ${status}, expected a positive definite matrix.`);
    }
    out.set(solver.x);
  });
}

/** Returns a function that finds a number of leading pairs. */
function eigensolver({ covariance, mass }: Prior, options: KarhunenLoeveOptions): (count: number) => Eigenpairs {
  const { method = "lanczos", tolerance = 1e-6, maxIterations, oversampling = 20, powerIterations, seed } = options;
  checkChoice("method", method, ["lanczos", "randomized"]);
  const stray = METHOD_OPTIONS[method === "lanczos" ? "randomized" : "lanczos"].find(
    (name) => options[name] !== undefined,
  );
  if (stray) throw new InputError(`${stray} is given with the method "${method}", expected it only with the other.`);
  const A = mass ? compose(mass, covariance, mass) : covariance;
  const shared = { seed, B: mass, inverseB: mass && inverseOf(mass) };
  return (count) => {
    if (method === "randomized") return randomizedEigen(A, { ...shared, count, oversampling, powerIterations });
    const { stats, values, vectors } = lanczos(A, { ...shared, count, tolerance, maxIterations });
    if (stats.status === "converged") return { values, vectors };
    const ending = `ended in ${stats.status} after ${stats.iterations} products`;
    throw new NumericalError(`The search for ${count} modes ${ending}, expected residuals below ${tolerance}.`);
  };
}

/** The integral of the pointwise variance of the first mode, of the first two, and so on. */
function cumulativeVariances({ values, vectors }: Eigenpairs, weights: Float64Array): Float64Array {
  const totals = new Float64Array(values.length);
  for (let i = 0, at = 0; i < weights.length; i++) {
    for (let k = 0; k < values.length; k++) totals[k] += weights[i] * vectors.data[at++] ** 2;
  }
  let total = 0;
  return totals.map((square, k) => (total += Math.max(values[k], 0) * square));
}

function leading({ values, vectors }: Eigenpairs, count: number): Eigenpairs {
  const [size, found] = vectors.shape;
  const data = new Float64Array(size * count);
  for (let i = 0; i < size; i++) data.set(vectors.data.subarray(i * found, i * found + count), i * count);
  const kept = values.slice(0, count).map((value) => (value > MIN_VALUE_SHARE * values[0] ? value : 0));
  return { values: kept, vectors: { data, shape: [size, count] } };
}

function expansion(prior: Prior, { values, vectors }: Eigenpairs, captured: number): KarhunenLoeve {
  const { size, mass } = prior;
  const mean = Float64Array.from(prior.mean);
  const modes = fromDense(vectors);
  const root = compose(modes, diagonal(values.map(Math.sqrt)));
  const inverseRoots = values.map((value) => (value > 0 ? 1 / Math.sqrt(value) : 0));
  const project = compose(diagonal(inverseRoots), adjoint(modes), mass ?? identity(size));
  const deviation = new Float64Array(size);
  const variance = (): Float64Array =>
    mean.map((_, i) => values.reduce((sum, value, k) => sum + value * vectors.data[i * values.length + k] ** 2, 0));
  return {
    ...gaussian({ mean, covariance: compose(root, adjoint(root)), root, mass, variance }),
    values,
    vectors,
    captured,
    coordinates(field, out = new Float64Array(values.length)) {
      checkFiniteVector("field", field, size);
      checkVector("out", out, values.length);
      for (let i = 0; i < size; i++) deviation[i] = field[i] - mean[i];
      project.apply(deviation, out);
      return out;
    },
  };
}

function checkExtent({ count, fraction }: KarhunenLoeveOptions, size: number): void {
  if ((count === undefined) === (fraction === undefined)) {
    throw new InputError(
      `${count === undefined ? "Neither count nor" : "Both count and"} fraction given, expected one.`,
    );
  }
  if (count !== undefined) {
    checkInteger("count", count, 1);
    if (count > size) throw new InputError(`count is ${count}, expected at most the prior's size of ${size}.`);
  } else if (!(typeof fraction === "number" && fraction > 0 && fraction < 1)) {
    throw new InputError(`fraction is ${describe(fraction)}, expected a number between 0 and 1.`);
  }
}

/** The truncated Karhunen-Loève expansion of a prior, which is its best approximation of that rank in L². */
export function karhunenLoeve(prior: Prior, options: KarhunenLoeveOptions): KarhunenLoeve {
  checkPrior(prior);
  checkOptions(options, [
    "count",
    "fraction",
    "method",
    "seed",
    ...METHOD_OPTIONS.lanczos,
    ...METHOD_OPTIONS.randomized,
  ]);
  const { size, mass } = prior;
  checkExtent(options, size);
  const solve = eigensolver(prior, options);
  const weights = new Float64Array(size).fill(1);
  mass?.apply(weights.slice(), weights);
  const total = dot(weights, prior.variance());
  const { fraction } = options;
  for (let count = options.count ?? Math.min(FIRST_COUNT, size); ; count = Math.min(2 * count, size)) {
    const pairs = solve(count);
    const shares = cumulativeVariances(pairs, weights).map((variance) => (total > 0 ? variance / total : 1));
    const enough = fraction === undefined ? count : shares.findIndex((share) => share >= fraction) + 1;
    const isExhausted = count === size || !(pairs.values[count - 1] > MIN_VALUE_SHARE * pairs.values[0]);
    if (enough === 0 && !isExhausted) continue;
    const kept = enough || count;
    return expansion(prior, leading(pairs, kept), Math.min(shares[kept - 1], 1));
  }
}
