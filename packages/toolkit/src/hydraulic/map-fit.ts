// The most probable map, by Gauss-Newton steps between which the levels of the data's errors are estimated again.
import { createMesh } from "@ao/fem";
import { mapEstimate, type Posterior } from "@ao/inverse";
import type { AquiferModel } from "@ao/models";
import type { SolveCounts } from "../inversion/api.js";
import { damagedCheckpoint } from "../inversion/checkpoint.js";
import type { Run } from "../inversion/method.js";
import { type AquiferBelief, beliefOf } from "./belief.js";
import { errorCovariance, firstLevels, nextLevels } from "./error-levels.js";
import { RememberingModel } from "./remembering.js";
import type { Site } from "./site.js";
import { rmseOf, rootMeanSquare, type UniformAquifer } from "./survey.js";
import type { UniformFit } from "./uniform-fit.js";
import { aquiferOn, type Ground } from "./unknowns.js";

/** The levels are held after this many iterations, lest they and the map chase each other. */
const ESTIMATING = 20;
const MOST_ITERATIONS = 100;
/** Converged when the step that is left would move no quantity by more than this many of its standard deviations. */
const STEP_TOLERANCE = 0.3;
/** The largest change of a logarithm in one step. */
const LARGEST_STEP = 2;

export interface MapFit {
  readonly ground: Ground;
  readonly reach: number;
  readonly blocks: AquiferModel["layout"];
  readonly posterior: Posterior;
  readonly unresolved: AquiferBelief["unresolved"];
  /** Of each part of the errors. */
  readonly levels: Float64Array;
  /** How many data it was fitted to. */
  readonly dataCount: number;
  readonly solves: SolveCounts;
}

/** A mesh that is made here goes into the checkpoint, so that a map does not depend on later changes to the mesher. */
function groundFor(site: Site, run: Run, name: string, reach: number, rmse: number): Ground | undefined {
  const { range } = site.unknowns;
  if (site.problem.mesh) return run.status === "converged" ? site.ground(reach, range) : undefined;
  const { points, cells } = run.iterate(name, { points: new Float64Array(), cells: new Float64Array() }, () => {
    const { mesh } = site.ground(reach, range);
    const state = { points: mesh.points.data.slice(), cells: Float64Array.from(mesh.cells.data) };
    return { state, rmse, status: "converged" };
  });
  if (run.status !== "converged") return undefined;
  const mesh = createMesh({
    points: { data: points, shape: [points.length / 2, 2] },
    cells: { data: Int32Array.from(cells), shape: [cells.length / 3, 3] },
  });
  return { mesh, degree: 2, layout: site.layout };
}

/**
 * Nothing, if the run stops before there is a map. `earlier` is a map whose boundary proved too near, as its means. The
 * new one starts from those.
 */
export function fitMap(
  site: Site,
  run: Run,
  uniform: UniformFit,
  earlier?: { aquifer: UniformAquifer; solves: SolveCounts },
): MapFit | undefined {
  const { survey, unknowns, options } = site;
  const { aquifer: start, solves } = earlier ?? uniform;
  const again = earlier ? " again, more widely" : "";
  const { made: reach } = site.reachFor(start);
  const ground = groundFor(site, run, `Meshing for the map${again}`, reach, rmseOf(survey, uniform.fitted));
  if (!ground) return undefined;

  const uniformAquifer = aquiferOn(uniform.ground, (name) => uniform.aquifer[name]);
  const observations = survey.forMap(uniform.fitted, uniformAquifer, options);
  const { data, errors } = observations;
  const aquifer = aquiferOn(ground, (name) => unknowns.known[name] ?? (unknowns.priors[name] ? "field" : "uniform"));
  const flow = observations.model(aquifer, options);
  const model = new RememberingModel(flow);
  const { prior, drift, unresolved } = beliefOf(site, ground.mesh, start);
  const isWhole = data.length === survey.data.length;
  const judge = {
    data,
    rmse: observations.rmse?.bind(observations) ?? (isWhole ? survey.rmse?.bind(survey) : undefined),
  };

  const estimate = (m: Float64Array, levels: Float64Array, maxIterations: number) =>
    mapEstimate(
      { model, data, prior, drift, noise: { covariance: errorCovariance(errors, levels, data.length) } },
      { method: "quasi-linear", start: m, maxIterations, stepTolerance: STEP_TOLERANCE, maxStep: LARGEST_STEP },
    );

  const misfit = rootMeanSquare(survey.data.map((datum, i) => datum - uniform.fitted[i]));
  const first = { m: prior.mean, levels: firstLevels(errors, misfit), steps: 0, forward: solves.forward + 1 };
  const checked = (state: typeof first): typeof first => {
    if (state.m.length === prior.size && state.levels.length === errors.length) return state;
    throw damagedCheckpoint(`its map has ${state.m.length} values for ${prior.size} unknowns`);
  };
  const last = run.iterate(`Fitting the map${again}`, first, (state) => {
    const { m, steps } = checked(state);
    const count = model.countFrom(m);
    const { levels, isSettled } =
      steps < ESTIMATING
        ? nextLevels(observations, { prior, drift }, { ...state, solution: model.solve(m) })
        : { levels: state.levels, isSettled: true };
    const { parameters, fitted, stats } = estimate(m, levels, 1);
    const goesOn = stats.status === "max-iterations" || (stats.status === "converged" && !isSettled);
    return {
      state: { m: parameters, levels, steps: steps + 1, forward: state.forward + count() },
      rmse: rmseOf(judge, fitted),
      status: !goesOn ? stats.status : steps + 1 < MOST_ITERATIONS ? undefined : "max-iterations",
    };
  });

  const { m, levels, steps, forward } = checked(last);
  return {
    ground,
    reach,
    blocks: flow.layout,
    posterior: estimate(m, levels, 0).laplace({ approximation: "data-space" }),
    unresolved,
    levels,
    dataCount: data.length,
    solves: { forward, jacobianMatrices: solves.jacobianMatrices + steps + 1 },
  };
}
