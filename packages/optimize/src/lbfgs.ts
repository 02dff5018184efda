// Liu and Nocedal, "On the limited memory BFGS method for large scale optimization" (1989).
import { checkBoolean, checkOptions, dot } from "@ao/core/internal";
import type { MinimizeOptions, Minimum, Objective, Preconditioner } from "./api.js";
import { Descent } from "./descent.js";
import { readWolfeOptions, WOLFE_OPTIONS, type WolfeOptions } from "./line-search.js";
import { type Failure, failureOfNorm, MINIMIZE_OPTIONS } from "./run.js";
import { DEFAULT_MEMORY, SecantPairs } from "./secant-pairs.js";

/** The options of {@link lbfgs}. */
export interface LbfgsOptions extends MinimizeOptions {
  /** The initial matrix of the inverse Hessian. */
  preconditioner?: Preconditioner;
  /** How many steps to remember, at two vectors each; 10 by default. */
  memory?: number;
  /** Whether to multiply the initial matrix P by sᵀy / yᵀ P y of the latest step; true by default. */
  rescale?: boolean;
  /** What each line search must achieve. */
  lineSearch?: WolfeOptions;
}

/** Minimises a smooth function from its values and gradients, in at most 10,000 iterations by default. */
export function lbfgs(objective: Objective, options: LbfgsOptions = {}): Minimum {
  checkOptions(options, [...MINIMIZE_OPTIONS, "preconditioner", "memory", "rescale", "lineSearch"]);
  const run = new Descent(objective, options, 10_000);
  const { memory = DEFAULT_MEMORY, rescale = true, lineSearch = {} } = options;
  checkBoolean("rescale", rescale);
  checkOptions(lineSearch, WOLFE_OPTIONS);
  const wolfe = readWolfeOptions(lineSearch, "lineSearch.");
  const pairs = new SecantPairs(objective.size, memory);

  function search(): Failure {
    const preconditioner = run.preconditionerHere();
    const P = preconditioner ?? run.metric.inverse;
    if (!pairs.isEmpty) {
      const scale = rescale ? pairs.fitScale(P) : 1;
      if (scale < 0) return "indefinite";
      pairs.newtonStep(P, scale, run.gradient, run.direction);
      // With positive curvature in every pair, only P can turn the step uphill.
      if (dot(run.gradient, run.direction) > 0) return "indefinite";
      const failure = run.searchWolfe(1, wolfe);
      if (!failure || failure === "aborted") return failure;
      // The pairs may be to blame, so try once more without them.
      pairs.clear();
    }
    const length = run.aimDownhill(P);
    // A matrix that the caller chose knows the size of the step. Otherwise try one of unit length.
    return failureOfNorm(length) ?? run.searchWolfe(preconditioner || !rescale ? length : 1, wolfe);
  }

  return run.minimize(() => {
    const failure = search();
    if (!failure) pairs.add(run.lastStep, run.gradientChange);
    return failure;
  });
}
