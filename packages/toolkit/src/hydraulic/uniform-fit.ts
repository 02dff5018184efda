// The uniform aquifer that fits best: a global search on the formula, then least squares on the finite element model.
import { InputError } from "@ao/core";
import type { FitOptions, ModelFit } from "@ao/inverse";
import type { SolveCounts } from "../inversion/api.js";
import type { Run } from "../inversion/method.js";
import { polish, scan, STEPS, type Target } from "./search.js";
import type { Site } from "./site.js";
import { fitLogarithms } from "./small-fit.js";
import { goOn, type SolverState, startingAt, stored } from "./solver-state.js";
import { rmseOf, type Survey, type UniformAquifer } from "./survey.js";
import { aquiferOn, type Ground, PROPERTIES } from "./unknowns.js";

/** What a run reports if it is stopped before the search. */
const PLACEHOLDER = { transmissivity: 1e-3, storativity: 1e-4, leakance: 1e-9 };

export interface UniformFit {
  readonly aquifer: UniformAquifer;
  readonly found: ModelFit;
  readonly fitted: Float64Array;
  readonly ground: Ground;
  readonly reach: number;
  readonly solves: SolveCounts;
}

/** The model of a user's mesh, whose boundaries no formula knows of. Linear elements do for a search. */
function boundedTarget(site: Site): Target {
  const { survey, unknowns, options } = site;
  const names = PROPERTIES.filter((name) => unknowns.known[name] !== 0);
  const aquifer = aquiferOn({ ...site.ground(0), degree: 1 }, (name) => (names.includes(name) ? "uniform" : 0));
  const model = survey.model(aquifer, options);
  const dataOf = (values: UniformAquifer): Float64Array =>
    model.solve(Float64Array.from(names, (name) => Math.log(values[name]))).data;
  return { data: survey.data, weights: survey.weights, dataOf };
}

function search(site: Site): Float64Array {
  const { survey, unknowns, layout } = site;
  const sketch: NonNullable<Survey["sketch"]> = survey.sketch ?? survey;
  const { data, weights } = sketch;
  const infinite: Target = { data, weights, dataOf: (aquifer) => sketch.analytic(aquifer, layout.distance) };
  const coverage = { layout, timeScales: survey.timeScales };
  const starts = site.problem.mesh
    ? scan(boundedTarget(site), unknowns, coverage, STEPS.numerical)
    : scan(infinite, unknowns, coverage, STEPS.analytic);
  if (starts.length === 0) {
    throw new InputError("No aquifer explains any of the readings, expected drawdowns that follow the pumping.");
  }
  return site.problem.mesh ? starts[0] : polish(infinite, unknowns, starts);
}

function fitWithin(site: Site, run: Run, name: string, start: Float64Array, solves: SolveCounts): UniformFit {
  const { survey, unknowns, options } = site;
  const { made: reach } = site.reachFor(unknowns.aquifer(start));
  const ground = site.ground(reach);
  const aquifer = aquiferOn(ground, (property) => unknowns.known[property] ?? "uniform");
  const model = survey.model(aquifer, options);
  const fit = (state: SolverState, limits: Omit<FitOptions, "start">): ModelFit =>
    goOn(state, start.length, (resume) =>
      fitLogarithms(model, survey, unknowns, { start: state.parameters, resume, ...limits }),
    );

  let latest: ModelFit | undefined;
  const last = run.drive(name, startingAt(start), (state, save) => {
    latest = fit(state, {
      maxIterations: run.solverLimit,
      callback: (progress) => save(stored(progress), rmseOf(survey, progress.fitted)),
    });
    return { state: stored(latest), status: latest.stats.status };
  });
  const found = latest ?? fit(last, { maxIterations: 0 });
  return {
    aquifer: unknowns.aquifer(found.parameters),
    found,
    fitted: found.fitted,
    ground,
    reach,
    solves: {
      forward: solves.forward + found.solves.forward,
      jacobianMatrices: solves.jacobianMatrices + last.steps + 1,
    },
  };
}

export function fitUniform(site: Site, run: Run): UniformFit {
  const { survey, unknowns, layout } = site;
  const { logarithms } = run.iterate("Searching for a start", { logarithms: unknowns.logarithms(PLACEHOLDER) }, () => {
    const found = search(site);
    const rmse = rmseOf(survey, survey.analytic(unknowns.aquifer(found), layout.distance));
    return { state: { logarithms: found }, rmse, status: "converged" };
  });
  const fit = fitWithin(site, run, "Fitting a uniform aquifer", logarithms, { forward: 0, jacobianMatrices: 0 });
  if (run.status !== "converged" || !site.hasOutgrown(fit.reach, fit.aquifer)) return fit;
  return fitWithin(site, run, "Fitting again on a wider mesh", unknowns.logarithms(fit.aquifer), fit.solves);
}
