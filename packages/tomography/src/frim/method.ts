import type { Geometry, SensorGeometry } from "@ao/optics/internal";
import type { MethodTraits, Workload } from "../engine.js";
import { sparseNoiseFloor, sparseTolerance } from "../layered/defaults.js";
import { frimEngine } from "./engine.js";
import { isOneBeam } from "./model.js";

/** Measured: the fractal prior fits the stencil's errors more readily than the exact one does. */
const FLOOR_OVER_SPARSE = 1.4;

/** As a fraction of the rms slope, where the model of the sensors makes no error. */
const LEAST_NOISE = 0.01;

/** Whether the layers are one screen, which the fine sensors read at the corners with no interpolation. */
function isOnCorners(geometry: Geometry): boolean {
  const isAligned = ({ rotation, offset, pitch }: SensorGeometry): boolean =>
    rotation === 0 && offset.every((at) => at === 0) && pitch === geometry.corners.pitch;
  return isOneBeam(geometry) && geometry.sensors.every((sensor) => sensor.isLowOrder || isAligned(sensor));
}

function noiseFloor(sensor: SensorGeometry, geometry: Geometry, settings: Workload): number {
  const floor = sparseNoiseFloor(sensor, geometry, settings);
  if (sensor.isLowOrder) return floor;
  // As with the exact methods, a sensor that is said to follow Fried's model is taken to.
  const isExact = settings.gradient === "fried" && isOnCorners(geometry);
  return isExact ? LEAST_NOISE : FLOOR_OVER_SPARSE * floor;
}

function notes({ oversampling }: Workload, geometry: Geometry): string[] {
  const note = "With oversampling 1 the frim method interpolates its layers coarsely; 2 is more accurate.";
  return oversampling === 1 && !isOnCorners(geometry) ? [note] : [];
}

export const frimMethod: MethodTraits = {
  create: frimEngine,
  // A screen on the corners gains next to nothing from more points.
  defaults: (geometry) => (isOnCorners(geometry) ? { oversampling: 1 } : {}),
  preconditioners: ["diagonal", "jacobi", "none"],
  tolerance: sparseTolerance,
  noiseFloor,
  notes,
};
