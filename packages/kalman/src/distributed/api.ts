import type { ArrayOf, FloatArray, NdArray, Precision } from "@ao/core";

/**
 * A convolution between channels, as one complex matrix for each spatial frequency. It fills `out`, which comes zeroed,
 * row by row with real and imaginary parts interleaved. Frequencies are in cycles per cell, from −½ to ½, and reading a
 * field at x + d multiplies it by exp(2πi f · d). Fields are real, so only fy ≥ 0 is asked for, and at the Nyquist
 * frequency the values at −½ and ½ are averaged.
 */
export type FrequencyResponse = (fx: number, fy: number, out: Float64Array) => void;

/** A transition in which each state's field fades, and slides with a wind of its own: φ(x) becomes a φ(x − ω). */
export interface Flow {
  /** The factor a per frame, from 0 to 1: one for all states, or one for each. */
  damping: number | ArrayLike<number>;
  /** ω in cells per frame: x, then y, for each state. Zero by default. */
  winds?: ArrayLike<number>;
  /** How a field moves by part of a cell: exactly, by a phase "ramp" (the default), or by four-point interpolation. */
  shift?: "ramp" | "bilinear";
  /**
   * For a field sampled twice as finely as the grid, which takes four states: 0 or 1 for x, then for y, for each state.
   * Along an axis marked 1, the state holds the alias of each frequency f: f − 1 if f ≥ 0, else f + 1. It needs the ramp.
   */
  aliases?: ArrayLike<number>;
}

/**
 * The system x′ = A x + v, y = C x + w on a periodic grid, where x and y have several channels and A and C are
 * convolutions. Spectra are those of a unitary transform: white noise of variance σ² has the spectrum σ².
 */
export interface ShiftInvariantModel {
  /** The grid's rows and columns. Sizes with small prime factors are the quickest. */
  shape: readonly number[];
  /** The number of channels of x. */
  states: number;
  /** The number of channels of y. */
  outputs: number;
  /** A: a flow, which may change while the filter runs, or any (states, states) response. */
  transition: Flow | FrequencyResponse;
  /** C, of shape (outputs, states). */
  observation: FrequencyResponse;
  /** The spectrum of v, of shape (states, states). Give this or `stateSpectrum`. */
  processNoise?: FrequencyResponse;
  /** With a flow: fills `out` with each state's real power Σ. The process noise is then (1 − |A|²) Σ, which sustains it. */
  stateSpectrum?: (fx: number, fy: number, out: Float64Array) => void;
  /** The variance of white noise w, for all outputs or for each; or its spectrum, of shape (outputs, outputs). */
  measurementNoise: number | ArrayLike<number> | FrequencyResponse;
  /** What `estimate` returns in place of the states: a response of shape (channels, states). */
  readout?: { channels: number; response: FrequencyResponse };
}

/** How a distributed filter runs. */
export interface DistributedKalmanOptions<P extends Precision = Precision> {
  /** That of the running filter, "float64" by default. Riccati equations are always solved in float64. */
  precision?: P;
  /** By default all cores for a large system, and one for a small. The result does not depend on it. */
  threads?: number;
  /**
   * What is kept when the flow changes and the gain is not refreshed. With "filter", the default, it is the gain L of
   * x′ = A (x + L e). With "predictor" it is K = A L of x′ = A x + K e, as in Massioni, Gilles and Ellerbroek (2015),
   * which a fast wind makes unstable sooner.
   */
  form?: "filter" | "predictor";
  /** The rows and columns that measurements cover, from the grid's first cell. The whole grid by default. */
  window?: readonly number[];
  /** Zero for each measurement that is never made, in the shape (outputs, window rows, window columns). */
  mask?: ArrayLike<number>;
  /** Cuts the gain's convolution kernel to the cells within this many rows and columns of its centre. */
  reach?: number;
  /**
   * Changes the innovation y − C x in place before the gain acts on it. Where a measurement is masked or missing,
   * `innovation` is 0 and `measurements` is NaN. Both arrays are the same ones in every frame.
   */
  alterInnovation?: (innovation: ArrayOf<P>, measurements: ArrayOf<P>) => void;
}

/** The solution of one frequency's Riccati equation, as complex matrices. */
export interface FrequencySteadyState {
  /** P, the covariance of the error of the prediction, of shape (states, states). */
  readonly covariance: NdArray;
  /** L = P Cᴴ (C P Cᴴ + R)⁻¹, of shape (states, outputs). The predictor's gain is A L. */
  readonly gain: NdArray;
}

/** A steady-state Kalman filter of a shift-invariant system. Arrays go channel by channel, each row-major. */
export interface DistributedKalman<P extends Precision = Precision> {
  /** The grid's rows and columns. */
  readonly shape: readonly number[];
  /** The number of state channels. */
  readonly states: number;
  /** The length of a frame of measurements: outputs × window rows × window columns. */
  readonly measurementLength: number;
  /** The length of an estimate: states, or the readout's channels, × rows × columns. */
  readonly estimateLength: number;
  /** The flow's winds now, in cells per frame: x, then y, for each state. Change them with `setFlow`. */
  readonly winds: ArrayLike<number>;
  /** The flow's damping now, for each state. */
  readonly damping: ArrayLike<number>;
  /** About how many real multiply-adds a step and an estimate take. */
  readonly multiplyAdds: number;
  /** The bytes of its arrays. Nearly half are a backup, which only `refreshGain` touches. */
  readonly bytes: number;
  /** Takes in one frame, in which NaN marks what is missing. Without one, the state coasts. Allocates nothing. */
  step(measurements?: FloatArray): void;
  /**
   * The state `ahead` frames after the last one taken in, in a new array: 0 gives the filtered state, and 1, the default,
   * the next frame's prediction. With a flow in the Fourier domain, `ahead` may be a fraction.
   */
  estimate(ahead?: number): ArrayOf<P>;
  /** The same in `out`. Allocates nothing. */
  estimate<Out extends FloatArray>(ahead: number, out: Out): Out;
  /** One channel of that estimate, for a share of its cost. `out` has rows × columns values. */
  estimateChannel<Out extends FloatArray>(channel: number, ahead: number, out: Out): Out;
  /**
   * C L e: the change in the modelled measurements that an innovation e would cause. It may be called from
   * `alterInnovation`, to complete missing values: R⁻¹ (e − C L e) is the innovation's inverse covariance times e.
   */
  explain<Out extends FloatArray>(innovation: FloatArray, out: Out): Out;
  /** Changes the flow and keeps the gain. It is quick, and does not check stability. */
  setFlow(winds: ArrayLike<number>, damping?: number | ArrayLike<number>): void;
  /** Solves the Riccati equations again, for the present flow and what the model's functions now return. */
  refreshGain(): void;
  /**
   * The largest spectral radius, over all frequencies, of the error's transition with the present gain: below 1 if the
   * filter is stable. It is for the present flow, or for other `winds`. Masks and `alterInnovation` are left out.
   */
  spectralRadius(winds?: ArrayLike<number>): number;
  /** Whether that radius is below 1, found sooner. To spread the work over frames, ask about each `part` of `parts`. */
  isStable(winds?: ArrayLike<number>, part?: number, parts?: number): boolean;
  /** Solves the Riccati equation, for the present flow, at the frequency with these indices in a two-dimensional FFT. */
  steadyState(row: number, column: number): FrequencySteadyState;
  /** Sets the state to zero. The flow and the gain stay. */
  reset(): void;
}
