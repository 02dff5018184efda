import type { Complex } from "@ao/core";
import type { HydraulicResult } from "../inversion/api.js";
import type { HydraulicProblem } from "../problem/api.js";

/** One well's steady oscillation. A phasor Φ stands for the signal Re Φ cos ωt − Im Φ sin ωt. */
export interface PhasorReading {
  /** The observed well's name. */
  readonly well: string;
  /** In m, positive downwards: minus the head's phasor. */
  readonly drawdown: Complex;
  /** The variance of the real part, the covariance, and the variance of the imaginary part, in m². */
  readonly covariance?: readonly [number, number, number];
}

/** Sinusoidal pumping of one well at one period. */
export interface OscillatoryTest {
  /** What results call it. */
  readonly name?: string;
  /** The pumped well's name. */
  readonly pump: string;
  /** In s. */
  readonly period: number;
  /** The rate's phasor on the clock of the readings, in m³/s, positive out of the aquifer. A number has no phase. */
  readonly rate: number | Complex;
  /** The readings. */
  readonly data: readonly PhasorReading[];
}

/** Oscillatory pumping tests. */
export interface OscillatoryProblem extends HydraulicProblem {
  /** Names the kind of problem. */
  readonly model: "oscillatory-hydraulic";
  /** The tests. */
  readonly tests: readonly OscillatoryTest[];
}

/** One reading beside the model's. */
export interface FittedPhasor {
  /** The test's index. */
  readonly test: number;
  /** The pumped well's name. */
  readonly pump: string;
  /** The observed well's name. */
  readonly well: string;
  /** In s. */
  readonly period: number;
  /** The test's rate, in m³/s. */
  readonly rate: Complex;
  /** The drawdown that was read, in m. */
  readonly observed: Complex;
  /** The estimate's, in m. */
  readonly fitted: Complex;
  /** The best uniform aquifer's, in m. */
  readonly uniform: Complex;
}

/** An oscillatory test to predict, at any of the problem's wells. A test with readings is one. */
export interface PlannedOscillation extends Pick<OscillatoryTest, "pump" | "period" | "rate"> {
  /** The wells to give the drawdown at, by name. */
  readonly data: readonly { readonly well: string }[];
}

/** Phasors of drawdown in m, in the order of a test's `data`. */
export interface PredictedOscillation {
  /** In the estimated aquifer. */
  readonly drawdown: readonly Complex[];
  /** In the best uniform one. */
  readonly uniform: readonly Complex[];
}

/** The result for oscillatory tests. A misfit in m is over the real and the imaginary parts. */
export interface OscillatoryResult extends HydraulicResult {
  /** The problem's `model`. */
  readonly model: "oscillatory-hydraulic";
  /** Every reading beside the model's, in the problem's order. */
  readonly phasors: readonly FittedPhasor[];
  /** Simulates any test. With a seed, the aquifer is that seed's `sample`, so several seeds give the uncertainty. */
  predict(test: PlannedOscillation, options?: { seed?: number }): PredictedOscillation;
}
