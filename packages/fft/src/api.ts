import type { FloatArray, Precision } from "@ao/core";

/** What does the arithmetic: the WebAssembly SIMD kernels, or the fft.js library. */
export type FftBackend = "simd" | "fft.js";

/** Which direction is divided by the number of points, as in NumPy. "ortho" divides both by its square root. */
export type FftNorm = "backward" | "ortho" | "forward";

/** How a plan computes. */
export interface FftOptions<P extends Precision = Precision> {
  /** "float64" by default. */
  precision?: P;
  /** "backward" by default: the inverse is divided by the number of points. */
  norm?: FftNorm;
  /** "simd" by default, or "fft.js" where WebAssembly is off. */
  backend?: FftBackend;
}

/** The array that holds values of a precision. */
export type ArrayOf<P extends Precision> = P extends "float32" ? Float32Array : Float64Array;

/** A transform of one shape, prepared for repeated use. Arrays are row-major, with complex numbers interleaved. */
export interface FftPlan<P extends Precision = Precision> {
  /** The signal's shape, in points. */
  readonly shape: readonly number[];
  /** The spectrum's shape, in complex numbers. */
  readonly spectrumShape: readonly number[];
  /** The length of an array that holds a signal. */
  readonly signalLength: number;
  /** The length of an array that holds a spectrum. */
  readonly spectrumLength: number;
  /** The precision of the results. */
  readonly precision: P;
  /** The back end in use. */
  readonly backend: FftBackend;
  /** The spectrum of a signal, X[k] = Σ x[j] exp(−2πi jk / n) along each axis, in a new array. */
  forward(signal: FloatArray): ArrayOf<P>;
  /** The same in `out`, which may overlap `signal`. Allocates nothing. */
  forward<Out extends FloatArray>(signal: FloatArray, out: Out): Out;
  /** The signal that has this spectrum, in a new array. */
  inverse(spectrum: FloatArray): ArrayOf<P>;
  /** The same in `out`, which may overlap `spectrum`. Allocates nothing. */
  inverse<Out extends FloatArray>(spectrum: FloatArray, out: Out): Out;
}
