import type { ArrayOf, FloatArray, NdArray, NumericArray, OperatorWithAdjoint, Precision } from "@ao/core";

/** What does the arithmetic: the WebAssembly SIMD kernels, or the fft.js library. */
export type FftBackend = "simd" | "fft.js";

/** Which direction is divided by the number of points, as in NumPy. "ortho" divides both by its square root. */
export type FftNorm = "backward" | "ortho" | "forward";

/** How a plan computes. */
export interface ComputeOptions<P extends Precision = Precision> {
  /** "float64" by default. */
  precision?: P;
  /** "simd" by default, or "fft.js" where WebAssembly is off. */
  backend?: FftBackend;
}

/** What a plan transforms, and how. */
export interface FftOptions<P extends Precision = Precision> extends ComputeOptions<P> {
  /** The axes to transform, all by default; the others make a batch. Negative ones count from the end. */
  axes?: readonly number[];
  /** "backward" by default: the inverse is divided by the number of points. */
  norm?: FftNorm;
  /**
   * For a signal that is a view of a larger array: the step along each axis, in elements, which may be complex.
   * The array that is passed starts at the view's lowest address, and may go on past its highest.
   */
  signalStrides?: readonly number[];
  /** The same for the spectrum. */
  spectrumStrides?: readonly number[];
}

/** The options of a cosine or sine transform. */
export interface TrigonometricOptions<P extends Precision = Precision> extends FftOptions<P> {
  /** SciPy's and FFTW's numbering. 2 by default. */
  type?: 1 | 2 | 3 | 4;
}

/** Daubechies' wavelet with this many vanishing moments and twice as many taps, from "db1" (Haar's) to "db38". */
export type Wavelet = `db${number}`;

/** The options of a wavelet transform. */
export interface WaveletOptions<P extends Precision = Precision> extends Omit<FftOptions<P>, "norm"> {
  /** How often the axes are halved. By default, until one of them is odd. */
  levels?: number;
}

/** The options of a transform in one call: those of its plan, without the strides. */
export type OneCallOptions<Options> = Omit<Options, "signalStrides" | "spectrumStrides"> & {
  /** The signal's shape. The input is cut, or padded with zeros, at the end of each axis to suit it. */
  shape?: number | readonly number[];
};

/** An array with its shape, or a plain list of real numbers. */
export type ArrayInput = NdArray<NumericArray> | ArrayLike<number>;

/**
 * Which part of a convolution is kept, as in SciPy: all of it, the middle with the signal's shape, or the points that
 * need no zeros from outside. "circular" wraps the signal round instead, and has the kernel's origin at index 0.
 */
export type ConvolutionMode = "full" | "same" | "valid" | "circular";

/** The options of a convolution. */
export interface ConvolutionOptions<P extends Precision = Precision> extends ComputeOptions<P> {
  /** "full" by default. */
  mode?: ConvolutionMode;
  /** Whether the signals are complex. By default they are if the kernel is. */
  complex?: boolean;
}

/** Convolution with one kernel. Its adjoint is the correlation. Neither allocates, and `out` may overlap the input. */
export interface Convolution extends OperatorWithAdjoint {
  /** The signal's shape. */
  readonly shape: readonly number[];
  /** The result's shape. */
  readonly outputShape: readonly number[];
  /** Whether signals and results are complex. */
  readonly complex: boolean;
}

/** A transform of one shape, prepared for repeated use. Arrays are row-major, with complex numbers interleaved. */
export interface FftPlan<P extends Precision = Precision> {
  /** The signal's shape, in points. */
  readonly shape: readonly number[];
  /** The spectrum's shape. That of an FFT counts complex numbers. */
  readonly spectrumShape: readonly number[];
  /** The axes that are transformed, counted from 0. */
  readonly axes: readonly number[];
  /** The length of an array that holds a signal; with strides, the least length. */
  readonly signalLength: number;
  /** The length of an array that holds a spectrum; with strides, the least length. */
  readonly spectrumLength: number;
  /** The precision of the results. */
  readonly precision: P;
  /** The back end in use. */
  readonly backend: FftBackend;
  /** The spectrum of a signal, in a new array. */
  forward(signal: FloatArray): ArrayOf<P>;
  /** The same in `out`, which may overlap `signal`. Allocates nothing. */
  forward<Out extends FloatArray>(signal: FloatArray, out: Out): Out;
  /** The signal that has this spectrum, in a new array. */
  inverse(spectrum: FloatArray): ArrayOf<P>;
  /** The same in `out`, which may overlap `spectrum`. Allocates nothing. */
  inverse<Out extends FloatArray>(spectrum: FloatArray, out: Out): Out;
}

/** An orthonormal wavelet transform, so its inverse is its adjoint. Its "spectrum" is the array of coefficients. */
export interface WaveletPlan<P extends Precision = Precision> extends FftPlan<P> {
  /** How often the axes are halved. */
  readonly levels: number;
}
