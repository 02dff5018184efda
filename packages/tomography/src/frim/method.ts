import type { Geometry, SensorGeometry } from "@ao/optics/internal";
import type { MethodTraits, Workload } from "../engine.js";
import { sparseNoiseFloor, sparseTolerance } from "../layered/defaults.js";
import { frimEngine } from "./engine.js";
import { isOneBeam } from "./model.js";

/** The fractal prior has more power near the grid's Nyquist frequency than turbulence, so it fits a stencil's errors more readily. */
const FLOOR_OVER_SPARSE = 1.4;

/** As a fraction of the rms slope, where the model of the sensors makes no error. */
const LEAST_NOISE = 0.01;

function noiseFloor(sensor: SensorGeometry, geometry: Geometry, settings: Workload): number {
  const floor = sparseNoiseFloor(sensor, geometry, settings);
  if (sensor.isLowOrder) return floor;
  // As with the exact methods, a sensor that is said to follow Fried's model is taken to.
  const isOnPoints = isOneBeam(geometry) && sensor.rotation === 0 && sensor.offset.every((at) => at === 0);
  const isExact = settings.gradient === "fried" && isOnPoints && sensor.pitch === geometry.corners.pitch;
  return isExact ? LEAST_NOISE : FLOOR_OVER_SPARSE * floor;
}

function notes({ oversampling }: Workload, geometry: Geometry): string[] {
  const note = "With oversampling 1 the frim method interpolates its layers coarsely; 2 is more accurate.";
  return oversampling === 1 && !isOneBeam(geometry) ? [note] : [];
}

export const frimMethod: MethodTraits = {
  create: frimEngine,
  // One screen on the corners needs no interpolation, and gains next to nothing from more points.
  defaults: (geometry) => (isOneBeam(geometry) ? { oversampling: 1 } : {}),
  preconditioners: ["diagonal", "jacobi", "none"],
  tolerance: sparseTolerance,
  noiseFloor,
  notes,
};
