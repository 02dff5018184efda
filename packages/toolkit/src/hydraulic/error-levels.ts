// The levels of the data's errors, by restricted maximum likelihood on the model linearised at the present map.
// They only scale fixed blocks, so a step takes one inverse, where `estimateParameters` takes two products for each level.
import { type NdArray, NumericalError, toDense } from "@ao/core";
import { addScaled, difference, dot } from "@ao/core/internal";
import type { ModelSolution } from "@ao/inverse";
import { cholesky, matmul } from "@ao/linalg";
import type { Prior } from "@ao/priors";
import type { ErrorPart } from "./survey.js";

/** The bounds on a level, as shares of the data's root mean square. No mesh is more exact than the lower. */
export const LEVELS = { least: 2e-4, most: 100 };
/** In one round a level falls by at most this factor, since the linearised model explains more than the real one. */
const FALL = 10;
/** Rises of the log-likelihood: one that is not worth a further step, and one that is not worth a further round. */
const RISE = { step: 0.02, round: 1 };
const MOST_STEPS = 30;

export interface Belief {
  readonly prior: Prior;
  /** Fields whose coefficients are unknown. */
  readonly drift: readonly ArrayLike<number>[];
}

function eachEntry({ shape }: ErrorPart, visit: (row: number, column: number, entry: number) => void): void {
  let start = 0;
  for (const block of shape) {
    const rows = Math.sqrt(block.length);
    for (let i = 0; i < rows; i++) for (let j = 0; j < rows; j++) visit(start + i, start + j, block[i * rows + j]);
    start += rows;
  }
}

/** Σ level² shape, as a matrix of `size` rows. */
export function errorCovariance(parts: readonly ErrorPart[], levels: ArrayLike<number>, size: number): NdArray {
  const data = new Float64Array(size * size);
  parts.forEach((part, k) => eachEntry(part, (i, j, entry) => (data[i * size + j] += levels[k] ** 2 * entry)));
  return { data, shape: [size, size] };
}

/** The known levels, and for the others those under which each part alone would have this root mean square. */
export function firstLevels(parts: readonly ErrorPart[], misfit: number): Float64Array {
  return Float64Array.from(parts, ({ shape, level }) => {
    if (typeof level === "number") return level;
    const diagonal = shape.flatMap((block) => [...block.filter((_, at) => at % (Math.sqrt(block.length) + 1) === 0)]);
    const variance = diagonal.reduce((sum, value) => sum + value, 0) / diagonal.length;
    return Math.min(Math.max(misfit / Math.sqrt(variance), level.least), level.most);
  });
}

/** y = H β + a signal of covariance K + the errors, for any β. */
export interface LinearData {
  readonly y: Float64Array;
  readonly K: NdArray;
  /** The columns of H. */
  readonly H: readonly Float64Array[];
}

const product = (A: NdArray, x: Float64Array): Float64Array => matmul(A, { data: x, shape: [x.length, 1] }).data;

/** The log-likelihood, less a constant, and each level times √(yᵀ P C P y / tr(P C)), which is 1 at a maximum. */
function assess({ y, K, H }: LinearData, parts: readonly ErrorPart[], levels: Float64Array) {
  const size = y.length;
  const S = errorCovariance(parts, levels, size);
  addScaled(S.data, 1, K.data);
  const factor = cholesky(S);
  const unit = new Float64Array(size * size);
  for (let i = 0; i < size; i++) unit[i * (size + 1)] = 1;
  // S⁻¹, made blind to each column of H in turn.
  const P = factor.solveMatrix({ data: unit, shape: S.shape });
  let { logDeterminant } = factor;
  for (const h of H) {
    const Ph = product(P, h);
    const information = dot(h, Ph);
    if (!(information > 0)) continue;
    logDeterminant += Math.log(information);
    Ph.forEach((entry, i) => addScaled(P.data.subarray(i * size, (i + 1) * size), -entry / information, Ph));
  }
  const Py = product(P, y);
  const proposed = levels.map((level, k) => {
    let [found, expected] = [0, 0];
    eachEntry(parts[k], (i, j, entry) => {
      found += Py[i] * entry * Py[j];
      expected += P.data[i * size + j] * entry;
    });
    return expected > 0 ? level * Math.sqrt(Math.max(found, 0) / expected) : level;
  });
  return { levels, logLikelihood: -(logDeterminant + dot(y, Py)) / 2, proposed };
}

/** The likeliest levels that are not far below these, and by how much they raise the log-likelihood. */
export function likeliestLevels(
  data: LinearData,
  parts: readonly ErrorPart[],
  start: Float64Array,
): { levels: Float64Array; rise: number } {
  const allowed = (value: number, k: number): number => {
    const { level } = parts[k];
    return typeof level === "number" ? level : Math.min(Math.max(value, level.least, start[k] / FALL), level.most);
  };
  let [levels, rise] = [start, 0];
  try {
    for (let step = 0, here = assess(data, parts, start); step < MOST_STEPS; step++) {
      const next = assess(data, parts, here.proposed.map(allowed));
      const gain = next.logLikelihood - here.logLikelihood;
      if (gain > 0) [here, levels, rise] = [next, next.levels, rise + gain];
      if (!(gain > RISE.step)) break;
    }
  } catch (error) {
    // Errors that are lost in the rounding of K leave S singular, and the levels before them stand.
    if (!(error instanceof NumericalError)) throw error;
  }
  return { levels, rise };
}

/** Likelier levels, and whether the old ones were about as likely. `solution` is the model's at m. */
export function nextLevels(
  { data, errors }: { data: Float64Array; errors: readonly ErrorPart[] },
  { prior, drift }: Belief,
  { m, solution, levels }: { m: Float64Array; solution: ModelSolution; levels: Float64Array },
): { levels: Float64Array; isSettled: boolean } {
  if (errors.every(({ level }) => typeof level === "number")) return { levels, isSettled: true };
  const J = solution.jacobianMatrix?.() ?? toDense(solution.jacobian);
  const JQ = new Float64Array(J.data.length);
  for (let at = 0; at < JQ.length; at += m.length) {
    prior.covariance.apply(J.data.subarray(at, at + m.length), JQ.subarray(at, at + m.length));
  }
  const explained = product(J, difference(m, prior.mean));
  const linear = {
    y: data.map((datum, i) => datum - solution.data[i] + explained[i]),
    K: matmul({ data: JQ, shape: J.shape }, J, { transposeB: true }),
    H: drift.map((field) => product(J, Float64Array.from(field))),
  };
  const found = likeliestLevels(linear, errors, levels);
  return { levels: found.levels, isSettled: found.rise < RISE.round };
}
