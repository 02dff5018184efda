// A system as layers on grids: what the sensors measure of them, and what the targets see.
import type { Geometry } from "@ao/optics/internal";
import type { Settings } from "../engine.js";
import { ROUNDING, TAP_COUNTS, type TapCount } from "../taps.js";
import { gradients, type SensorLattice, sensorLattices } from "./gradients.js";
import { type Beam, type LayerGrid, layerGrids, positionOn, samplingPitch, targetBeams } from "./grids.js";
import { chain, type KernelOperator, type LayeredKernels, newVector } from "./kernels.js";
import { propagation } from "./propagation.js";

export type ModelSettings = Pick<Settings, "gradient" | "oversampling" | "interpolation">;

/** It holds no large array, so it can tell the cost of the operators before they are made. */
export interface LayeredModel {
  readonly taps: TapCount;
  readonly lattices: readonly SensorLattice[];
  readonly targets: readonly Beam[];
  readonly grids: readonly LayerGrid[];
}

/** `enlarge` turns the least grid that holds a layer's footprints into the method's own, which must hold them too. */
export function layeredModel(
  geometry: Geometry,
  { gradient, oversampling, interpolation }: ModelSettings,
  enlarge: (least: LayerGrid, index: number) => LayerGrid = (least) => least,
): LayeredModel {
  const taps = TAP_COUNTS[interpolation];
  const pitch = samplingPitch(geometry, oversampling);
  const lattices = sensorLattices(geometry, gradient, pitch);
  const targets = targetBeams(geometry);
  const grids = layerGrids(geometry, [...lattices.map(({ beam }) => beam), ...targets], pitch, taps);
  return { taps, lattices, targets, grids: grids.map(enlarge) };
}

/** If a sensor's corners are points of a layer's grid, one step apart, the same sensor with that grid for its plane. */
function latticeOn(grid: LayerGrid, lattice: SensorLattice): SensorLattice | undefined {
  const { sensor, fine, side, beam } = lattice;
  if (fine !== sensor || side.length !== 2 || sensor.rotation !== 0) return undefined;
  const [left, top] = [0, 1].map((axis) => Math.round(positionOn(grid, beam, axis, 0)));
  const isOnPoints = [left, top].every((first, axis) =>
    [0, sensor.size].every((index) => Math.abs(positionOn(grid, beam, axis, index) - first - index) < ROUNDING),
  );
  if (!isOnPoints) return undefined;
  const { columns, rows } = grid;
  const valid = sensor.valid.map(
    (cell) => (top + Math.floor(cell / sensor.size)) * columns + left + (cell % sensor.size),
  );
  const moved = { ...sensor, size: columns, valid };
  return { ...lattice, sensor: moved, fine: moved, beam: { ...beam, columns, rows } };
}

/** G P_α, from the layers to packed slopes. One sensor on one layer may need no P. */
export function measurement(kernels: LayeredKernels, { grids, lattices, taps }: LayeredModel): KernelOperator {
  const direct = grids.length === 1 && lattices.length === 1 && latticeOn(grids[0], lattices[0]);
  if (direct) return gradients(kernels, [direct]);
  const beams = lattices.map(({ beam }) => beam);
  const P = propagation(kernels, grids, beams, taps);
  return chain(gradients(kernels, lattices), newVector(kernels, P.rows), P);
}
