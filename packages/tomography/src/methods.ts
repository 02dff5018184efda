import { InputError } from "@ao/core";
import type { Method } from "@ao/optics";
import type { Geometry, SensorGeometry } from "@ao/optics/internal";
import { needsAlike, whyNotAlike } from "./alike.js";
import { completionEngine } from "./completion/engine.js";
import { completionCost, type Cost, denseCost, sparseCost } from "./costs.js";
import { slopeDeviation } from "./covariance/layered.js";
import { checkDenseFits, denseEngine } from "./dense.js";
import type { MethodTraits, Settings, Workload } from "./engine.js";
import { fewhaMethod } from "./fewha/method.js";
import { frimMethod } from "./frim/method.js";
import { kalmanMethod } from "./kalman/method.js";
import { sparseNoiseFloor, sparseNotes, sparseTolerance } from "./layered/defaults.js";
import { sparseEngine } from "./layered/sparse.js";
import { toeplitzEngine } from "./toeplitz.js";

/** Below this ratio of noise to rms slope, the error that a residual leaves grows as the ratio's inverse square. */
const LOW_NOISE = 0.06;

/** That of the methods with exact covariances. */
export const EXACT_NOISE_FLOOR = 0.003;

/** The run that a method is chosen for: so many frames solved to the tolerance, or ten times as many in real time. */
const FRAMES = 100;

/** With more slopes than this, `dense` needs gigabytes, and is used only when asked for. */
export const MOST_DENSE_SLOPES = 8000;

function completionTolerance(geometry: Geometry): number {
  const ratios = geometry.sensors.map((sensor) => sensor.noise / slopeDeviation(geometry, sensor));
  return 1e-3 * Math.min(1, Math.min(...ratios) / LOW_NOISE) ** 2;
}

/** The less the noise, the more iterations it takes to keep up with the sky: too few do better to assume more. */
function completionNoiseFloor({ isLowOrder }: SensorGeometry, _: Geometry, { iterations }: Workload): number {
  return iterations > 0 && !isLowOrder ? Math.min(Math.max(0.12 / iterations, 0.01), LOW_NOISE) : 0.01;
}

export const METHODS: Record<Method, MethodTraits> = {
  completion: {
    create: completionEngine,
    tolerance: completionTolerance,
    noiseFloor: completionNoiseFloor,
    objection: needsAlike,
  },
  toeplitz: {
    create: toeplitzEngine,
    tolerance: () => 1e-3,
    noiseFloor: () => EXACT_NOISE_FLOOR,
    objection: needsAlike,
  },
  sparse: {
    create: sparseEngine,
    preconditioners: ["fourier", "none"],
    tolerance: sparseTolerance,
    noiseFloor: sparseNoiseFloor,
    notes: sparseNotes,
  },
  dense: { create: denseEngine, tolerance: () => 0, noiseFloor: () => EXACT_NOISE_FLOOR },
  frim: frimMethod,
  fewha: fewhaMethod,
  kalman: kalmanMethod,
};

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
  const iterative = whyNotAlike(geometry) ? "sparse" : "completion";
  const method = asked ?? fastestMethod(geometry, workload, iterative);
  if (method === "dense") checkDenseFits(geometry, `; use the ${iterative} method`);
  const objection = METHODS[method].objection?.(geometry);
  if (objection) {
    const other = fastestMethod(geometry, workload, iterative);
    throw new InputError(`The ${method} method ${objection}; use the ${other} method.`);
  }
  return method;
}

/** The preconditioner that was asked for, or the method's default. A method with no choice ignores the setting. */
export function preconditionerOf(method: Method, asked?: Settings["preconditioner"]): Settings["preconditioner"] {
  const { preconditioners } = METHODS[method];
  if (preconditioners === undefined) return "none";
  if (asked === undefined || preconditioners.includes(asked)) return asked ?? preconditioners[0];
  throw new InputError(
    `preconditioner is "${asked}", expected one of the ${method} method's: ${preconditioners.join(", ")}.`,
  );
}
