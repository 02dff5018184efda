import { type FloatArray, InputError, NumericalError, type Precision, ResourceError } from "@ao/core";
import {
  checkChoice,
  checkFinite,
  checkFloatArray,
  checkInteger,
  checkLength,
  checkPrecision,
  describe,
  formatShape,
  sizeOf,
} from "@ao/core/internal";
import { hasSimd } from "@ao/simd";
import type { ArrayOf, FftBackend, FftOptions, FftPlan } from "./api.js";
import { FftJsTransform } from "./fftjs/transform.js";
import { layOut, type Transform } from "./layout.js";
import { SimdTransform } from "./simd/transform.js";

/** Keeps the kernels' 32-bit counts from wrapping round. */
const MAX_POINTS = 2 ** 28;

let automaticBackend: FftBackend | undefined;

function checkedShape(shape: number | readonly number[]): readonly number[] {
  if (typeof shape === "number") checkInteger("The length", shape, 1);
  else if (!Array.isArray(shape) || shape.length === 0) {
    throw new InputError(`shape is ${describe(shape)}, expected a length or a list of at least one.`);
  }
  const lengths = typeof shape === "number" ? [shape] : [...(shape as readonly number[])];
  lengths.forEach((length, index) => checkInteger(`shape[${index}]`, length, 1));
  if (sizeOf(lengths) > MAX_POINTS) {
    throw new ResourceError(
      `Shape ${formatShape(lengths)} has more than the ${MAX_POINTS} points that a plan can hold.`,
    );
  }
  return Object.freeze(lengths);
}

class Plan<P extends Precision> implements FftPlan<P> {
  readonly shape: readonly number[];
  readonly spectrumShape: readonly number[];
  readonly signalLength: number;
  readonly spectrumLength: number;
  readonly precision: P;
  readonly backend: FftBackend;
  readonly #transform: Transform;

  constructor(shape: number | readonly number[], real: boolean, options: FftOptions<P>) {
    if (typeof options !== "object" || options === null) {
      throw new InputError(`options is ${describe(options)}, expected an object such as { precision: "float32" }.`);
    }
    // An option that was silently ignored, such as NumPy's `axis`, would give a different transform.
    for (const key of Object.keys(options)) checkChoice("An option's name", key, ["precision", "norm", "backend"]);
    const {
      precision = "float64",
      norm = "backward",
      backend = (automaticBackend ??= hasSimd() ? "simd" : "fft.js"),
    } = options;
    checkPrecision(precision);
    checkChoice("norm", norm, ["backward", "ortho", "forward"]);
    checkChoice("backend", backend, ["simd", "fft.js"]);
    this.shape = checkedShape(shape);
    const layout = layOut(this.shape, real, norm);
    this.spectrumShape = Object.freeze(layout.spectrumShape);
    this.signalLength = layout.signalLength;
    this.spectrumLength = layout.spectrumLength;
    this.precision = precision as P;
    this.backend = backend;
    this.#transform = new (backend === "simd" ? SimdTransform : FftJsTransform)(layout, precision === "float32");
  }

  forward(signal: FloatArray): ArrayOf<P>;
  forward<Out extends FloatArray>(signal: FloatArray, out: Out): Out;
  forward(signal: FloatArray, out?: FloatArray): FloatArray {
    return this.#run(signal, out, false);
  }

  inverse(spectrum: FloatArray): ArrayOf<P>;
  inverse<Out extends FloatArray>(spectrum: FloatArray, out: Out): Out;
  inverse(spectrum: FloatArray, out?: FloatArray): FloatArray {
    return this.#run(spectrum, out, true);
  }

  #run(input: FloatArray, out: FloatArray | undefined, inverse: boolean): FloatArray {
    const name = inverse ? "spectrum" : "signal";
    const outLength = inverse ? this.signalLength : this.spectrumLength;
    checkFloatArray(name, input);
    checkLength(name, input, inverse ? this.spectrumLength : this.signalLength);
    out ??= this.precision === "float32" ? new Float32Array(outLength) : new Float64Array(outLength);
    checkFloatArray("out", out);
    checkLength("out", out, outLength);
    if (this.#transform.run(input, out, inverse)) return out;
    checkFinite(name, input);
    throw new NumericalError(`The transform of this ${name} overflows ${this.precision}.`);
  }
}

/** Plans the transform of complex arrays over all their axes, like NumPy's `fftn` and `ifftn`. Any lengths will do. */
export function complexFft<P extends Precision = "float64">(
  shape: number | readonly number[],
  options: FftOptions<P> = {},
): FftPlan<P> {
  return new Plan(shape, false, options);
}

/**
 * Plans the transform of real arrays over all their axes, like NumPy's `rfftn` and `irfftn`. Any lengths will do.
 * A last axis of n points has ⌊n / 2⌋ + 1 frequencies in the spectrum, the non-negative ones.
 */
export function realFft<P extends Precision = "float64">(
  shape: number | readonly number[],
  options: FftOptions<P> = {},
): FftPlan<P> {
  return new Plan(shape, true, options);
}
