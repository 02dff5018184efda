// The levels of the data's errors, by restricted maximum likelihood on the model linearised at the present map.
import { fromDense, identity, type NdArray, toDense } from "@ao/core";
import { estimateParameters, type ModelSolution } from "@ao/inverse";
import { matmul } from "@ao/linalg";
import type { Prior } from "@ao/priors";
import type { ErrorPart } from "./survey.js";

/** In one iteration a level falls by at most this factor, so that the map is never asked for more than a step can give. */
const FALL = 3;
/** Stop when the log-likelihood can rise by less than this, or after this many steps of scoring. */
const SCORING = { tolerance: 0.05, maxIterations: 4 };

export interface Belief {
  readonly prior: Prior;
  /** Fields whose coefficients are unknown. */
  readonly drift: readonly ArrayLike<number>[];
}

/** Σ level² shape, as a matrix of `size` rows. */
export function errorCovariance(parts: readonly ErrorPart[], levels: ArrayLike<number>, size: number): NdArray {
  const data = new Float64Array(size * size);
  parts.forEach(({ shape }, k) => {
    let start = 0;
    for (const block of shape) {
      const rows = Math.sqrt(block.length);
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < rows; j++) data[(start + i) * size + start + j] += levels[k] ** 2 * block[i * rows + j];
      }
      start += rows;
    }
  });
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

/** The prior of the data J (m − mean), of which the likelihood needs only the covariance J Q Jᵀ. */
function priorOfData(J: NdArray, { covariance: Q }: Prior): Prior {
  const [size, n] = J.shape;
  const JQ = new Float64Array(size * n);
  for (let at = 0; at < JQ.length; at += n) Q.apply(J.data.subarray(at, at + n), JQ.subarray(at, at + n));
  const K = matmul({ data: JQ, shape: J.shape }, J, { transposeB: true });
  return {
    size,
    mean: new Float64Array(size),
    covariance: fromDense(K),
    variance: () => K.data.filter((_, at) => at % (size + 1) === 0),
    sample() {
      throw new Error("The likelihood draws no samples.");
    },
  };
}

/** Likelier levels, and whether they are the likeliest. `solution` is the model's at m. */
export function nextLevels(
  { data, errors: parts }: { data: Float64Array; errors: readonly ErrorPart[] },
  { prior, drift }: Belief,
  { m, solution, levels }: { m: Float64Array; solution: ModelSolution; levels: Float64Array },
): { levels: Float64Array; isSettled: boolean } {
  const sought = parts.flatMap(({ level }, k) => (typeof level === "number" ? [] : [{ k, ...level }]));
  if (sought.length === 0) return { levels, isSettled: true };
  const J = solution.jacobianMatrix?.() ?? toDense(solution.jacobian);
  const dataOf = (field: Float64Array): Float64Array => matmul(J, { data: field, shape: [m.length, 1] }).data;
  const explained = dataOf(m.map((value, i) => value - prior.mean[i]));
  const linear = {
    forward: identity(data.length),
    data: data.map((datum, i) => datum - solution.data[i] + explained[i]),
    prior: priorOfData(J, prior),
    drift: drift.map((field) => dataOf(Float64Array.from(field))),
  };
  const levelsOf = (values: Record<string, number>): Float64Array => levels.map((level, k) => values[k] ?? level);
  const { parameters, stats } = estimateParameters(
    Object.fromEntries(sought.map(({ k }) => [k, levels[k]])),
    (values) => ({ ...linear, noise: { covariance: errorCovariance(parts, levelsOf(values), data.length) } }),
    {
      ...SCORING,
      bounds: Object.fromEntries(sought.map(({ k, least, most }) => [k, [Math.max(least, levels[k] / FALL), most]])),
    },
  );
  return { levels: levelsOf(parameters), isSettled: stats.iterations === 0 };
}
