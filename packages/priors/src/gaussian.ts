// What all priors share: sampling through a root, and operators that are set up only if they are used.
import { InputError, type OperatorWithAdjoint } from "@ao/core";
import { addScaled, checkOperator, checkVector, describe, lazy, streamOf } from "@ao/core/internal";
import type { Prior } from "./api.js";

/** The operator that `make` returns, made when it is first applied, or asked for `columns` that are not given. */
export function deferred(make: () => OperatorWithAdjoint, rows: number, columns?: number): OperatorWithAdjoint {
  const operator = lazy(make);
  return {
    rows,
    get columns() {
      return columns ?? operator().columns;
    },
    apply: (x, out) => operator().apply(x, out),
    applyAdjoint: (y, out) => operator().applyAdjoint(y, out),
  };
}

export type PriorParts = Omit<Prior, "size" | "sample"> & { readonly root: OperatorWithAdjoint };

/** A prior that draws through its root, and works out its variance once. */
export function gaussian(parts: PriorParts): Prior & PriorParts {
  const { mean, root } = parts;
  const size = mean.length;
  const noise = lazy(() => new Float64Array(root.columns));
  const variance = lazy(parts.variance);
  return {
    ...parts,
    size,
    sample(random, out = new Float64Array(size)) {
      checkVector("out", out, size);
      root.apply(streamOf(random).fillNormal(noise()), out);
      addScaled(out, 1, mean);
      return out;
    },
    variance: () => variance().slice(),
  };
}

export function checkPrior(prior: Prior): void {
  if (typeof prior?.variance !== "function" || prior.mean?.length !== prior.size) {
    throw new InputError(`prior is ${describe(prior)}, expected a prior with size, mean, covariance and variance.`);
  }
  checkOperator("prior.covariance", prior.covariance, prior.size);
  if (prior.mass !== undefined) checkOperator("prior.mass", prior.mass, prior.size);
}
