// The most probable map, in rounds. Each estimates the levels of the data's errors, and fits the map to those.
import { ResourceError } from "@ao/core";
import { difference, rootMeanSquare } from "@ao/core/internal";
import { createMesh } from "@ao/fem";
import { type MapEstimate, mapEstimate, type MapOptions, type Posterior } from "@ao/inverse";
import type { AquiferModel } from "@ao/models";
import type { SolveCounts } from "../inversion/api.js";
import type { Run } from "../inversion/method.js";
import { type AquiferBelief, beliefOf } from "./belief.js";
import { errorCovariance, firstLevels, nextLevels } from "./error-levels.js";
import { remembering } from "./remembering.js";
import type { Site } from "./site.js";
import { goOn, startingAt, stored } from "./solver-state.js";
import { rmseOf, type UniformAquifer } from "./survey.js";
import type { UniformFit } from "./uniform-fit.js";
import { aquiferOn, type Ground } from "./unknowns.js";

/** The levels are held after this many rounds, lest they and the map chase each other. */
const MOST_ROUNDS = 8;
/** The most iterations of a round that is not the last. */
const EARLY_STEPS = 15;
/** A round ends when the step that is left would move no quantity by more than this many of its standard deviations. */
const STEP_TOLERANCE = { early: 3, last: 0.5 };
/** Several square matrices of this many rows are held at once. */
const MOST_DATA = 8000;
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
  if (data.length > MOST_DATA) {
    throw new ResourceError(
      `The records reduce to ${data.length} data, expected at most ${MOST_DATA} for a map; leave some out.`,
    );
  }
  const aquifer = aquiferOn(ground, (name) => unknowns.known[name] ?? (unknowns.priors[name] ? "field" : "uniform"));
  const flow = observations.model(aquifer, options);
  const model = remembering(flow);
  const { prior, drift, unresolved } = beliefOf(site, ground.mesh, start);
  const isWhole = data.length === survey.data.length;
  const judge = {
    data,
    rmse: observations.rmse?.bind(observations) ?? (isWhole ? survey.rmse?.bind(survey) : undefined),
  };

  const misfit = rootMeanSquare(difference(survey.data, uniform.fitted));
  // `steps` is 0 between rounds. The counts are those of the rounds before.
  const first = { ...startingAt(prior.mean), levels: firstLevels(errors, misfit), rounds: 0, isLast: 0, ...solves };
  type State = typeof first;

  function estimate(state: State, limits: MapOptions): MapEstimate {
    const noise = { covariance: errorCovariance(errors, state.levels, data.length) };
    const stepTolerance = state.isLast ? STEP_TOLERANCE.last : STEP_TOLERANCE.early;
    return goOn(state, prior.size, (from) =>
      mapEstimate(
        { model, data, prior, drift, noise },
        {
          method: "quasi-linear",
          ...(from && state.steps > 0 ? { resume: from } : { start: from ?? state.parameters }),
          stepTolerance,
          maxStep: LARGEST_STEP,
          ...limits,
        },
      ),
    );
  }

  function beginRound(state: State): State {
    const { levels, isSettled } = nextLevels(
      observations,
      { prior, drift },
      { m: state.parameters, levels: state.levels, solution: model.solve(state.parameters) },
    );
    return { ...state, levels, rounds: state.rounds + 1, isLast: Number(isSettled || state.rounds + 1 >= MOST_ROUNDS) };
  }

  let latest: MapEstimate | undefined;
  const last = run.drive(`Fitting the map${again}`, first, (from, save) => {
    for (let state = from; ;) {
      const round = state.steps > 0 ? state : beginRound(state);
      const at = (point: Pick<MapEstimate, "parameters" | "checkpoint">): State => ({
        ...round,
        ...stored(point),
      });
      latest = estimate(round, {
        maxIterations: round.isLast ? run.solverLimit : EARLY_STEPS,
        callback: (progress) => save(at(progress), rmseOf(judge, progress.fitted)),
      });
      const { status } = latest.stats;
      // An early round has only to come near.
      if (round.isLast || status === "aborted" || status === "non-finite") return { state: at(latest), status };
      const forward = round.forward + latest.solves.forward;
      state = { ...at(latest), steps: 0, forward, jacobianMatrices: round.jacobianMatrices + latest.stats.iterations };
    }
  });

  const found = latest ?? estimate(last, { maxIterations: 0 });
  return {
    ground,
    reach,
    blocks: flow.layout,
    posterior: found.laplace({ approximation: "data-space" }),
    unresolved,
    levels: last.levels,
    dataCount: data.length,
    solves: { forward: last.forward + found.solves.forward, jacobianMatrices: last.jacobianMatrices + last.steps + 1 },
  };
}
