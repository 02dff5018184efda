import type { FloatArray, NdArray, Precision } from "@ao/core";

/** Synchronous random access to the bytes of a file. */
export interface ByteSource {
  /** The file's length in bytes. */
  readonly size: number;
  /** Fills `target` with the bytes from `offset` on. No read goes past `size`. */
  read(offset: number, target: Uint8Array): void;
}

/** A file format for arrays. */
export type ArrayFormat = "npy" | "fits" | "csv";

/** The type that a file stores its elements in, by its NumPy name. */
export type Dtype = "bool" | `${"int" | "uint"}${8 | 16 | 32 | 64}` | `float${16 | 32 | 64}`;

/** FITS keywords and their values. */
export type Header = Readonly<Record<string, string | number | boolean>>;

/** How to open a file. */
export interface ReadOptions {
  /** What error messages call the file. */
  name?: string;
  /** The format that the file must have. By default its first bytes decide. */
  format?: ArrayFormat;
  /** The FITS HDU, by index from 0 or by EXTNAME. By default, the first with an image. */
  hdu?: number | string;
}

/** The slices of an array along one axis, read on demand. */
export interface Slices {
  /** How many there are: the length of the axis. */
  readonly count: number;
  /** The shape of each: the array's, without that axis. */
  readonly shape: readonly number[];
  /** Overwrites `out` with one slice, row-major. Any order works; rising order is the fastest. */
  read(index: number, out: FloatArray): void;
}

/** An array in a file, checked but not loaded. Its source must stay open while it is read. */
export interface ArrayFile {
  /** The file's format. */
  readonly format: ArrayFormat;
  /** The length of each axis, as NumPy and astropy give it. CSV always has two: lines, then columns. */
  readonly shape: readonly number[];
  /** The stored type; float64 for CSV. Values are converted as they are read. */
  readonly dtype: Dtype;
  /** The keywords of the FITS HDU; empty for other formats. */
  readonly header: Header;
  /** Streams the array along its first or last axis. */
  slices(axis: "first" | "last"): Slices;
  /** Loads the whole array. */
  readAll(): NdArray;
}

/** How to encode an array. */
export interface EncodeOptions {
  /** The format to write. */
  format: ArrayFormat;
  /** The stored type: by default float32 for a Float32Array, and float64 for any other. */
  dtype?: Precision;
  /** Keywords for a FITS file. Other formats have no place for them and leave them out. */
  header?: Header;
}

/** How to write an array as a stream. */
export interface WriterOptions extends EncodeOptions {
  /** The shape of the whole array. */
  shape: readonly number[];
  /** The stored type. */
  dtype: Precision;
}

/** Takes an array's values in row-major order, in pieces of any length. */
export interface ArrayWriter {
  /** Appends values. They are encoded at once, so the caller may reuse the array. */
  write(values: FloatArray): void;
  /** Ends the file. It throws if the values written do not fill the shape. */
  finish(): void;
}
