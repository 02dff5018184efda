import { createRandom } from "@ao/core";
import { checkChoice, checkOptions } from "@ao/core/internal";
import { likelyNoiseNorm } from "@ao/krylov/internal";
import { forcingSequence } from "@ao/optimize/internal";
import { LARGEST_GAIN } from "../linear-posterior.js";
import { readVector } from "../problem.js";
import type { MapEstimate, MapOptions, NonlinearProblem } from "./api.js";
import { readCheckpoint } from "./checkpoint.js";
import { laplacePosterior } from "./laplace.js";
import { SAVED_SCALARS } from "./map-stepper.js";
import { NewtonCg } from "./newton.js";
import { Objective } from "./objective.js";
import { QuasiLinear } from "./quasi-linear.js";
import { readSettings, search, SEARCH_OPTIONS } from "./search.js";
import { readRule } from "./weight-rules.js";

/** Up to here an adjoint solve for each datum costs about what CG would. */
const FEW_DATA = 50;
/** How far above its target the discrepancy may end, given that λ stops moving within 2%. */
const SLACK = 1.05;

/**
 * The most probable parameters of a nonlinear model, under a Gaussian prior and Gaussian noise. The prior's covariance
 * is only applied, and all norms are its own, so the counts of iterations do not grow as a mesh is refined.
 */
export function mapEstimate(problem: NonlinearProblem, options: MapOptions = {}): MapEstimate {
  const objective = new Objective(problem);
  checkOptions(options, [...SEARCH_OPTIONS, "method", "regularization", "forcing", "seed"]);
  const common = readSettings(problem, options, 0.2);
  const { method: asked = "auto", forcing: term = "square-root", seed = 0, resume } = options;
  checkChoice("method", asked, ["auto", "quasi-linear", "gauss-newton", "newton"]);
  // The other sequences remember their last term, which a checkpoint does not hold.
  if (typeof term !== "number") checkChoice("forcing", term, ["square-root"]);
  const forcing = forcingSequence(term, common.tolerance);
  createRandom(seed);
  const rule = readRule(options.regularization, common.estimateNoise, objective.freeCount);
  const { parameterCount, dataCount } = objective.model;
  const { start: given = objective.mean } = options;
  const [start, dual] =
    typeof given === "object" && given !== null && "state" in given
      ? readCheckpoint(given, SAVED_SCALARS, 2, parameterCount, "start").vectors
      : [readVector("start", given, parameterCount)];
  const resumed = resume === undefined ? undefined : readCheckpoint(resume, SAVED_SCALARS, 2, parameterCount);

  const point = resumed ? objective.at(resumed.vectors[0], resumed.vectors[1]) : objective.startAt(start, dual);
  const hasMatrix = point.solution.jacobianMatrix !== undefined && dataCount * parameterCount <= LARGEST_GAIN;
  const method = asked !== "auto" ? asked : hasMatrix || dataCount <= FEW_DATA ? "quasi-linear" : "gauss-newton";
  const settings = { ...common, method, rule, forcing, seed, usesMatrix: hasMatrix && method === "quasi-linear" };
  const stepper = new (method === "quasi-linear" ? QuasiLinear : NewtonCg)(
    objective,
    settings,
    point,
    resumed?.scalars,
  );
  const found = search(objective, stepper, settings, resumed);

  const { local, innerIterations } = stepper;
  const { target: regularization, noiseScale } = stepper.weights;
  const stats = { ...found.stats, innerIterations };
  const isUnmet =
    rule === "discrepancy" && stats.misfit - stats.distance > SLACK * likelyNoiseNorm(objective.freeCount);
  if (isUnmet && stats.status === "converged") stats.status = "breakdown";
  return {
    ...found,
    stats,
    method,
    regularization,
    noiseScale,
    driftCoefficients: objective.driftCoefficients(local.point),
    laplace: (laplaceOptions = {}) =>
      laplacePosterior({ local, method, lambda: regularization, noiseScale, stats }, laplaceOptions),
  };
}
