import type { FloatArray, NdArray } from "@ao/core";
import type { LoopSettings, Method } from "@ao/optics";
import type { ReconstructorOptions } from "../reconstructor.js";

/**
 * Which matrix is wanted. Slopes are packed and in radians, commands and wavefronts in metres of optical path.
 * - `control`: from open-loop or pseudo-open-loop slopes to commands, before the loop's filter.
 * - `high-order` and `low-order`: the two parts of which that is the sum, and which the loop filters apart.
 * - `interaction`: from commands to the slopes that they remove, which a pseudo-open loop adds back.
 * - `inverse`: the interaction matrix's damped or truncated inverse, which knows nothing of the turbulence.
 * - `wavefront`: from slopes to each target's wavefront at the valid corners, row by row.
 */
export type MatrixKind = "control" | "high-order" | "low-order" | "interaction" | "inverse" | "wavefront";

/** The options of {@link controlMatrix}. Those of the reconstructor and the loop override the system's own. */
export interface ControlMatrixOptions extends Omit<ReconstructorOptions, "iterations">, LoopSettings {
  /** `control` by default. */
  kind?: MatrixKind;
  /**
   * An interaction matrix, of shape (slopes, commands), to stand for the mirrors. Its rows are the packed slopes of all
   * sensors, of the high-order ones, or of one of those if they are alike. The result then has its units and its sign.
   */
  measured?: NdArray<FloatArray>;
  /** Whether to refuse a measured matrix that no mirror could have given these sensors; true by default. */
  check?: boolean;
  /**
   * In inverting an interaction matrix, the share of its largest singular value at which a mode is given half its
   * weight. It is 0.2 / √actuators by default, or 0 with `modes` or `threshold`.
   */
  damping?: number;
  /** The most modes to keep in inverting it. */
  modes?: number;
  /** Drops the modes whose singular values are below this share of the largest. */
  threshold?: number;
}

/** How a measured interaction matrix compares with the model's. */
export interface ModelComparison {
  /** The cosine of the angle between the two, from −1 to 1, for the high-order sensor where they differ most. */
  readonly correlation: number;
  /** The measured one's norm over the model's, which is in radians per metre; negative if their signs differ. */
  readonly scale: number;
}

/** What was kept in inverting an interaction matrix. */
export interface InvertedModes {
  /** All its singular values, largest first. Those below 1e-6 of that are given as 0. */
  readonly singularValues: Float64Array;
  /** How many modes were kept. */
  readonly kept: number;
  /** The damping in force. */
  readonly damping: number;
}

/** A matrix whose rows are worked out as they are read, so that it need never be held whole. */
export interface ControlMatrix {
  /** (outputs, inputs). */
  readonly shape: readonly number[];
  /** The indices of the sensors whose slopes it takes or gives: all, but for the inverse of a matrix of fewer. */
  readonly sensors: readonly number[];
  /** The method of the estimate, for the kinds that make one. */
  readonly method?: Method;
  /** Sentences on anything that was assumed beyond the system as given. */
  readonly notes: readonly string[];
  /** With `measured`. */
  readonly comparison?: ModelComparison;
  /** If an interaction matrix was inverted. */
  readonly inverted?: InvertedModes;
  /** Writes one row to `out`. It throws a `NumericalError` if an iterative method does not converge. */
  readRow(index: number, out: FloatArray): void;
  /** The whole matrix, in a new array. */
  readAll(): NdArray;
}
