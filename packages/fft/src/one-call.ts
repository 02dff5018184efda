// The transforms as single calls that allocate their result. They keep their latest plans, so repeating one is cheap.
import { type ArrayOf, InputError, type NdArray, type NumericArray, type Precision } from "@ao/core";
import { checkFinite, checkOptions, describe } from "@ao/core/internal";
import type { ArrayInput, FftOptions, FftPlan, OneCallOptions, TrigonometricOptions } from "./api.js";
import { fitted, isList, toNdArray, withShape } from "./arrays.js";
import { complexFft, realFft } from "./fourier.js";
import { checkedAxes, checkedShape } from "./options.js";
import { cosineTransform, sineTransform } from "./trigonometric.js";

const MAX_KEPT_PLANS = 16;
/** In the arrays and tables of all kept plans together. */
const MAX_KEPT_NUMBERS = 2 ** 24;

/** `tables` is about how many numbers a plan holds for each point of an axis. */
const FOURIER = { names: ["shape", "axes", "norm", "precision", "backend"] as const, complexSpectrum: true, tables: 4 };
const TRIGONOMETRIC = { names: [...FOURIER.names, "type"] as const, complexSpectrum: false, tables: 18 };

const FAMILIES = {
  complex: { ...FOURIER, planner: complexFft, complexSignal: true },
  real: { ...FOURIER, planner: realFft, complexSignal: false },
  cosine: { ...TRIGONOMETRIC, planner: cosineTransform, complexSignal: false },
  sine: { ...TRIGONOMETRIC, planner: sineTransform, complexSignal: false },
};
type Family = keyof typeof FAMILIES;

/** The least recently used first. */
const kept = new Map<string, { plan: FftPlan; numbers: number }>();

function planFor(family: Family, shape: readonly number[], options: TrigonometricOptions): FftPlan {
  const { planner, tables } = FAMILIES[family];
  // JSON has no bigints. The planner names such an option in its error.
  const key = JSON.stringify([family, shape, options], (_, value: unknown) =>
    typeof value === "bigint" ? null : value,
  );
  const plan = kept.get(key)?.plan ?? planner(shape, options);
  const numbers = plan.axes.reduce((sum, axis) => sum + tables * shape[axis], plan.spectrumLength);
  if (numbers > MAX_KEPT_NUMBERS) return plan;
  kept.delete(key);
  kept.set(key, { plan, numbers });
  let total = 0;
  for (const entry of kept.values()) total += entry.numbers;
  for (const [oldest, entry] of kept) {
    if (kept.size <= MAX_KEPT_PLANS && total <= MAX_KEPT_NUMBERS) break;
    kept.delete(oldest);
    total -= entry.numbers;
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
  checkOptions(options, names);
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
