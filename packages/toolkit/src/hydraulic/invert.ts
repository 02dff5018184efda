// From a survey of an aquifer to its properties, whatever the kind of test.
import { InputError } from "@ao/core";
import { locatePoints, type Mesh } from "@ao/fem";
import type { Aquifer } from "@ao/models";
import type { HydraulicResult } from "../inversion/api.js";
import type { Run, Settings } from "../inversion/method.js";
import type { HydraulicProblem } from "../problem/api.js";
import { type Estimate, mapOf, uniformEstimate, type Values } from "./estimate.js";
import { fitMap, type MapFit } from "./map-fit.js";
import { notesOn } from "./notes.js";
import { Site } from "./site.js";
import { type Coverage, rmseOf, type Survey } from "./survey.js";
import { fitUniform, type UniformFit } from "./uniform-fit.js";
import { aquiferOn, FIELD_NAMES, type Ground, type Property } from "./unknowns.js";

export interface HydraulicOutcome {
  readonly result: HydraulicResult;
  /** The survey's data, as the estimate gives them. */
  readonly fitted: Float64Array;
  /** The same for the best uniform aquifer. */
  readonly uniformFitted: Float64Array;
  /** If there is a map: how many data it was fitted to, and the level of each part of their errors. */
  readonly map?: Pick<MapFit, "dataCount" | "levels">;
  /** The estimate, or a seed's sample, and the uniform aquifer, with no unknowns, on meshes that suit other tests too. */
  aquifersFor(coverage: Coverage, seed?: number): { estimated: Aquifer; uniform: Aquifer };
}

/** At another mesh's vertices. Beyond its own mesh a field has the value `outside`. */
function carriedOver(values: Float64Array, from: Mesh, to: Mesh, outside: number): Float64Array {
  if (from === to) return values;
  const { cells, barycentric } = locatePoints(from, to.points);
  const part = (i: number, k: number): number =>
    barycentric.data[3 * i + k] * values[from.cells.data[3 * cells[i] + k]];
  return Float64Array.from(cells, (cell, i) => (cell < 0 ? outside : part(i, 0) + part(i, 1) + part(i, 2)));
}

function knownAquifer({ unknowns }: Site, estimate: Estimate, logarithms: Values, ground: Ground): Aquifer {
  return aquiferOn(ground, (name) => {
    const known = unknowns.known[name];
    if (known !== undefined) return known;
    const values = logarithms[unknowns.names.indexOf(name)];
    if (values.length === 1) return Math.exp(values[0]);
    const own = estimate.ground.mesh;
    // The outline is so far away that a map is at its mean there.
    return carriedOver(values, own, ground.mesh, values[furthestVertex(own)]).map(Math.exp);
  });
}

function furthestVertex({ points: { data } }: Mesh): number {
  return data.reduce((best, value, at) => (Math.abs(value) > Math.abs(data[best]) ? at : best), 0) >> 1;
}

function mapped(site: Site, run: Run, uniform: UniformFit): { fit: MapFit; estimate: Estimate } | undefined {
  const withEstimate = (fit?: MapFit) => fit && { fit, estimate: mapOf(site, fit) };
  const first = withEstimate(fitMap(site, run, uniform));
  if (!first || !site.hasOutgrown(first.fit.reach, first.estimate.aquifer)) return first;
  return withEstimate(fitMap(site, run, uniform, first.estimate)) ?? first;
}

function solve(site: Site, run: Run): HydraulicOutcome {
  const { survey, unknowns, options, layout } = site;
  const uniform = fitUniform(site, run);
  const map = unknowns.range === undefined ? undefined : mapped(site, run, uniform);
  const estimate = map?.estimate ?? uniformEstimate(site, uniform);
  const { aquifer, logarithms, ground } = estimate;
  const known = knownAquifer(site, estimate, logarithms, ground);
  const fitted = map ? survey.model(known, options).solve(new Float64Array()).data : uniform.fitted;
  const judged = (): string[] => [
    ...notesOn(site, uniform, estimate, fitted),
    ...(survey.notes?.(aquifer, known) ?? []),
  ];

  const mesh = site.shown(ground);
  const [vertices] = mesh.points.shape;
  const spread = (values: Float64Array): Float64Array =>
    values.length === 1 ? new Float64Array(vertices).fill(values[0]) : values.slice(0, vertices);
  const named = <T>(valueOf: (k: number) => T): { [name in Property]?: T } =>
    Object.fromEntries(unknowns.names.map((name, k) => [name, valueOf(k)]));
  const result: HydraulicResult = {
    status: run.status,
    iterations: run.iterations,
    transmissivity: aquifer.transmissivity,
    storativity: aquifer.storativity,
    ...(aquifer.leakance > 0 && { leakance: aquifer.leakance }),
    relativeErrors: { transmissivity: estimate.errors[0], ...named((k) => estimate.errors[k]) },
    rmse: rmseOf(survey, fitted),
    uniformRmse: rmseOf(survey, uniform.fitted),
    noise: estimate.noise,
    fields: unknowns.names.map((name, k) => ({
      name: FIELD_NAMES[name],
      mesh,
      estimate: spread(logarithms[k]),
      deviation: spread(estimate.deviations[k]),
    })),
    solves: estimate.solves,
    notes: [...layout.notes, ...(run.status !== "aborted" && run.iterations > 0 ? judged() : [])],
    sample: (seed) => estimate.sample(seed).map(spread),
  };

  function aquifersFor({ pairs, timeScales }: Coverage, seed?: number): { estimated: Aquifer; uniform: Aquifer } {
    const wider = site.layoutFor([...survey.pairs, ...pairs]);
    const groundFor = (fit: Pick<Estimate, "reach" | "aquifer">, range?: number): Ground => {
      const { least, made } = site.reachFor(fit.aquifer, { pairs, timeScales }, wider);
      return site.ground(fit.reach < least ? made : fit.reach, range, wider);
    };
    const values = seed === undefined ? logarithms : estimate.sample(seed);
    return {
      estimated: knownAquifer(site, estimate, values, groundFor(estimate, map && unknowns.range)),
      uniform: aquiferOn(groundFor(uniform), (name) => uniform.aquifer[name]),
    };
  }
  return { result, fitted, uniformFitted: uniform.fitted, map: map?.fit, aquifersFor };
}

/** Prepares the inversion of a survey, and returns what carries it out. */
export function hydraulicInversion(
  problem: HydraulicProblem,
  survey: Survey,
  settings: Settings,
): (run: Run) => HydraulicOutcome {
  const site = new Site(problem, survey, settings);
  const { names } = site.unknowns;
  if (survey.data.length < names.length) {
    const sought = names.join(" and ");
    const found = `${survey.data.length} reading${survey.data.length === 1 ? "" : "s"}`;
    throw new InputError(`The tests have ${found}, expected at least ${names.length} for the ${sought}.`);
  }
  return (run) => solve(site, run);
}
