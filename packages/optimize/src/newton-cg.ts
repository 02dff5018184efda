// Dembo and Steihaug, "Truncated-Newton algorithms for large-scale unconstrained optimization" (1983).
import { checkOptions } from "@ao/core/internal";
import type { Minimum, Objective } from "./api.js";
import { Descent } from "./descent.js";
import { NEWTON_OPTIONS, NewtonModel, type NewtonOptions } from "./newton-model.js";
import { MINIMIZE_OPTIONS } from "./run.js";

/**
 * Minimises a smooth function by inexact Newton or Gauss-Newton steps, in at most 1,000 iterations by default.
 * Conjugate gradients find each step and stop at negative curvature; Armijo backtracking shortens it if need be.
 */
export function newtonCg(objective: Objective, options: NewtonOptions = {}): Minimum {
  checkOptions(options, [...MINIMIZE_OPTIONS, ...NEWTON_OPTIONS]);
  const run = new Descent(objective, options, 1000);
  const model = new NewtonModel(run, options);
  return run.minimize(() => model.advance(Infinity));
}
