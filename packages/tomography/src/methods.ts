import { InputError } from "@ao/core";
import type { Method } from "@ao/optics";
import type { Geometry, SensorGeometry } from "@ao/optics/internal";
import { whyNotAlike } from "./alike.js";
import { completionEngine } from "./completion/engine.js";
import { completionCost, type Cost, denseCost, sparseCost } from "./costs.js";
import { slopeDeviation } from "./covariance/layered.js";
import { checkDenseFits, denseEngine } from "./dense.js";
import type { Engine, Settings } from "./engine.js";
import { sparseNoiseFloor, sparseNotes, sparseTolerance } from "./layered/defaults.js";
import { sparseEngine } from "./layered/engine.js";
import type { ModelSettings } from "./layered/model.js";
import { toeplitzEngine } from "./toeplitz.js";

export interface MethodTraits {
  create(geometry: Geometry, settings: Settings): Engine;
  /** The default, beyond which iterating hardly changes the estimate. */
  tolerance(geometry: Geometry): number;
  /** The least noise that it works with, as a fraction of a sensor's rms slope. */
  noiseFloor(sensor: SensorGeometry, geometry: Geometry, settings: Workload): number;
  /** Sentences on what these settings cost it. */
  notes?(settings: ModelSettings): string[];
}

/** Below this ratio of noise to rms slope, the error that a residual leaves grows as the ratio's inverse square. */
const LOW_NOISE = 0.06;

/** That of the methods with exact covariances. */
export const EXACT_NOISE_FLOOR = 0.003;

/** The run that a method is chosen for: so many frames solved to the tolerance, or ten times as many in real time. */
const FRAMES = 100;

/** With more slopes than this, `dense` needs gigabytes, and is used only when asked for. */
const MOST_DENSE_SLOPES = 8000;

function completionTolerance(geometry: Geometry): number {
  const ratios = geometry.sensors.map((sensor) => sensor.noise / slopeDeviation(geometry, sensor));
  return 1e-3 * Math.min(1, Math.min(...ratios) / LOW_NOISE) ** 2;
}

/** The less the noise, the more iterations it takes to keep up with the sky: too few do better to assume more. */
function completionNoiseFloor({ isLowOrder }: SensorGeometry, _: Geometry, { iterations }: Workload): number {
  return iterations > 0 && !isLowOrder ? Math.min(Math.max(0.12 / iterations, 0.01), LOW_NOISE) : 0.01;
}

export const METHODS: Record<Method, MethodTraits> = {
  completion: { create: completionEngine, tolerance: completionTolerance, noiseFloor: completionNoiseFloor },
  toeplitz: { create: toeplitzEngine, tolerance: () => 1e-3, noiseFloor: () => EXACT_NOISE_FLOOR },
  sparse: { create: sparseEngine, tolerance: sparseTolerance, noiseFloor: sparseNoiseFloor, notes: sparseNotes },
  dense: { create: denseEngine, tolerance: () => 0, noiseFloor: () => EXACT_NOISE_FLOOR },
};

/** The settings that a method's cost depends on. `iterations` is 0 if frames are solved to the tolerance. */
type Workload = ModelSettings & { readonly iterations: number };

function runTime({ setUp, pass, iterations }: Cost, workload: Workload): number {
  const warmPasses = 10 * FRAMES * (Math.min(workload.iterations, iterations) + 1);
  return setUp + pass * (workload.iterations > 0 ? iterations + warmPasses : FRAMES * (iterations + 1));
}

/** `completion` outruns `toeplitz` and `sparse` wherever it suits, so only `dense` can rival the iterative method. */
function fastestMethod(geometry: Geometry, workload: Workload, iterative: "completion" | "sparse"): Method {
  if (geometry.slopeCount > MOST_DENSE_SLOPES) return iterative;
  const cost = iterative === "completion" ? completionCost(geometry) : sparseCost(geometry, workload);
  return runTime(denseCost(geometry), workload) <= runTime(cost, workload) ? "dense" : iterative;
}

/** The method that was asked for if it suits the system, or else the fastest that does. */
export function chooseMethod(geometry: Geometry, workload: Workload, asked?: Method): Method {
  const difference = whyNotAlike(geometry);
  const iterative = difference ? "sparse" : "completion";
  const method = asked ?? fastestMethod(geometry, workload, iterative);
  if (method === "dense") {
    checkDenseFits(geometry, `; use the ${iterative} method`);
  } else if (difference && method !== "sparse") {
    const other = fastestMethod(geometry, workload, iterative);
    throw new InputError(`The ${method} method needs alike sensors, but ${difference}; use the ${other} method.`);
  }
  return method;
}
