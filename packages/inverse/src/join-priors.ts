import { identity, InputError, type Operator, type OperatorWithAdjoint, scale } from "@ao/core";
import { blockDiagonal, checkChoice, checkVector, concatenated, describe, lazy, streamOf } from "@ao/core/internal";
import type { Prior } from "@ao/priors";
import { deferred } from "@ao/priors/internal";
import type { LinearProblem } from "./api.js";
import { checkPrior, readDrift, readVector } from "./problem.js";

/** A prior and the fields that are added to it with unknown coefficients. */
export type PriorWithDrift = Pick<LinearProblem, "prior" | "drift">;

/** Some consecutive parameters: their prior, perhaps with a drift, or the first guess of those that have none. */
export type PriorBlock =
  | Prior
  | PriorWithDrift
  | {
      /** The first guess of one parameter, or of several. */
      readonly flat: number | ArrayLike<number>;
    };

interface Part {
  readonly prior: Prior;
  readonly drift: readonly Float64Array[];
}

/** Parameters with a flat prior are all drift. */
function flatPart(name: string, flat: number | ArrayLike<number>): Part {
  const values = typeof flat === "number" ? [flat] : flat;
  if (!(typeof values === "object" && values?.length > 0)) {
    throw new InputError(`${name} is ${describe(flat)}, expected a number or a list of them.`);
  }
  const size = values.length;
  const mean = readVector(name, values, size);
  const zero = scale(0, identity(size));
  const variance = (): Float64Array => new Float64Array(size);
  return {
    prior: { size, mean, covariance: zero, root: zero, variance, sample: () => mean },
    drift: Array.from(mean, (_, j) => mean.map((_, i) => Number(i === j))),
  };
}

function readBlock(block: PriorBlock, index: number): Part {
  const name = `blocks[${index}]`;
  if (typeof block !== "object" || block === null || "covariance" in block) {
    checkPrior(block, name);
    return { prior: block, drift: [] };
  }
  for (const key in block)
    checkChoice(`A key of ${name}`, key, "flat" in block ? ["flat"] : ["prior", "drift", "flat"]);
  if ("flat" in block) return flatPart(`${name}.flat`, block.flat);
  checkPrior(block.prior, `${name}.prior`);
  return { prior: block.prior, drift: readDrift(block.drift, block.prior.size) };
}

/**
 * The prior and the drift of independent blocks of parameters that follow one another, to spread into a problem. It has
 * a `precision` or a `root` if each block has one.
 */
export function joinPriors(blocks: readonly PriorBlock[]): Required<PriorWithDrift> {
  if (!Array.isArray(blocks) || blocks.length === 0) {
    throw new InputError(`blocks is ${describe(blocks)}, expected a list of one or more priors.`);
  }
  const parts = Array.from(blocks as readonly PriorBlock[], readBlock);
  const priors = parts.map((part) => part.prior);
  const mean = concatenated(priors.map((prior, j) => readVector(`The mean of blocks[${j}]`, prior.mean, prior.size)));
  const size = mean.length;
  const join = (operators: (Operator | undefined)[]): OperatorWithAdjoint | undefined =>
    operators.includes(undefined) ? undefined : deferred(() => blockDiagonal(operators as Operator[]), size);
  const [precision, root] = [join(priors.map((prior) => prior.precision)), join(priors.map((prior) => prior.root))];
  const mass = priors.some((prior) => prior.mass) && join(priors.map((prior) => prior.mass ?? identity(prior.size)));
  const draws = lazy(() => priors.map((prior) => new Float64Array(prior.size)));
  const prior: Prior = {
    size,
    mean,
    covariance: join(priors.map(({ covariance }) => covariance)) as OperatorWithAdjoint,
    ...(precision && { precision }),
    ...(root && { root }),
    ...(mass && { mass }),
    variance: () => concatenated(priors.map((part) => part.variance())),
    sample(seed, out = new Float64Array(size)) {
      const random = streamOf(seed);
      checkVector("out", out, size);
      for (let j = 0, at = 0; j < priors.length; at += priors[j++].size)
        out.set(priors[j].sample(random, draws()[j]), at);
      return out;
    },
  };
  const padded = (field: Float64Array, j: number): Float64Array =>
    concatenated(priors.map((other, k) => (k === j ? field : new Float64Array(other.size))));
  return { prior, drift: parts.flatMap(({ drift }, j) => drift.map((field) => padded(field, j))) };
}
