// The most probable ln t by inexact Newton-CG, and the Laplace approximation there (Lee et al. 2022, §4.3).
import { evaluate, functionSpace } from "@ao/fem";
import { mapEstimate, type MapOptions } from "@ao/inverse";
import type { Method } from "../inversion/method.js";
import type { FaultProblem, FaultResult } from "./api.js";
import { estimateOn, onVertices } from "./estimates.js";
import { notesOn } from "./notes.js";
import { setUp } from "./setup.js";

const SEARCH = { method: "newton", stepTolerance: 1e-3, maxStep: 3, maxIterations: 200 } as const;
/** The fraction by which a variance may be too high. */
const COVARIANCE_TOLERANCE = 1e-3;

export const faultInversion: Method<FaultProblem, FaultResult> = (problem, { threads }) => {
  const { mesh, model, prior } = setUp(problem, threads);
  const data = Float64Array.from(problem.data, ({ pressure }) => pressure);
  const search = (options: MapOptions) =>
    mapEstimate({ model, prior, data, noise: problem.noise }, { ...SEARCH, ...options });
  const rmseOf = (fitted: Float64Array): number =>
    Math.sqrt(fitted.reduce((sum, value, i) => sum + (value - data[i]) ** 2, 0) / data.length);

  return (run) => {
    const start = { version: 0, iterations: 0, state: new Float64Array() as Float64Array };
    const from = (saved: typeof start) => (saved === start ? undefined : saved);
    const last = run.drive("Fitting the faults", start, (saved, save) => {
      const callback: MapOptions["callback"] = ({ checkpoint, fitted }) => save({ ...checkpoint() }, rmseOf(fitted));
      const { checkpoint, stats } = search({ resume: from(saved), callback });
      return { state: { ...checkpoint() }, status: stats.status };
    });
    // The result comes from the stored state alone, so that it is the same after any break.
    const estimate = search({ resume: from(last), maxIterations: last.iterations });
    const { parameters, fitted, solves } = estimate;
    const posterior = estimate.laplace({ covarianceTolerance: COVARIANCE_TOLERANCE });

    const after = { mean: parameters, variance: posterior.variance() };
    const before = { mean: prior.mean, variance: prior.variance() };
    const faults = model.faults.map((fault, k) => estimateOn(fault, after, before, problem.faults[k].line?.[0]));
    const flow = model.flow(parameters);
    const centers = functionSpace(mesh, "P0").points;
    const rmse = rmseOf(fitted);
    return {
      model: problem.model,
      status: run.status,
      iterations: run.iterations,
      rmse,
      fields: faults.map(({ name, mesh, estimate, deviation }) => ({ name, mesh, estimate, deviation })),
      notes: notesOn(problem, faults, run.status === "converged" ? rmse : undefined),
      faults,
      mesh,
      pressure: evaluate(mesh, flow.pressure, centers).data,
      flux: evaluate(mesh, flow.flux, centers).data,
      readings: problem.data.map((reading, i) => ({ ...reading, fitted: fitted[i] })),
      eigenvalues: posterior.eigenvalues,
      solves,
      sample(seed) {
        const draw = posterior.sample(seed);
        return model.faults.map((fault) => onVertices(fault, draw));
      },
      pcn: (options) => posterior.pcn(options),
    };
  };
};
