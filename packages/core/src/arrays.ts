/** A vector of real numbers, or of interleaved complex ones. */
export type FloatArray = Float64Array | Float32Array;

/** Any typed array whose elements are JavaScript numbers. */
export type NumericArray = FloatArray | Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array;

/** The floating-point type that a computation runs in. */
export type Precision = "float64" | "float32";

/** A flat, row-major array with its shape. */
export interface NdArray<T extends NumericArray = Float64Array> {
  /** The elements, last axis fastest. */
  readonly data: T;
  /** The length of each axis, slowest first. */
  readonly shape: readonly number[];
}

/** The number of elements in an array of this shape. */
export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}
