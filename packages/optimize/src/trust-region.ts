// Steihaug (1983), backtracking as in Nocedal and Yuan, "Combining trust region and line search techniques" (1998).
import { InputError } from "@ao/core";
import { checkChoice, checkOptions, checkPositive } from "@ao/core/internal";
import type { Minimum, Objective } from "./api.js";
import { BfgsModel } from "./bfgs-model.js";
import { Descent } from "./descent.js";
import { NEWTON_OPTIONS, NewtonModel, type NewtonOptions } from "./newton-model.js";
import type { QuadraticModel } from "./quadratic-model.js";
import { MINIMIZE_OPTIONS } from "./run.js";
import { DEFAULT_MEMORY } from "./secant-pairs.js";

/** The region shrinks when a step gains less than `POOR` of what the model expected, and grows above `GOOD`. */
const [POOR, GOOD] = [0.25, 0.75];
const [SHRINKAGE, GROWTH] = [0.5, 2];

/** The options of {@link trustRegion}. */
export interface TrustRegionOptions extends NewtonOptions {
  /** "newton" takes Hessian products, and is the default if the objective has them. "bfgs" needs only gradients. */
  model?: "newton" | "bfgs";
  /** The first radius. By default the first step is a line search, and its length sets the radius. */
  radius?: number;
  /** How many steps the "bfgs" model remembers, at three vectors each; 10 by default. */
  memory?: number;
}

function createModel(run: Descent, model: "newton" | "bfgs", options: TrustRegionOptions): QuadraticModel {
  checkChoice("model", model, ["newton", "bfgs"]);
  const unused = (model === "bfgs" ? NEWTON_OPTIONS : (["memory"] as const)).find(
    (name) => options[name] !== undefined,
  );
  if (unused) throw new InputError(`${unused} was given, expected none with the "${model}" model.`);
  return model === "bfgs" ? new BfgsModel(run, options.memory ?? DEFAULT_MEMORY) : new NewtonModel(run, options);
}

function nextRadius(radius: number, run: Descent, model: QuadraticModel): number {
  const length = run.stepLength * model.length;
  // A line search has found for itself how far one can go.
  if (Number.isNaN(model.decrease)) return GROWTH * length;
  if (run.stepLength < 1) return length;
  const agreement = -run.valueChange / model.decrease;
  if (agreement < POOR) return SHRINKAGE * length;
  return Math.max(radius === Infinity ? length : radius, agreement > GOOD ? GROWTH * length : 0);
}

/**
 * Minimises a smooth function by steps that lower a quadratic model within a radius, in at most 1,000 iterations by
 * default (10,000 with "bfgs"). The radius is in the norm of the preconditioner's inverse, or else the inner product's.
 * A step that fails is shortened and not solved for again, which saves its Hessian products.
 */
export function trustRegion(objective: Objective, options: TrustRegionOptions = {}): Minimum {
  checkOptions(options, [...MINIMIZE_OPTIONS, ...NEWTON_OPTIONS, "model", "radius", "memory"]);
  const { model: kind = objective?.hessian || objective?.gaussNewton ? "newton" : "bfgs" } = options;
  const run = new Descent(objective, options, kind === "bfgs" ? 10_000 : 1000);
  const model = createModel(run, kind, options);
  let { radius = Infinity } = options;
  if (radius !== Infinity) checkPositive("radius", radius);
  return run.minimize(() => {
    const failure = model.advance(radius);
    // A length that has underflowed says nothing, so start afresh.
    if (!failure) radius = nextRadius(radius, run, model) || Infinity;
    return failure;
  });
}
