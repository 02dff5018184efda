// Brings what a caller gives to the one-call functions into the form that a plan takes.
import { type FloatArray, InputError, type NdArray, type NumericArray } from "@ao/core";
import { checkFinite, checkRealOrComplexArray, describe, formatShape, sizeOf } from "@ao/core/internal";
import type { ArrayInput } from "./api.js";
import { BoxCopy, rowMajorStrides } from "./strided.js";

export const partsOf = (complex: boolean | undefined): number => (complex ? 2 : 1);

export const isList = (input: ArrayInput): input is ArrayLike<number> =>
  Array.isArray(input) || (ArrayBuffer.isView(input) && "length" in input);

/** A plain list becomes one real axis. Typed data are not copied. */
export function toNdArray(name: string, input: ArrayInput): NdArray<NumericArray> {
  const array = isList(input) ? { data: input as NumericArray, shape: [input.length] } : input;
  checkRealOrComplexArray(name, array);
  const { data } = array;
  if (ArrayBuffer.isView(data)) {
    if (typeof data[0] !== "bigint") return array;
    throw new InputError(`${name} is ${describe(data)}, expected an array of ordinary numbers.`);
  }
  // Conversion would turn null and "" into zeros.
  checkFinite(name, data);
  return { ...array, data: Float64Array.from(data) };
}

/** The data as floats, cut or padded with zeros to `shape`, and made complex if need be. Copied only if they must be. */
export function fitted(
  name: string,
  array: NdArray<NumericArray>,
  shape: readonly number[],
  complex: boolean,
): FloatArray {
  const data =
    array.data instanceof Float64Array || array.data instanceof Float32Array
      ? array.data
      : new Float64Array(array.data);
  if (array.complex && !complex) throw new InputError(`${name} is complex, expected real numbers.`);
  if (array.shape.length !== shape.length) {
    throw new InputError(`${name} has shape ${formatShape(array.shape)}, expected ${shape.length} axes.`);
  }
  const kept = shape.map((length, axis) => Math.min(length, array.shape[axis]));
  const length = sizeOf(shape) * partsOf(complex);
  if (sizeOf(kept) === sizeOf(shape) && data.length === length && Boolean(array.complex) === complex) return data;
  const out = new Float64Array(length);
  const parts = partsOf(array.complex);
  const strides = rowMajorStrides(shape).map((stride) => (stride * partsOf(complex)) / parts);
  new BoxCopy(kept, parts, rowMajorStrides(array.shape), strides).run(data, 0, out, 0);
  return out;
}

export function withShape<T extends NumericArray>(data: T, shape: readonly number[], complex?: boolean): NdArray<T> {
  return { data, shape: [...shape], ...(complex && { complex }) };
}
