/** A vector of real numbers, or of interleaved complex ones. */
export type FloatArray = Float64Array | Float32Array;

/** Any typed array whose elements are JavaScript numbers. */
export type NumericArray = FloatArray | Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array;

/** The floating-point type that a computation runs in. */
export type Precision = "float64" | "float32";

/** The typed array that holds values of a precision. */
export type ArrayOf<P extends Precision> = P extends "float32" ? Float32Array : Float64Array;

/** A flat, row-major array with its shape. */
export interface NdArray<T extends NumericArray = Float64Array> {
  /** The elements, last axis fastest. */
  readonly data: T;
  /** The length of each axis, slowest first. */
  readonly shape: readonly number[];
  /** If true, each element is two numbers of `data`: its real part, then its imaginary part. */
  readonly complex?: boolean;
}

/** A sparse matrix as a list of entries, in any order. Entries at one place add up. */
export interface Triplets {
  /** The numbers of rows and of columns. */
  readonly shape: readonly number[];
  /** Each entry's row, from 0. */
  readonly rowIndices: ArrayLike<number>;
  /** Each entry's column, from 0. */
  readonly columnIndices: ArrayLike<number>;
  /** Each entry's value. */
  readonly values: ArrayLike<number>;
  /** If true, each value is two numbers: its real part, then its imaginary part. */
  readonly complex?: boolean;
}

/** One complex number. */
export interface Complex {
  /** The real part. */
  readonly re: number;
  /** The imaginary part. */
  readonly im: number;
}

/** Eigenvalues of a symmetric or Hermitian problem, with their vectors. */
export interface Eigenpairs {
  /** The eigenvalues. */
  readonly values: Float64Array;
  /** X, whose column j belongs to `values[j]`. Xᴴ X = I, or Xᴴ B X = I in a generalised problem. */
  readonly vectors: NdArray;
}

/** The number of elements in an array of this shape. */
export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}
