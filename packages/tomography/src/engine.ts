import { type FloatArray, type IterationStats, type IterationStatus, type NdArray, NumericalError } from "@ao/core";
import type { Pair, ReconstructorSettings } from "@ao/optics";
import type { Geometry, SensorGeometry } from "@ao/optics/internal";

/** The settings that an engine derives from the geometry, unless they are given. */
type Derived = Pick<ReconstructorSettings, "coarseScales" | "damping">;

/** The settings with their defaults filled in. */
export type Settings = Required<Omit<ReconstructorSettings, "iterations" | "method" | keyof Derived>> &
  Derived & {
    threads: number;
    /** How many of the last targets are low-order sensors' stars, which are wanted coarsely and with no prediction. */
    guideCount?: number;
    /** Whether the `kalman` method leaves its innovation zero outside the pupil, as its paper does. */
    zeroesInnovation?: boolean;
  };

/** What an engine reports of a frame. */
export interface Report {
  status: IterationStatus | "fixed-iterations";
  iterations: number;
  residual: number;
  dropped: number;
}

/** One layer's estimate, on a grid across the line of sight that holds every beam's footprint. */
export interface LayerEstimate {
  /** Its distance along the line of sight, in metres. */
  readonly range: number;
  /** Where the first point lies from the telescope's axis, as x and y in metres. */
  readonly origin: Pair;
  /** The distance between points, in metres. */
  readonly pitch: number;
  /** The optical path in metres, as [y, x]. */
  readonly path: NdArray<Float64Array>;
}

/** The wind with which the `kalman` method carries one layer, in the terms of a system file's layer. */
export interface WindEstimate {
  /** The layer's altitude at zenith, in metres. */
  readonly altitude: number;
  /** In metres per second. */
  readonly windSpeed: number;
  /** Where it blows to, in degrees from +x towards +y: from 0 up to 360. */
  readonly windDirectionDeg: number;
  /**
   * From 0 to 1: how much of the layer's change the wind explains. Below 0.3, take the wind as unknown. It is 1 for
   * `known` winds, and 0 for `none`.
   */
  readonly quality: number;
}

/** What each method provides. Its arguments have been checked. */
export interface Engine {
  /** How many threads a frame uses. */
  readonly threads: number;
  /** Solves a frame in this many iterations, or to the tolerance if that is 0. */
  solve(slopes: FloatArray, out: FloatArray, iterations: number, report: Report): void;
  /** slopes = Rᵀ phase, packed, for the converged map R. It may forget the warm start, and throws unless it converges. */
  transpose(phase: FloatArray, slopes: FloatArray): void;
  /** Forgets the warm start. */
  reset(): void;
  /** The latest frame's layers, if it estimates them whole. */
  layers?(): LayerEstimate[];
  /** The winds that it carries the layers with, if it is a filter. */
  winds?(): WindEstimate[];
}

/** The settings that a method's cost depends on. `iterations` is 0 if frames are solved to the tolerance. */
export type Workload = Pick<Settings, "gradient" | "oversampling" | "interpolation"> &
  Partial<Pick<Settings, "winds">> & { readonly iterations: number };

/** What sets a method apart. */
export interface MethodTraits {
  create(geometry: Geometry, settings: Settings): Engine;
  /** For a filter: an engine with a static map that errs much as the filter does. */
  staticTwin?(geometry: Geometry, settings: Settings): Engine;
  /** Those of its defaults that differ from other methods'. */
  defaults?(geometry: Geometry): Partial<Settings>;
  /** The preconditioners that it has, if there is a choice. The first is the default. */
  readonly preconditioners?: readonly Settings["preconditioner"][];
  /** The default, beyond which iterating hardly changes the estimate. */
  tolerance(geometry: Geometry): number;
  /** The least noise that it works with, as a fraction of a sensor's rms slope. */
  noiseFloor(sensor: SensorGeometry, geometry: Geometry, settings: Workload): number;
  /** Sentences on what these settings cost it. */
  notes?(settings: Workload, geometry: Geometry): string[];
  /** Why it cannot serve this system, as the end of a sentence that starts with its name, such as "needs ..., but ...". */
  objection?(geometry: Geometry): string | undefined;
}

/** The stats of a frame that needed no iteration. */
export const EXACT: IterationStats = { status: "converged", iterations: 0, residual: 0 };

/** A transposed solve has no stats to return, so its failure is an error. */
export function checkRow({ status, iterations, residual }: Omit<Report, "dropped">): void {
  if (status === "converged") return;
  const outcome = `${status} after ${iterations} iterations, at a residual of ${residual.toPrecision(2)}`;
  throw new NumericalError(`A row of the reconstructor ended with ${outcome}, expected it to converge.`);
}

export function copyStats(stats: IterationStats, report: Report): void {
  report.status = stats.status;
  report.iterations = stats.iterations;
  report.residual = stats.residual;
}
