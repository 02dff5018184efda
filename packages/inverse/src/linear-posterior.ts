import type { IterationOptions } from "@ao/core";
import { checkChoice } from "@ao/core/internal";
import { Limits, STOPPING_OPTIONS } from "@ao/krylov/internal";
import type { LinearPosterior, LinearPosteriorOptions, LinearProblem } from "./api.js";
import { solveInDataSpace } from "./data-space.js";
import { solveByGolubKahan } from "./golub-kahan.js";
import { assemblePosterior } from "./posterior.js";
import { checkCovarianceOptions, COVARIANCE_OPTIONS, pose, readScaling, SCALE_OPTIONS } from "./problem.js";

const OPTIONS = [...STOPPING_OPTIONS, ...SCALE_OPTIONS, ...COVARIANCE_OPTIONS, "method"];
/** Up to here a converged covariance tends to need about as many products as there are data. */
export const FEW_DATA = 500;
/** The values that data space may keep by default, one for each datum and unknown: 1 GB. */
export const LARGEST_GAIN = 2 ** 27;

/** Every option is checked, so that a bad one does not wait for the day when there are more data. */
function checkPosteriorOptions(options: LinearPosteriorOptions): void {
  new Limits("float64", OPTIONS).read(options as IterationOptions, 0);
  checkChoice("method", options.method ?? "auto", ["auto", "data-space", "golub-kahan"]);
  checkCovarianceOptions(options);
}

/**
 * The posterior of a linear problem with a Gaussian prior and Gaussian noise (Antil and Saibaba, 2022, eq. 12). The
 * mean is found now, and the covariance when it is first needed. The prior's covariance is never inverted.
 */
export function linearPosterior(problem: LinearProblem, options: LinearPosteriorOptions = {}): LinearPosterior {
  checkPosteriorOptions(options);
  const posed = pose(problem);
  const scaling = readScaling(problem, posed, options);
  const { rows, columns } = posed.A;
  let { method = "auto" } = options;
  if (method === "auto") {
    const isSmall = rows <= FEW_DATA && rows * columns <= LARGEST_GAIN;
    method = isSmall || posed.noise.isSingular ? "data-space" : "golub-kahan";
  }
  const solved =
    method === "data-space" ? solveInDataSpace(posed, scaling) : solveByGolubKahan(posed, scaling, { ...options });
  const { lambda: regularization, noiseScale, driftCoefficients } = solved;
  return { ...assemblePosterior(posed, solved), method, regularization, noiseScale, driftCoefficients };
}
