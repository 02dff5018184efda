import type { IterationStatus } from "@ao/core";
import type { Mesh } from "@ao/fem";

/** An estimated field, at the vertices of its mesh. */
export interface EstimatedField {
  /** Such as "lnT". */
  readonly name: string;
  /** The mesh that it lies on. */
  readonly mesh: Mesh;
  /** The most probable values. */
  readonly estimate: Float64Array;
  /** Their posterior standard deviations. */
  readonly deviation: Float64Array;
}

/** Where an inversion stands. */
export interface InversionProgress {
  /** What it is working on, in a few words. */
  readonly stage: string;
  /** Iterations done, in all stages. */
  readonly iterations: number;
  /** The present root-mean-square misfit, in the data's unit. */
  readonly rmse: number;
  /** All that is needed to go on from here, as the bytes of a versioned file. */
  checkpoint(): Uint8Array;
}

/** The options of a run. */
export interface RunOptions {
  /** A checkpoint of the same problem. The result is that of an unbroken run. */
  resume?: Uint8Array;
  /** Stop after this many iterations in all. */
  maxIterations?: number;
  /** Called after each iteration. Return `false` to stop. */
  callback?: (progress: InversionProgress) => unknown;
  /** Checked before each iteration. */
  signal?: AbortSignal;
}

/** What every inversion gives. */
export interface CommonResult {
  /** Why it stopped. Check that it is "converged". */
  readonly status: IterationStatus;
  /** Iterations done, in all stages. */
  readonly iterations: number;
  /** The root-mean-square misfit of all the data as they were given, in their unit. */
  readonly rmse: number;
  /** The estimated fields. A uniform unknown is a constant one. */
  readonly fields: readonly EstimatedField[];
  /** What the user should know of the problem or the result, a sentence each. */
  readonly notes: readonly string[];
}

/** What both kinds of hydraulic tomography give. For a map, a property is its geometric mean among the wells. */
export interface HydraulicResult extends CommonResult {
  /** In m²/s. */
  readonly transmissivity: number;
  /** No unit. */
  readonly storativity: number;
  /** In 1/s, if there is leakage. */
  readonly leakance?: number;
  /** The misfit of the best uniform aquifer, in m. */
  readonly uniformRmse: number;
}

/** One well's record in one test. */
export interface DrawdownCurve {
  /** The test's index. */
  readonly test: number;
  /** The observed well's name. */
  readonly well: string;
  /** In s, rising. */
  readonly times: Float64Array;
  /** In m. */
  readonly observed: Float64Array;
  /** In m. */
  readonly fitted: Float64Array;
}

/** The result for pumping tests. */
export interface TransientResult extends HydraulicResult {
  /** The problem's `model`. */
  readonly model: "transient-hydraulic";
  /** Every reading beside the model's. */
  readonly curves: readonly DrawdownCurve[];
}

/** The result of any inversion. */
export type InversionResult = TransientResult;

/** A problem that is checked and ready to solve. */
export interface Inversion<Result = InversionResult> {
  /** Finds the estimate and its uncertainty. */
  run(options?: RunOptions): Result;
}
