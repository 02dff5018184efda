export type {
  ArrayInput,
  ComputeOptions,
  Convolution,
  ConvolutionMode,
  ConvolutionOptions,
  FftBackend,
  FftNorm,
  FftOptions,
  FftPlan,
  OneCallOptions,
  TrigonometricOptions,
  Wavelet,
  WaveletOptions,
  WaveletPlan,
} from "./api.js";
export { convolution, convolve } from "./convolution.js";
export { nextFastLength } from "./fast-length.js";
export { complexFft, realFft } from "./fourier.js";
export { fftFrequencies, fftShift, ifftShift, rfftFrequencies, type FftShiftResult } from "./frequencies.js";
export { dct, dst, fft, idct, idst, ifft, irfft, rfft } from "./one-call.js";
export { cosineTransform, sineTransform } from "./trigonometric.js";
export { waveletFilter, waveletTransform } from "./wavelet.js";
