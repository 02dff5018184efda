// The uniform aquifer that fits best: a global search on the formula, then least squares on the finite element model.
import { InputError, toDense } from "@ao/core";
import { dot } from "@ao/core/internal";
import type { Run } from "../inversion/method.js";
import type { SolveCounts } from "../inversion/api.js";
import { descend, type Misfit, covarianceRoot } from "./least-squares.js";
import { RememberingModel } from "./remembering.js";
import { difference, polish, scan, STEPS, type Target, weighted } from "./search.js";
import type { Site } from "./site.js";
import { rmseOf, type Survey, type UniformAquifer } from "./survey.js";
import { aquiferOn, type Ground, PROPERTIES } from "./unknowns.js";

const MOST_ITERATIONS = 100;
/** What a run reports if it is stopped before the search. */
const PLACEHOLDER = { transmissivity: 1e-3, storativity: 1e-4, leakance: 1e-9 };

export interface UniformFit {
  readonly aquifer: UniformAquifer;
  /** The columns of a square root of the covariance of the unknowns' logarithms. */
  readonly root: readonly Float64Array[];
  /** The standard deviation of a weighted residual that it rests on. */
  readonly noise: number;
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
  const { survey, unknowns, options, problem } = site;
  const { made: reach } = site.reachFor(unknowns.aquifer(start));
  const ground = site.ground(reach);
  const aquifer = aquiferOn(ground, (property) => unknowns.known[property] ?? "uniform");
  const model = new RememberingModel(survey.model(aquifer, options));

  function misfit(x: Float64Array): Misfit & { fitted: Float64Array } {
    const solution = model.solve(x);
    const columns = (): Float64Array[] => {
      const J = (solution.jacobianMatrix?.() ?? toDense(solution.jacobian)).data;
      const columnOf = (j: number): Float64Array => solution.data.map((_, i) => J[i * x.length + j]);
      return Array.from(x, (_, j) => weighted(columnOf(j), survey.weights));
    };
    return {
      fitted: solution.data,
      residual: weighted(difference(survey.data, solution.data), survey.weights),
      columns,
    };
  }

  const first = { logarithms: start, steps: 0, forward: solves.forward + 1 };
  const { logarithms, steps, forward } = run.iterate(name, first, (state) => {
    const count = model.countFrom(state.logarithms);
    const here = misfit(state.logarithms);
    const { x, misfit: reached, status } = descend({ bounds: unknowns.bounds(), misfit }, state.logarithms, here);
    return {
      state: { logarithms: x, steps: state.steps + 1, forward: state.forward + count() },
      rmse: rmseOf(survey, reached.fitted),
      status: status ?? (state.steps + 1 < MOST_ITERATIONS ? undefined : "max-iterations"),
    };
  });

  const best = misfit(logarithms);
  const freedom = survey.data.length - logarithms.length;
  const scatter = freedom > 0 ? Math.sqrt(dot(best.residual, best.residual) / freedom) : Infinity;
  const noise = (survey.weights ? undefined : problem.noise) ?? scatter;
  return {
    aquifer: unknowns.aquifer(logarithms),
    root: covarianceRoot(best.columns()).map((column) => column.map((entry) => entry && noise * entry)),
    noise,
    fitted: best.fitted,
    ground,
    reach,
    solves: { forward, jacobianMatrices: solves.jacobianMatrices + steps },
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
