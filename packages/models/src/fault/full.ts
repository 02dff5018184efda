// One sparse factorisation for each m.
import { addScaled, largestMagnitude, lazy } from "@ao/core/internal";
import { type Analysis, combine, type Factorization, ldl, type SparseMatrix, sparseMatrix } from "@ao/sparse";
import type { FlowState } from "./derivatives.js";
import type { DarcySystem } from "./system.js";

/** Refinement triples the cost of a solve, so it is used only where a plain one is less accurate than this. */
const PLAIN_ACCURACY = 1e-11;

export interface Factoring {
  readonly analysis: Analysis;
  readonly threads?: number;
}

/** The factor of K, and the free unknowns of the flow. */
export interface FactoredFlow {
  readonly factor: Factorization;
  readonly state: Float64Array;
}

export function factorFlow({ load, sensors }: DarcySystem, K: SparseMatrix, options: Factoring): FactoredFlow {
  const plain = ldl(K, { ...options, refine: false });
  const [state, error] = [plain.solve(load), new Float64Array(load.length)];
  K.apply(state, error);
  addScaled(error, -1, load);
  plain.solve(error, error);
  const isAccurate = (start: number, end?: number) =>
    largestMagnitude(error.subarray(start, end)) <= PLAIN_ACCURACY * largestMagnitude(state.subarray(start, end));
  // Fluxes and pressures have different units.
  if (isAccurate(0, -sensors.columns) && isAccurate(-sensors.columns)) {
    addScaled(state, -1, error);
    return { factor: plain, state };
  }
  const factor = ldl(K, { ...options, refine: true, recycle: plain });
  return { factor, state: factor.solve(load) };
}

/** K₀ + T, which has the pattern of K₀: a facet's fluxes already meet in its cells. */
export function withFaults({ matrix, traces, places }: DarcySystem, resistance: Float64Array): SparseMatrix {
  const { width, signs } = traces;
  const values = traces.blocks(resistance);
  const [rowIndices, columnIndices] = [new Int32Array(values.length), new Int32Array(values.length)];
  for (let at = 0; at < values.length; at++) {
    const i = Math.floor(at / width);
    const j = i - (i % width) + (at % width);
    [rowIndices[at], columnIndices[at]] = [places[i], places[j]];
    values[at] *= signs[i] * signs[j];
  }
  return combine([1, matrix], [1, sparseMatrix({ shape: matrix.shape, rowIndices, columnIndices, values })]);
}

/** Takes the fluxes through the faults, and perhaps the readings, from the free unknowns. */
export function observe(system: DarcySystem, x: Float64Array, fluxes: Float64Array, readings?: Float64Array): void {
  const { places, traces, sensors } = system;
  for (let i = 0; i < places.length; i++) fluxes[i] = traces.signs[i] * x[places[i]];
  if (readings) sensors.apply(x.subarray(-sensors.columns), readings);
}

export function fullSolver(system: DarcySystem, options: Factoring): (resistance: Float64Array) => FlowState {
  const { places, traces, sensors } = system;
  const work = lazy(() => new Float64Array(system.load.length));
  return (resistance) => {
    const { factor, state } = factorFlow(system, withFaults(system, resistance), options);
    const [fluxes, readings] = [new Float64Array(places.length), new Float64Array(sensors.rows)];
    observe(system, state, fluxes, readings);
    const solveFor = (jumps: Float64Array | undefined, weights?: Float64Array): Float64Array => {
      const x = work().fill(0);
      if (weights) sensors.applyAdjoint(weights, x.subarray(-sensors.columns));
      jumps?.forEach((jump, i) => (x[places[i]] = -traces.signs[i] * jump));
      return factor.solve(x, x);
    };
    return {
      fluxes,
      readings,
      linearized: (jumps, fluxesOut, readingsOut) => observe(system, solveFor(jumps), fluxesOut, readingsOut),
      adjoint: (weights, jumps, out) => observe(system, solveFor(jumps, weights), out),
    };
  };
}
