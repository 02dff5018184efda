// Least squares in a few logarithms, by Levenberg-Marquardt steps within a box.
import { type IterationStatus, NumericalError } from "@ao/core";
import { dot } from "@ao/core/internal";
import { symmetricEigen } from "@ao/linalg";

/** The largest change of a logarithm in one step, and the least that is worth trying. */
const RADIUS = { largest: 2, least: 1e-7 };
/** Converged when a step promises to lower the sum of squares by less than this share. */
const TOLERANCE = 1e-8;
/** Where rounding stops the descent, a promise below this share still counts as converged. */
const ROUNDING = 1e-4;
/** Curvatures below this share of the largest are rounding error. */
const FLAT = 1e-14;

/** A weighted misfit at one point. */
export interface Misfit {
  /** The data less the model's. */
  readonly residual: Float64Array;
  /** The derivative of the model's data by each parameter. */
  columns(): readonly Float64Array[];
}

export interface SmallProblem<Found extends Misfit = Misfit> {
  readonly bounds: readonly (readonly [number, number])[];
  /** It may throw a NumericalError, and then the step is shortened. */
  misfit(x: Float64Array): Found;
}

/** (JᵀJ + λ I)⁻¹ as a sum over the modes of JᵀJ. */
function modesOf(columns: readonly Float64Array[]): { curvature: number; vector: Float64Array }[] {
  const n = columns.length;
  const data = Float64Array.from(columns.flatMap((a) => columns.map((b) => dot(a, b))));
  const { values, vectors } = symmetricEigen({ data, shape: [n, n] });
  const least = FLAT * Math.max(...values) + Number.MIN_VALUE;
  return Array.from(values, (value, k) => ({
    curvature: Math.max(value, least),
    vector: vectors.data.filter((_, at) => at % n === k),
  }));
}

/** The columns of a square root of (JᵀJ)⁻¹. */
export function covarianceRoot(columns: readonly Float64Array[]): Float64Array[] {
  return modesOf(columns).map(({ curvature, vector }) => vector.map((entry) => entry / Math.sqrt(curvature)));
}

/** The least damped step that changes nothing by more than a radius, and the fall in the sum of squares that it promises. */
function stepsFrom(x: Float64Array, { bounds }: SmallProblem, misfit: Misfit) {
  const columns = misfit.columns();
  const slopes = columns.map((column) => dot(column, misfit.residual));
  const free = slopes.flatMap((slope, i) => ((slope > 0 ? x[i] < bounds[i][1] : x[i] > bounds[i][0]) ? [i] : []));
  const modes = free.length > 0 ? modesOf(free.map((i) => columns[i])) : [];
  const pulls = modes.map(({ vector }) => free.reduce((sum, i, k) => sum + vector[k] * slopes[i], 0));
  return (radius: number): { next: Float64Array; length: number; promise: number } => {
    for (let damping = 0; ; damping = 1.5 * damping || Math.min(...modes.map(({ curvature }) => curvature))) {
      const along = modes.map(({ curvature }, j) => pulls[j] / (curvature + damping));
      const step = free.map((_, k) => modes.reduce((sum, { vector }, j) => sum + along[j] * vector[k], 0));
      const length = Math.max(0, ...step.map(Math.abs));
      if (length > radius) continue;
      const next = x.slice();
      free.forEach((i, k) => (next[i] = Math.min(Math.max(x[i] + step[k], bounds[i][0]), bounds[i][1])));
      const promise = modes.reduce((sum, mode, j) => sum + along[j] * (2 * pulls[j] - mode.curvature * along[j]), 0);
      return { next, length, promise };
    }
  };
}

/** Nothing, where the model has no solution. */
export function unlessSingular<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof NumericalError) return undefined;
    throw error;
  }
}

/** One iteration from x, whose misfit is given. It has a status if the search has ended. */
export function descend<Found extends Misfit>(
  problem: SmallProblem<Found>,
  x: Float64Array,
  misfit: Found,
): { x: Float64Array; misfit: Found; status?: IterationStatus } {
  const cost = dot(misfit.residual, misfit.residual);
  const stepWithin = stepsFrom(x, problem, misfit);
  const full = stepWithin(RADIUS.largest);
  if (!Number.isFinite(cost + full.promise)) return { x, misfit, status: "non-finite" };
  if (full.promise <= TOLERANCE * cost || full.length < RADIUS.least) return { x, misfit, status: "converged" };
  for (let step = full; step.length >= RADIUS.least; step = stepWithin(step.length / 4)) {
    const { next, promise } = step;
    const trial = unlessSingular(() => problem.misfit(next));
    const fall = trial ? cost - dot(trial.residual, trial.residual) : 0;
    const isClipped = next.some((value, i) => problem.bounds[i].includes(value) && value !== x[i]);
    if (trial && fall > (isClipped ? 0 : 0.1 * promise)) return { x: next, misfit: trial };
    if (promise <= TOLERANCE * cost) return { x, misfit, status: "converged" };
  }
  return { x, misfit, status: full.promise <= ROUNDING * cost || full.length < 1e-3 ? "converged" : "breakdown" };
}
