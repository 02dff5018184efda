import { type FloatArray, type IterationStats, type IterationStatus, type NdArray, NumericalError } from "@ao/core";
import type { Pair, ReconstructorSettings } from "@ao/optics";

/** The settings with their defaults filled in. */
export type Settings = Required<Omit<ReconstructorSettings, "iterations" | "method">> & {
  threads: number;
  /** How many of the last targets are low-order sensors' stars, which are wanted coarsely and with no prediction. */
  guideCount?: number;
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
