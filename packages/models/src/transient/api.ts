import type { Complex } from "@ao/core";
import type { ModelSolution } from "@ao/inverse";
import type { Varying } from "@ao/priors";
import type { AquiferModel, AquiferOptions } from "../aquifer/api.js";

/** A rate that lasts until the next step. */
export interface RateStep {
  /** When it starts, in s. */
  readonly from: number;
  /** In m³/s; 0 for recovery. */
  readonly rate: number;
}

/** The rate Re Σ a exp(p t), where t counts from the start of pumping. It may decay, grow or oscillate. */
export interface ExponentialRate {
  /** Each a, in m³/s, and p, in 1/s. */
  readonly exponentials: readonly { readonly amplitude: number | Complex; readonly exponent: number | Complex }[];
  /** When pumping starts, in s; 0 by default. */
  readonly from?: number;
}

/** A rate that is known by its Laplace transform. */
export interface TransformedRate {
  /** ∫ q(t) exp(−z t) dt. Its singularities must lie on the negative real axis or at 0, so it can hold no delay. */
  readonly transform: (z: Complex) => Complex;
  /** When pumping starts, in s; 0 by default. */
  readonly from?: number;
}

/** A flow out of the aquifer, in m³/s. A number is a steady rate from time 0. */
export type PumpingRate = number | readonly RateStep[] | ExponentialRate | TransformedRate;

/** A pumping test, on a clock of its own. */
export interface TransientTest {
  /** The pumped wells, by index. Their effects add, so a well may be listed more than once. */
  readonly pumps?: readonly { readonly well: number; readonly rate: PumpingRate }[];
  /** The drawdown at time 0, in m; none by default. With one, every reading must be after time 0. */
  readonly initialDrawdown?: Varying;
  /** The observed wells, by index, each with its times in s, in any order. */
  readonly readings: readonly { readonly well: number; readonly times: ArrayLike<number> }[];
}

/** A point of a {@link Contour}. */
export interface ContourNode {
  /** z, in the upper half plane. */
  readonly node: Complex;
  /** Its weight c, without the factor exp(z t). */
  readonly weight: Complex;
}

/**
 * A rule f(t) ≈ Re Σ c exp(z t) F(z) that inverts a Laplace transform F for 1 ≤ t ≤ `ratio`. Divided by t₀, its nodes
 * and weights serve from t₀ to `ratio` t₀.
 */
export interface Contour {
  /** One of each conjugate pair. */
  readonly nodes: readonly ContourNode[];
  /** At least 1. */
  readonly ratio: number;
}

/** The options of {@link transientFlow}. */
export interface TransientOptions extends AquiferOptions {
  /**
   * The error allowed to the treatment of time, relative to the pumped well's own drawdown by the last reading; 1e-6 by
   * default. The number of shifts grows with its logarithm.
   */
  tolerance?: number;
  /** A fixed rule, repeated as often as the times need, in place of shifts that are fitted to a tolerance. */
  contour?: Contour;
}

/** Transient flow at one value of the parameters. */
export interface TransientSolution extends Required<ModelSolution> {
  /**
   * The drawdown in a test at a time, in m, at each of the head's unknowns, of which the mesh's vertices come first. A
   * time away from those of the readings takes new solves.
   */
  drawdown(test: number, time: number): Float64Array;
}

/**
 * From an aquifer's parameters to drawdowns, in m: test by test, then in the order of `readings` and of their times.
 */
export interface TransientModel extends AquiferModel {
  /** The σ for which K + σ M is solved. A solve's cost is nearly proportional to their number. */
  readonly shifts: readonly Complex[];
  /** Solves the forward problem. */
  solve(m: Float64Array): TransientSolution;
}

/** An aquifer that is the same everywhere and has no bounds. */
export interface UniformAquifer {
  /** T, in m²/s. */
  readonly transmissivity: number;
  /** S. */
  readonly storativity: number;
  /** L, in 1/s; 0 by default. */
  readonly leakance?: number;
}
