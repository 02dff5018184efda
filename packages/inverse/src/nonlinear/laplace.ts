// The Laplace approximation of Lee, Bui-Thanh, Villa and Ghattas (2022, §4.3).
import { InputError } from "@ao/core";
import { checkChoice, checkOptions, lazy, symmetric } from "@ao/core/internal";
import { deferred } from "@ao/priors/internal";
import { FEW_DATA } from "../linear-posterior.js";
import { predict, samplerOf } from "../posterior.js";
import { checkCovarianceOptions, COVARIANCE_OPTIONS } from "../problem.js";
import type { LaplaceOptions, LaplacePosterior } from "./api.js";
import { solvesBetween } from "./counted-model.js";
import { dataSpaceCurvature, lowRankCurvature } from "./curvature.js";
import { runChain } from "./pcn.js";
import { type Mode, rootOf, Spread } from "./spread.js";

export function laplacePosterior(mode: Mode, options: LaplaceOptions): LaplacePosterior {
  checkOptions(options, [...COVARIANCE_OPTIONS, "hessian", "approximation"]);
  checkCovarianceOptions(options);
  const { hessian = "gauss-newton", approximation: asked = "auto", maxRank = Infinity, seed = 0 } = options;
  checkChoice("hessian", hessian, ["gauss-newton", "exact", "clipped"]);
  checkChoice("approximation", asked, ["auto", "data-space", "low-rank"]);
  const isExact = hessian !== "gauss-newton";
  if (isExact && asked === "data-space") {
    throw new InputError(`approximation is "data-space" with the ${hessian} Hessian, expected "low-rank".`);
  }
  const { local, method, lambda, stats } = mode;
  const { model, prior, drift } = local.objective;
  const inDataSpace = asked === "auto" ? method === "quasi-linear" && !isExact : asked === "data-space";
  const { covarianceTolerance: tolerance = 0.01 } = options;
  const takesAll = inDataSpace && options.covarianceTolerance === undefined && model.dataCount <= FEW_DATA;
  const truncation = { hessian, lambda, tolerance: takesAll ? 0 : tolerance, maxRank, seed };

  const before = model.solves;
  const curvature = inDataSpace ? dataSpaceCurvature(local, truncation) : lowRankCurvature(local, truncation);
  const { excess } = curvature;
  const spread = new Spread(mode, curvature);
  const { size, precision, root, mass } = prior;
  const mean = local.point.parameters.slice();
  const covariance = symmetric(size, (x, out) => spread.covariance(x, out));
  const variance = lazy(() => spread.variance());
  const white = new Float64Array(drift.length);
  const sample = samplerOf(prior, mean, (deviation, random) => spread.condition(deviation, random.fillNormal(white)));

  return {
    size,
    mean,
    covariance,
    ...(precision &&
      drift.length === 0 && { precision: symmetric(size, (x, out) => spread.precision(precision, x, out)) }),
    ...(root && { root: deferred(() => rootOf(root, drift.length, spread), size) }),
    ...(mass && { mass }),
    stats,
    approximation: inDataSpace ? "data-space" : "low-rank",
    eigenvalues: curvature.eigenvalues.slice(),
    solves: solvesBetween(before, model.solves),
    variance: () => variance().slice(),
    covarianceStats: () => ({
      status: excess <= tolerance ? "converged" : "max-iterations",
      rank: curvature.duals.shape[0] + drift.length,
      excess,
    }),
    sample,
    predict: (functionals) => predict(mean, covariance, functionals),
    pcn: (chainOptions) => runChain({ mode, mean, sample, energy: (x) => spread.energy(x) }, chainOptions),
  };
}
