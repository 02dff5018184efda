import { type FloatArray, InputError, type IterationStatus, type NdArray, NumericalError } from "@ao/core";
import { checkFloatArray, checkInteger, checkLength, checkOptions } from "@ao/core/internal";
import type { Method, Mode, ReconstructorSettings, System } from "@ao/optics";
import { type Geometry, geometryOf, validateSettings } from "@ao/optics/internal";
import { availableThreads } from "@ao/simd";
import { usableThreads } from "@ao/simd/internal";
import { needsAlike } from "./alike.js";
import { borderedEngine, fineSensorsOf } from "./bordered/engine.js";
import type { LayerEstimate, Report, Settings, WindEstimate } from "./engine.js";
import { chooseMethod, METHODS, preconditionerOf } from "./methods.js";
import { withNoiseFloor } from "./noise-floor.js";
import { unturnedEngine } from "./quarter-turns.js";

/** The options of {@link createTomography}. They override the system's own `reconstructor` section. */
export interface ReconstructorOptions extends ReconstructorSettings {
  /** By default one for a small system, and otherwise all cores up to eight. The result does not depend on it. */
  threads?: number;
}

/** How a frame went. */
export interface FrameStats {
  /** `converged`, or `fixed-iterations` if it was given `iterations` and used them. Anything else is a failure. */
  readonly status: IterationStatus | "fixed-iterations";
  /** The iterations that it took. */
  readonly iterations: number;
  /** The relative residual that they left. */
  readonly residual: number;
  /** How many valid slopes were NaN or infinite, and so left out. */
  readonly dropped: number;
}

/** Turns frames of slopes into wavefronts. */
export interface Reconstructor {
  /** The method in use. */
  readonly method: Method;
  /** How many threads a frame uses. */
  readonly threads: number;
  /** The length of a packed frame: two slopes for each valid subaperture. */
  readonly slopeCount: number;
  /** (targets, n + 1, n + 1). */
  readonly outputShape: readonly number[];
  /** The length of `out`. */
  readonly outputLength: number;
  /** 1 at each of the (n + 1)² corners where the wavefront is given, and 0 elsewhere. */
  readonly validCorners: NdArray<Uint8Array>;
  /** The modes that the output lacks. */
  readonly removedModes: readonly ("piston" | Mode)[];
  /** Sentences on anything that was assumed beyond the system as given. */
  readonly notes: readonly string[];
  /**
   * Writes to `out` the optical path in metres towards each target, with zero at invalid corners. `slopes` is in
   * radians: whole grids (sensors, 2, n, n) with x before y, or packed, with only the valid ones. A NaN is a dropped
   * measurement. The `kalman` method takes its frames as consecutive: give it all NaN for one that is lost, and it
   * goes on with its prediction. It allocates nothing, and the next call overwrites the stats that it returns.
   */
  step(slopes: FloatArray, out: FloatArray): FrameStats;
  /**
   * A copy of the latest frame's estimate of each layer, from the lowest up, with no mode removed and no prediction.
   * The `sparse`, `frim`, `fewha` and `kalman` methods have one; the others throw an `InputError`.
   */
  layers(): LayerEstimate[];
  /**
   * The winds that the `kalman` method is using now, from the lowest layer up. It takes its frames as consecutive, at
   * the loop's `frameRate`. The other methods throw an `InputError`.
   */
  winds(): WindEstimate[];
  /** Forgets the earlier frames and any winds estimated from them, so that the next is solved as a first one. */
  reset(): void;
}

/** A reconstructor as the rest of the package has it. */
export interface Estimator extends Reconstructor {
  /**
   * slopes = Rᵀ phase, where R takes packed slopes to the converged output; invalid corners are not read. It forgets the
   * earlier frames, and throws a `NumericalError` unless it converges.
   */
  transpose(phase: FloatArray, slopes: FloatArray): void;
}

export const RECONSTRUCTOR_OPTIONS = [
  "method",
  "iterations",
  "tolerance",
  "maxIterations",
  "oversampling",
  "gradient",
  "solver",
  "prior",
  "interpolation",
  "preconditioner",
  "priorWeight",
  "coarseScales",
  "winds",
  "damping",
  "threads",
] as const;
const DEFAULTS = {
  maxIterations: 2000,
  oversampling: 2,
  gradient: "area",
  solver: "minres",
  prior: "exact",
  interpolation: "cubic",
  priorWeight: 1,
  winds: "estimated",
} as const;

/** With fewer slopes than this for each thread, handing work over costs more than it saves. */
const SLOPES_PER_THREAD = 2000;
const MOST_THREADS = 8;

function defaultThreads({ gridSlopeCount }: Geometry): number {
  return Math.max(1, Math.min(availableThreads(), MOST_THREADS, Math.floor(gridSlopeCount / SLOPES_PER_THREAD)));
}

/** The system's settings, overridden by those options that are given. */
export function mergeSettings(system: System, options: ReconstructorSettings): ReconstructorSettings {
  const given = [system.reconstructor ?? {}, validateSettings(options)].flatMap((source) => Object.entries(source));
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

export function checkSlopes(slopes: FloatArray, { slopeCount, gridSlopeCount }: Geometry): void {
  checkFloatArray("slopes", slopes);
  if (slopes.length === slopeCount || slopes.length === gridSlopeCount) return;
  const expected = `${slopeCount} (packed) or ${gridSlopeCount} (whole grids)`;
  throw new InputError(`slopes has length ${slopes.length}, expected ${expected}.`);
}

/** Sets up the minimum-variance estimate of each target's wavefront from a system's slopes. */
export function createTomography(system: System, options: ReconstructorOptions = {}): Reconstructor {
  checkOptions(options, RECONSTRUCTOR_OPTIONS);
  const { threads, ...overrides } = options;
  const estimator: Reconstructor & Partial<Estimator> = reconstructorFor(geometryOf(system), {
    ...mergeSettings(system, overrides),
    threads,
  });
  delete estimator.transpose;
  return estimator;
}

/** The same for a geometry, whose sensors, targets, corners and horizon may have been changed, and checked settings. */
export function reconstructorFor(
  given: Geometry,
  options: ReconstructorOptions & Pick<Settings, "zeroesInnovation">,
): Estimator {
  const { threads = defaultThreads(given), method: asked, iterations = 0, ...settings } = options;
  checkInteger("threads", threads, 1);
  const method = chooseMethod(given, { ...DEFAULTS, ...settings, iterations }, asked);
  const traits = METHODS[method];
  const preconditioner = preconditionerOf(method, settings.preconditioner);
  const chosen = { ...DEFAULTS, ...traits.defaults?.(given), ...settings, preconditioner };
  const workload = { ...chosen, iterations };
  const { geometry, notes } = withNoiseFloor(given, (sensor) => traits.noiseFloor(sensor, given, workload));
  notes.unshift(...given.notes);
  notes.push(...(traits.notes?.(workload, geometry) ?? []));
  const isAlike = traits.objection === needsAlike;
  const tolerance = traits.tolerance(isAlike ? fineSensorsOf(geometry) : geometry);
  const filled = { tolerance, threads: usableThreads(threads), ...chosen };
  const engine = isAlike
    ? unturnedEngine((square) => borderedEngine(traits, square, filled), geometry)
    : traits.create(geometry, filled);

  const { corners, targets } = geometry;
  const outputLength = targets.length * corners.size ** 2;
  const validCorners = new Uint8Array(corners.size ** 2);
  for (const index of corners.valid) validCorners[index] = 1;
  const report: Report = { status: "converged", iterations: 0, residual: NaN, dropped: 0 };
  let isWarm = false;

  function reset(): void {
    engine.reset();
    isWarm = false;
  }

  return {
    method,
    threads: engine.threads,
    slopeCount: geometry.slopeCount,
    outputShape: [targets.length, corners.size, corners.size],
    outputLength,
    validCorners: { data: validCorners, shape: [corners.size, corners.size] },
    removedModes: ["piston", ...geometry.unseenModes],
    notes,
    step(slopes, out) {
      checkSlopes(slopes, geometry);
      checkFloatArray("out", out);
      checkLength("out", out, outputLength);
      const fixed = isWarm && method !== "dense" ? iterations : 0;
      engine.solve(slopes, out, fixed, report);
      // Mode removal spreads a NaN to every corner, so one tells.
      if (!Number.isFinite(out[corners.valid[0]])) {
        reset();
        throw new NumericalError("The estimate overflowed: the slopes are far beyond what the system's r0 allows.");
      }
      if (fixed > 0 && report.status === "max-iterations") report.status = "fixed-iterations";
      // A frame without signal leaves nothing to start from.
      isWarm ||= report.iterations > 0;
      return report;
    },
    layers() {
      if (engine.layers) return engine.layers();
      throw new InputError(`The ${method} method does not estimate whole layers; use sparse, frim, fewha or kalman.`);
    },
    winds() {
      if (engine.winds) return engine.winds();
      throw new InputError(`The ${method} method does not follow the winds; use the kalman method.`);
    },
    transpose(phase, slopes) {
      checkLength("phase", phase, outputLength);
      checkLength("slopes", slopes, geometry.slopeCount);
      try {
        engine.transpose(phase, slopes);
      } finally {
        reset();
      }
    },
    reset,
  };
}
