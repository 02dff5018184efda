// The checks and defaults that all plans share.
import { InputError, type Precision, ResourceError } from "@ao/core";
import { checkChoice, checkInteger, checkPrecision, describe, formatShape, sizeOf } from "@ao/core/internal";
import { hasSimd } from "@ao/simd";
import type { ComputeOptions, FftBackend, FftNorm } from "./api.js";
import { FftJsTransform } from "./fftjs/transform.js";
import type { Layout, Transform } from "./layout.js";
import { SimdTransform } from "./simd/transform.js";

/** Keeps the kernels' 32-bit counts from wrapping round. */
const MAX_POINTS = 2 ** 28;

let automaticBackend: FftBackend | undefined;

export function checkedShape(shape: number | readonly number[], minimum = 0): readonly number[] {
  if (typeof shape === "number") checkInteger("The length", shape, 1);
  else if (!Array.isArray(shape) || shape.length === 0) {
    throw new InputError(`shape is ${describe(shape)}, expected a length or a list of at least one.`);
  }
  const lengths = typeof shape === "number" ? [shape] : [...(shape as readonly number[])];
  lengths.forEach((length, index) => checkInteger(`shape[${index}]`, length, minimum));
  if (sizeOf(lengths) > MAX_POINTS) {
    throw new ResourceError(
      `Shape ${formatShape(lengths)} has more than the ${MAX_POINTS} points that a plan can hold.`,
    );
  }
  return Object.freeze(lengths);
}

/** The axes counted from 0, in the order given. Each must have at least `minimum` points. */
export function checkedAxes(shape: readonly number[], axes: readonly number[] | undefined, minimum: number): number[] {
  const rank = shape.length;
  if (axes !== undefined && (!Array.isArray(axes) || axes.length === 0)) {
    throw new InputError(`axes is ${describe(axes)}, expected a list of at least one axis.`);
  }
  const counted = Array.from<number, number>(axes ?? shape.keys(), (axis, index) => {
    if (Number.isInteger(axis) && axis >= -rank && axis < rank) return (axis + rank) % rank;
    throw new InputError(`axes[${index}] is ${describe(axis)}, expected a whole number from ${-rank} to ${rank - 1}.`);
  });
  counted.forEach((axis, index) => {
    if (counted.indexOf(axis) < index) throw new InputError(`axes has axis ${axis} twice, expected each once.`);
    checkInteger(`shape[${axis}]`, shape[axis], minimum);
  });
  return counted;
}

export function checkedNorm(norm: FftNorm = "backward"): FftNorm {
  checkChoice("norm", norm, ["backward", "ortho", "forward"]);
  return norm;
}

export function createTransform(
  layout: Layout,
  { precision = "float64", backend = (automaticBackend ??= hasSimd() ? "simd" : "fft.js") }: ComputeOptions,
): { transform: Transform; precision: Precision; backend: FftBackend } {
  checkPrecision(precision);
  checkChoice("backend", backend, ["simd", "fft.js"]);
  const transform = new (backend === "simd" ? SimdTransform : FftJsTransform)(layout, precision === "float32");
  return { transform, precision, backend };
}
