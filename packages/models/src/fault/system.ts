// The mixed form (4) of Lee et al. (2022), without its fault term: (κ⁻¹u, v) − (p, div v) − (div u, q) = loads.
import { InputError } from "@ao/core";
import { addScaled, checkFinite, checkLength, checkNumber, checkOptions, describe } from "@ao/core/internal";
import { bilinearForm, div, field, functionSpace, linearForm, type Mesh, mixedSpace } from "@ao/fem";
import { readRows } from "@ao/fem/internal";
import { type SparseMatrix, submatrix } from "@ao/sparse";
import { ascending } from "@ao/sparse/internal";
import type { FaultFlowOptions, FlowFields, FlowWell } from "./api.js";
import { ballAverages, type Balls } from "./averages.js";
import { boundaryTerms } from "./boundaries.js";
import { dissipation } from "./conductivity.js";
import { FaultTraces } from "./traces.js";

/** On the free unknowns: the fluxes that no boundary holds, then all the pressures. */
export interface DarcySystem {
  readonly traces: FaultTraces;
  /** K₀, the symmetric indefinite matrix of rock whose faults do not resist at all. */
  readonly matrix: SparseMatrix;
  readonly load: Float64Array;
  /** The free unknown that each flux through a fault is. */
  readonly places: Int32Array;
  /** B, from the pressures to the readings. */
  readonly sensors: SparseMatrix;
  fields(free: Float64Array): FlowFields;
}

function checkRadius(name: string, radius: number): void {
  if (typeof radius === "number" && radius >= 0 && radius < Infinity) return;
  throw new InputError(`${name} is ${describe(radius)}, expected a finite number of 0 or more.`);
}

function sensorBalls({ dimension }: Mesh, { sensors = [], sensorRadius = 0 }: FaultFlowOptions): Balls {
  const centers = readRows("sensors", sensors, [dimension]);
  const [count] = centers.shape;
  const radii = typeof sensorRadius === "object" ? sensorRadius : new Array<number>(count).fill(sensorRadius);
  checkLength("sensorRadius", radii, count);
  for (let i = 0; i < count; i++) checkRadius("sensorRadius", radii[i]);
  return { centers, radii, noun: "Sensor" };
}

function wellBalls({ dimension }: Mesh, wells: readonly FlowWell[]): Balls {
  if (!Array.isArray(wells)) throw new InputError(`wells is ${describe(wells)}, expected a list of { at, rate }.`);
  wells.forEach((well: FlowWell, i) => {
    checkOptions(well, ["at", "rate", "radius"]);
    checkLength(`wells[${i}].at`, well.at, dimension);
    checkFinite(`wells[${i}].at`, well.at);
    checkNumber(`wells[${i}].rate`, well.rate);
    checkRadius(`wells[${i}].radius`, well.radius ?? 0);
  });
  const data = Float64Array.from(wells.flatMap(({ at }: FlowWell) => Array.from(at)));
  const radii = wells.map(({ radius = 0 }: FlowWell) => radius);
  return { centers: { data, shape: [wells.length, dimension] }, radii, noun: "Well" };
}

export function darcySystem(mesh: Mesh, options: FaultFlowOptions): DarcySystem {
  const { element = "RT", conductivity = 1, source = 0, wells = [] } = options;
  const [V, Q] = [functionSpace(mesh, element), functionSpace(mesh, element.endsWith("2") ? "DP1" : "P0")];
  const W = mixedSpace(V, Q);
  const traces = new FaultTraces(V, options.faults);
  const boundary = boundaryTerms(V, options.boundaries);
  const sensors = ballAverages(Q, traces.faults, sensorBalls(mesh, options));

  const load = new Float64Array(W.size);
  load.set(boundary.load);
  const sinks = load.subarray(V.size);
  const screens = ballAverages(Q, traces.faults, wellBalls(mesh, wells));
  screens.applyAdjoint(
    Float64Array.from(wells, ({ rate }) => rate),
    sinks,
  );
  if (source !== 0) addScaled(sinks, -1, linearForm(Q, (q) => q.times(source)).assemble());

  const drag = dissipation(mesh, conductivity);
  const whole = bilinearForm(W, ([u, p], [v, q]) =>
    drag(u, v)
      .minus(p.times(div(v)))
      .minus(q.times(div(u))),
  ).assemble();
  const [held, reaction] = [new Float64Array(W.size), new Float64Array(W.size)];
  held.set(boundary.held);
  whole.apply(held, reaction);

  const free = ascending(W.size).filter((unknown) => unknown >= V.size || !boundary.isHeld[unknown]);
  const placeOf = new Int32Array(W.size);
  free.forEach((unknown, place) => (placeOf[unknown] = place));
  return {
    traces,
    matrix: submatrix(whole, free, free),
    load: Float64Array.from(free, (unknown) => load[unknown] - reaction[unknown]),
    places: traces.unknowns.map((unknown) => placeOf[unknown]),
    sensors,
    fields(values) {
      const state = field(W, held.slice());
      free.forEach((unknown, place) => (state.values[unknown] = values[place]));
      const [flux, pressure] = state.parts;
      return { flux, pressure };
    },
  };
}
