import type { IterationStatus } from "@ao/core";
import type { Mesh } from "@ao/fem";
import type { FaultResult } from "../fault/api.js";
import type { OscillatoryResult } from "../oscillatory/api.js";
import type { PumpingTest } from "../problem/api.js";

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

/** The options of {@link createInversion}. */
export interface InversionOptions {
  /** The most threads to use; all cores by default. Results do not depend on it. */
  threads?: number;
}

/** The options of a run. */
export interface RunOptions {
  /** A checkpoint of the same problem. The result is that of an unbroken run. */
  resume?: Uint8Array;
  /** Stop after this many iterations in all. By default each search may take 100. */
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

/** The work of a fit. Each count is for all the tests at once. */
export interface SolveCounts {
  /** Solutions of the model. */
  readonly forward: number;
  /** Matrices of its sensitivities. */
  readonly jacobianMatrices: number;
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
  /** The standard errors of the logarithms of those that were sought: 0.05 is about 5%. */
  readonly relativeErrors: {
    readonly transmissivity: number;
    readonly storativity?: number;
    readonly leakance?: number;
  };
  /** The standard deviation of a reading's independent error, as stated or as estimated, in m. */
  readonly noise: number;
  /** The work that it took. */
  readonly solves: SolveCounts;
  /** A draw from the posterior: the values of each of `fields`, in their order. */
  sample(seed: number): Float64Array[];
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
  /** What the best uniform aquifer gives, in m. */
  readonly uniform: Float64Array;
}

/** A pumping test to predict, at any of the problem's wells. A test with readings is one. */
export interface PlannedTest extends Pick<PumpingTest, "pump" | "rate"> {
  /** Where and when to give the drawdown: a well's name, and a time in s. */
  readonly data: readonly { readonly well: string; readonly time: number }[];
}

/** Drawdowns in m, in the order of a test's `data`. */
export interface PredictedTest {
  /** In the estimated aquifer. */
  readonly drawdown: Float64Array;
  /** In the best uniform one. */
  readonly uniform: Float64Array;
}

/** The result for pumping tests. */
export interface TransientResult extends HydraulicResult {
  /** The problem's `model`. */
  readonly model: "transient-hydraulic";
  /** Every reading beside the model's. */
  readonly curves: readonly DrawdownCurve[];
  /** Simulates any test. With a seed, the aquifer is that seed's `sample`, so several seeds give the uncertainty. */
  predict(test: PlannedTest, options?: { seed?: number }): PredictedTest;
}

/** The result of any inversion. */
export type InversionResult = TransientResult | OscillatoryResult | FaultResult;

/** The result for a problem's `model`, or any result if that is not known. */
export type ResultOf<P extends { readonly model: string }> = Extract<InversionResult, { readonly model: P["model"] }>;

/** A problem that is checked and ready to solve. */
export interface Inversion<Result = InversionResult> {
  /** Finds the estimate and its uncertainty. */
  run(options?: RunOptions): Result;
}
