import { InputError } from "@ao/core";
import type { Method } from "@ao/optics";
import type { Geometry } from "@ao/optics/internal";
import { whyNotAlike } from "./alike.js";
import { completionEngine } from "./completion/engine.js";
import { slopeDeviation } from "./covariance/layered.js";
import { checkDenseFits, denseEngine } from "./dense.js";
import type { Engine, Settings } from "./engine.js";
import { sparseEngine } from "./layered/engine.js";
import { toeplitzEngine } from "./toeplitz.js";

export interface MethodTraits {
  create(geometry: Geometry, settings: Settings): Engine;
  /** The default, beyond which iterating hardly changes the estimate. */
  tolerance(geometry: Geometry): number;
  /** The least noise that it works with, as a fraction of the rms slope. */
  readonly noiseFloor: number;
}

/** Below this ratio of noise to rms slope, the error that a residual leaves grows as the ratio's inverse square. */
const LOW_NOISE = 0.06;

function completionTolerance(geometry: Geometry): number {
  const ratios = geometry.sensors.map((sensor) => sensor.noise / slopeDeviation(geometry, sensor));
  return 1e-3 * Math.min(1, Math.min(...ratios) / LOW_NOISE) ** 2;
}

export const METHODS: Record<Method, MethodTraits> = {
  completion: { create: completionEngine, tolerance: completionTolerance, noiseFloor: 0.01 },
  toeplitz: { create: toeplitzEngine, tolerance: () => 1e-3, noiseFloor: 0.003 },
  sparse: { create: sparseEngine, tolerance: () => 1e-3, noiseFloor: 0.003 },
  dense: { create: denseEngine, tolerance: () => 0, noiseFloor: 0.003 },
};

/** The method that was asked for if it suits the system, or else the fastest that does. */
export function chooseMethod(geometry: Geometry, asked?: Method): Method {
  const difference = whyNotAlike(geometry);
  const method = asked ?? (difference ? "dense" : "completion");
  if (method === "dense") {
    checkDenseFits(geometry, `; use the ${difference ? "sparse" : "completion"} method`);
  } else if (difference && method !== "sparse") {
    throw new InputError(`The ${method} method needs alike sensors, but ${difference}; use the dense method.`);
  }
  return method;
}
