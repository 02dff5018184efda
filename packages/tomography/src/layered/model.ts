// A system as layers on grids: what the sensors measure of them, and what the targets see.
import type { Geometry } from "@ao/optics/internal";
import type { Settings } from "../engine.js";
import { TAP_COUNTS, type TapCount } from "../taps.js";
import { gradients, type SensorLattice, sensorLattices } from "./gradients.js";
import { type Beam, type LayerGrid, layerGrids, samplingPitch, targetBeams } from "./grids.js";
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

/** G P_α, from the layers to packed slopes. */
export function measurement(kernels: LayeredKernels, { grids, lattices, taps }: LayeredModel): KernelOperator {
  const beams = lattices.map(({ beam }) => beam);
  const P = propagation(kernels, grids, beams, taps);
  return chain(gradients(kernels, lattices), newVector(kernels, P.rows), P);
}
