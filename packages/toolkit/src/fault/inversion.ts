// The most probable ln t, and the Laplace approximation there (Lee et al. 2022, §4.3).
import { evaluate, functionSpace } from "@ao/fem";
import type { Method } from "../inversion/method.js";
import type { FaultProblem, FaultResult } from "./api.js";
import { estimateOn, onVertices } from "./estimates.js";
import { fitFaults, rmseOf } from "./fit.js";
import { notesOn } from "./notes.js";
import { setUp } from "./setup.js";

/** The fraction by which a variance may be too high. */
const COVARIANCE_TOLERANCE = 1e-3;

export const faultInversion: Method<FaultProblem, FaultResult> = (problem, { threads }) => {
  const { mesh, model, prior } = setUp(problem, threads);
  const data = Float64Array.from(problem.data, ({ pressure }) => pressure);

  return (run) => {
    const estimate = fitFaults({ model, prior, data, noise: problem.noise }, run);
    const { parameters, fitted, solves } = estimate;
    const posterior = estimate.laplace({ covarianceTolerance: COVARIANCE_TOLERANCE });

    const after = { mean: parameters, variance: posterior.variance() };
    const before = { mean: prior.mean, variance: prior.variance() };
    const faults = model.faults.map((fault, k) => estimateOn(fault, after, before, problem.faults[k].line?.[0]));
    const flow = model.flow(parameters);
    const centers = functionSpace(mesh, "P0").points;
    const { eigenvalues } = posterior;
    const fit = { rmse: rmseOf(data, fitted), noise: problem.noise ?? estimate.noiseScale, eigenvalues };
    return {
      model: problem.model,
      status: run.status,
      iterations: run.iterations,
      ...fit,
      fields: faults.map(({ name, mesh, estimate, deviation }) => ({ name, mesh, estimate, deviation })),
      notes: notesOn(problem, faults, run.status === "converged" ? fit : undefined),
      faults,
      mesh,
      pressure: evaluate(mesh, flow.pressure, centers).data,
      flux: evaluate(mesh, flow.flux, centers).data,
      readings: problem.data.map((reading, i) => ({ ...reading, fitted: fitted[i] })),
      solves,
      sample(seed) {
        const draw = posterior.sample(seed);
        return model.faults.map((fault) => onVertices(fault, draw));
      },
      pcn(options) {
        if (options?.maxRank === undefined) return posterior.pcn(options);
        const { maxRank, ...chain } = options;
        return estimate.laplace({ maxRank }).pcn(chain);
      },
    };
  };
};
