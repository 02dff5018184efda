// The transforms as single calls that allocate their result. They keep their latest plans, so repeating one is cheap.
import { InputError, type NdArray, type NumericArray, type Precision } from "@ao/core";
import { checkFinite, describe } from "@ao/core/internal";
import type { ArrayInput, ArrayOf, FftOptions, FftPlan, OneCallOptions, TrigonometricOptions } from "./api.js";
import { fitted, isList, toNdArray, withShape } from "./arrays.js";
import { complexFft, realFft } from "./fourier.js";
import { checkedAxes, checkedShape, checkOptionNames } from "./options.js";
import { cosineTransform, sineTransform } from "./trigonometric.js";

const MAX_KEPT_PLANS = 16;
/** In all the kept spectra together. */
const MAX_KEPT_NUMBERS = 2 ** 22;

const FOURIER_OPTIONS = ["shape", "axes", "norm", "precision", "backend"];
const TRIGONOMETRIC_OPTIONS = [...FOURIER_OPTIONS, "type"];

const FAMILIES = {
  complex: { planner: complexFft, names: FOURIER_OPTIONS, complexSignal: true, complexSpectrum: true },
  real: { planner: realFft, names: FOURIER_OPTIONS, complexSignal: false, complexSpectrum: true },
  cosine: { planner: cosineTransform, names: TRIGONOMETRIC_OPTIONS, complexSignal: false, complexSpectrum: false },
  sine: { planner: sineTransform, names: TRIGONOMETRIC_OPTIONS, complexSignal: false, complexSpectrum: false },
};
type Family = keyof typeof FAMILIES;

/** The least recently used first. */
const plans = new Map<string, FftPlan>();

function planFor(family: Family, shape: readonly number[], options: TrigonometricOptions): FftPlan {
  const key = JSON.stringify([family, shape, options], (_, value: unknown) =>
    typeof value === "bigint" ? null : value,
  );
  const plan = plans.get(key) ?? FAMILIES[family].planner(shape, options);
  if (plan.spectrumLength > MAX_KEPT_NUMBERS) return plan;
  plans.delete(key);
  plans.set(key, plan);
  let numbers = 0;
  for (const { spectrumLength } of plans.values()) numbers += spectrumLength;
  for (const [oldest, { spectrumLength }] of plans) {
    if (plans.size <= MAX_KEPT_PLANS && numbers <= MAX_KEPT_NUMBERS) break;
    plans.delete(oldest);
    numbers -= spectrumLength;
  }
  return plan;
}

/** NumPy's guess at the signal behind a half spectrum: that its length is even. */
function evenSignalShape(shape: readonly number[], axes: readonly number[] | undefined): number[] {
  const [halved] = checkedAxes(shape, axes, 1).slice(-1);
  if (shape[halved] > 1) return shape.with(halved, 2 * (shape[halved] - 1));
  throw new InputError(`spectrum has 1 frequency on axis ${halved}, expected at least 2, or the option shape.`);
}

function transformOnce<P extends Precision>(
  family: Family,
  inverse: boolean,
  input: ArrayInput,
  options: OneCallOptions<TrigonometricOptions<P>>,
): NdArray<ArrayOf<P>> {
  const { names, complexSignal, complexSpectrum } = FAMILIES[family];
  const name = inverse ? "spectrum" : "signal";
  checkOptionNames(options, names);
  if (inverse && complexSpectrum && isList(input)) {
    // It could be real, or interleaved.
    throw new InputError(`spectrum is ${describe(input)}, expected { data, shape, complex: true }.`);
  }
  const array = toNdArray(name, input);
  const { shape, ...planOptions } = options;
  const own = checkedShape(shape ?? array.shape);
  const isGuessed = shape === undefined && inverse && family === "real";
  const plan = planFor(family, isGuessed ? evenSignalShape(own, options.axes) : own, planOptions) as FftPlan<P>;
  const data = fitted(
    name,
    array,
    inverse ? plan.spectrumShape : plan.shape,
    inverse ? complexSpectrum : complexSignal,
  );
  // Here the index in the message is still the caller's.
  if (data !== array.data) checkFinite(name, array.data);
  return inverse
    ? withShape(plan.inverse(data), plan.shape, complexSignal)
    : withShape(plan.forward(data), plan.spectrumShape, complexSpectrum);
}

/** The spectrum of a real or complex array, like NumPy's `fftn`. A plain list is taken as real. */
export function fft<P extends Precision = "float64">(
  signal: ArrayInput,
  options: OneCallOptions<FftOptions<P>> = {},
): NdArray<ArrayOf<P>> {
  return transformOnce("complex", false, signal, options);
}

/** The complex signal that has this spectrum, like NumPy's `ifftn`. */
export function ifft<P extends Precision = "float64">(
  spectrum: NdArray<NumericArray>,
  options: OneCallOptions<FftOptions<P>> = {},
): NdArray<ArrayOf<P>> {
  return transformOnce("complex", true, spectrum, options);
}

/** The non-negative frequencies of a real array, like NumPy's `rfftn`. */
export function rfft<P extends Precision = "float64">(
  signal: ArrayInput,
  options: OneCallOptions<FftOptions<P>> = {},
): NdArray<ArrayOf<P>> {
  return transformOnce("real", false, signal, options);
}

/** The real signal that has this half spectrum, like NumPy's `irfftn`. An odd length needs the option `shape`. */
export function irfft<P extends Precision = "float64">(
  spectrum: NdArray<NumericArray>,
  options: OneCallOptions<FftOptions<P>> = {},
): NdArray<ArrayOf<P>> {
  return transformOnce("real", true, spectrum, options);
}

/** The discrete cosine transform of a real array, like SciPy's `dctn`. */
export function dct<P extends Precision = "float64">(
  signal: ArrayInput,
  options: OneCallOptions<TrigonometricOptions<P>> = {},
): NdArray<ArrayOf<P>> {
  return transformOnce("cosine", false, signal, options);
}

/** The inverse of `dct` with the same options. */
export function idct<P extends Precision = "float64">(
  spectrum: ArrayInput,
  options: OneCallOptions<TrigonometricOptions<P>> = {},
): NdArray<ArrayOf<P>> {
  return transformOnce("cosine", true, spectrum, options);
}

/** The discrete sine transform of a real array, like SciPy's `dstn`. */
export function dst<P extends Precision = "float64">(
  signal: ArrayInput,
  options: OneCallOptions<TrigonometricOptions<P>> = {},
): NdArray<ArrayOf<P>> {
  return transformOnce("sine", false, signal, options);
}

/** The inverse of `dst` with the same options. */
export function idst<P extends Precision = "float64">(
  spectrum: ArrayInput,
  options: OneCallOptions<TrigonometricOptions<P>> = {},
): NdArray<ArrayOf<P>> {
  return transformOnce("sine", true, spectrum, options);
}
