// The sparse method's notes, and its noise floor and default tolerance, on which frim and fewha build.
import type { Geometry, SensorGeometry } from "@ao/optics/internal";
import { slopeDeviation } from "../covariance/layered.js";
import { samplingPitch } from "./grids.js";
import type { ModelSettings } from "./model.js";

/** The floor with two steps of the grids to a subaperture's side, and the least, as fractions of the rms slope. */
const STENCIL_ERROR = 0.08;
const LEAST_NOISE = 0.003;

/** The residual at which a frame is solved, relative to the noise. */
const RESIDUAL_PER_NOISE = 3e-3;

/**
 * The stencil misses the turbulence between its nodes, which falls as their spacing to the power 4/3. A noise below that
 * would have the estimate fit the stencil's errors, and take many iterations to do so.
 */
export function sparseNoiseFloor(sensor: SensorGeometry, geometry: Geometry, { oversampling }: ModelSettings): number {
  if (sensor.isLowOrder) return LEAST_NOISE;
  const steps = sensor.pitch / samplingPitch(geometry, oversampling);
  return Math.max(LEAST_NOISE, STENCIL_ERROR * (2 / steps) ** (4 / 3));
}

/** The residual is relative to the weighted slopes, which one bright star can dominate, so it falls as they grow. */
export function sparseTolerance(geometry: Geometry): number {
  const signal = geometry.sensors.reduce(
    (sum, sensor) => sum + 2 * sensor.valid.length * (slopeDeviation(geometry, sensor) / sensor.noise) ** 2,
    0,
  );
  return Math.min(1e-3, RESIDUAL_PER_NOISE / Math.sqrt(signal / geometry.slopeCount));
}

export function sparseNotes({ oversampling }: ModelSettings): string[] {
  const note = "With oversampling 1 the sparse method has Fried's coarse gradient model; 2 is much more accurate.";
  return oversampling === 1 ? [note] : [];
}
