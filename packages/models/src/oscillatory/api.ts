import type { Complex } from "@ao/core";
import type { ModelSolution } from "@ao/inverse";
import type { AquiferModel, ParameterBlock } from "../aquifer/api.js";
import type { UniformAquifer } from "../transient/api.js";

/** Pumping at one period. A phasor Φ stands for the signal Re Φ cos ωt − Im Φ sin ωt. */
export interface PeriodicTest {
  /** In s. */
  readonly period: number;
  /** The wells that pump together, usually one. A rate is a phasor in m³/s, positive out of the aquifer. */
  readonly pumps: readonly { readonly well: number; readonly rate: number | Complex }[];
  /** The wells that are read. */
  readonly wells: ArrayLike<number>;
  /** If true, the rates are multiplied by an unknown exp(a + iφ), and a and φ are among the parameters. */
  readonly unknownRate?: boolean;
}

/** Oscillatory flow at one set of parameters. */
export interface OscillatorySolution extends Required<ModelSolution> {
  /** The drawdown's phasor in one test at every unknown of the head, vertices first: in m, interleaved. */
  drawdown(test: number): Float64Array;
}

/** The data are the real and imaginary parts of the drawdown's phasor, in m: test by test, and well by well. */
export interface OscillatoryModel extends AquiferModel {
  /** `rates` follows the aquifer's unknowns, with a and φ for each test whose rate is unknown. */
  readonly layout: AquiferModel["layout"] & { readonly rates?: ParameterBlock };
  /** Solves for every test. */
  solve(m: Float64Array): OscillatorySolution;
  /** Where an aquifer like this one would have waves too short for the mesh or for the wells, a sentence each. */
  warnings(aquifer: UniformAquifer): string[];
}

/** The periods that suit a distance between wells, in s. */
export interface PeriodAdvice {
  /** The distance is three penetration depths. At shorter periods little signal arrives. */
  readonly shortest: number;
  /** The distance is one depth. */
  readonly central: number;
  /** The distance is a third of a depth. At longer periods the signal mostly reflects what lies beyond the wells. */
  readonly longest: number;
}

/** The options of {@link fitPhasors}. */
export interface PhasorOptions {
  /** The degree of the polynomial in time that stands for drift; 1 by default. */
  drift?: number;
  /** Removes the drift before fitting the waves, as is often done. It biases them, so by default all are fitted at once. */
  detrendFirst?: boolean;
  /**
   * "colored", the default, takes the noise's level from the residual's spectrum near each period. "white" takes it from
   * the residual's variance, which understates the error when successive readings are correlated.
   */
  noise?: "colored" | "white";
}

/** A wave in a record. */
export interface Phasor extends Complex {
  /** The variance of the real part, the covariance, and the variance of the imaginary part. */
  readonly covariance: readonly [number, number, number];
}

/** What {@link fitPhasors} finds. */
export interface PhasorFit {
  /** One for each period, in the record's unit, with its phase at time 0. */
  readonly phasors: readonly Phasor[];
  /** The record less its drift and its waves. */
  readonly residuals: Float64Array;
}
