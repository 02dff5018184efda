import type { FloatArray, NdArray, NumericArray, Triplets } from "@ao/core";

/** Synchronous random access to the bytes of a file. */
export interface ByteSource {
  /** The file's length in bytes. */
  readonly size: number;
  /** Fills `target` with the bytes from `offset` on. No read goes past `size`. */
  read(offset: number, target: Uint8Array): void;
}

/** A file format for arrays. `mtx` is Matrix Market. */
export type ArrayFormat = "npy" | "npz" | "mat" | "mtx" | "fits" | "csv";

/** The type that a file stores its elements in, by its NumPy name. For complex numbers, the type of each part. */
export type Dtype = "bool" | `${"int" | "uint"}${8 | 16 | 32 | 64}` | `float${16 | 32 | 64}`;

/** FITS keywords and their values. */
export type Header = Readonly<Record<string, string | number | boolean>>;

/** How to open a file. */
export interface OpenOptions {
  /** What error messages call the file. */
  name?: string;
  /** The format that the file must have. By default its first bytes decide. */
  format?: ArrayFormat;
}

/** How to open a file, and which of its variables to read. */
export interface ReadOptions extends OpenOptions {
  /** The variable's name, or that of a column in a CSV table with text. It can be left out where only one holds numbers. */
  variable?: string;
  /** The FITS HDU, by index from 0 or by EXTNAME. By default, the first with an image. */
  hdu?: number | string;
}

/** The slices of an array along one axis, read on demand. */
export interface Slices {
  /** How many there are: the length of the axis. */
  readonly count: number;
  /** The shape of each: the array's, without that axis. */
  readonly shape: readonly number[];
  /** Overwrites `out` with one slice, row-major, complex numbers interleaved. Any order works; rising order is the fastest. */
  read(index: number, out: FloatArray): void;
}

/** An array in a file, not loaded. Its source must stay open while it is read. */
export interface ArrayReader {
  /** The length of each axis, as NumPy and astropy give it. A CSV file of numbers always has two: lines, then columns. */
  readonly shape: readonly number[];
  /** The stored type; float64 for CSV. Values are converted as they are read. */
  readonly dtype: Dtype;
  /** Whether each element is two numbers: its real part, then its imaginary part. */
  readonly complex: boolean;
  /** The keywords of the FITS HDU; empty for other formats. */
  readonly header: Header;
  /** Streams the array along its first or last axis. */
  slices(axis: "first" | "last"): Slices;
  /** Loads the whole array. */
  readAll(): NdArray;
}

/** The one array that was chosen from a file, already checked. */
export interface ArrayFile extends ArrayReader {
  /** The file's format. */
  readonly format: ArrayFormat;
}

/** Some of an array's values, exactly: 64-bit integers as such, and all other types as float64. */
export type Chunk = Float64Array | BigInt64Array | BigUint64Array;

/** A dense array among a file's variables. A FITS image with scaled or blank values counts as float64. */
export interface ArrayVariable extends ArrayReader {
  /** Tells the kinds of variable apart. */
  readonly kind: "array";
  /** Its name in the file. */
  readonly name: string;
  /**
   * Streams the exact values, row-major. Each chunk may overwrite the one before. A CSV file, or an image with BLANK,
   * can hold integers that its float64 would round: those are refused, unless `exact` is false.
   */
  chunks(options?: { exact?: boolean }): Iterable<Chunk>;
}

/** A sparse matrix among a file's variables. */
export interface SparseVariable {
  /** Tells the kinds of variable apart. */
  readonly kind: "sparse";
  /** Its name in the file. */
  readonly name: string;
  /** The numbers of rows and of columns. */
  readonly shape: readonly number[];
  /** The stored type; bool for a Matrix Market pattern. */
  readonly dtype: Dtype;
  /** Whether each value is two numbers: its real part, then its imaginary part. */
  readonly complex: boolean;
  /** Loads the entries: those of both triangles, if the file stores one. */
  readAll(): Triplets;
}

/** A string, or an array of strings, among a file's variables. */
export interface TextVariable {
  /** Tells the kinds of variable apart. */
  readonly kind: "text";
  /** Its name in the file. */
  readonly name: string;
  /** The shape of the array of strings; empty for one string. */
  readonly shape: readonly number[];
  /** Loads the strings, row-major. */
  readAll(): string[];
}

/** A variable that is listed but not read. */
export interface OtherVariable {
  /** `empty` if it holds no values, like an HDU that is only a header; `other` if they are of a kind that is not read. */
  readonly kind: "empty" | "other";
  /** Its name in the file. */
  readonly name: string;
  /** What it holds, such as "a table". */
  readonly description: string;
  /** The keywords, if it is a FITS HDU. */
  readonly header?: Header;
}

/** One of the things that a file holds. */
export type Variable = ArrayVariable | SparseVariable | TextVariable | OtherVariable;

/** A file's variables, not loaded. Its source must stay open while they are read. */
export interface VariableFile {
  /** The file's format. */
  readonly format: ArrayFormat;
  /** The variables, in the file's order. */
  readonly variables: readonly Variable[];
}

/** What can be written as a variable. One of another file is copied exactly, and streamed where the formats allow. */
export type Value =
  | NdArray<NumericArray>
  | (Omit<NdArray, "data"> & { readonly data: BigInt64Array | BigUint64Array })
  | Triplets
  | string
  | Variable;

/** Values by name, in the order in which to write them. */
export type Variables = Readonly<Record<string, Value>> | ReadonlyMap<string, Value>;

/** How to write a file. */
export interface FileOptions {
  /** The format to write. */
  format: ArrayFormat;
  /** Compresses each variable of npz and MAT, and the whole of any other format with gzip. */
  compress?: boolean;
}

/** How to encode an array. */
export interface EncodeOptions extends FileOptions {
  /** The stored type, by default the array's own. A format that lacks it takes a wider one. */
  dtype?: Dtype;
  /** Keywords for a FITS file. Other formats have no place for them and leave them out. */
  header?: Header;
}

/** How to write an array as a stream. */
export interface WriterOptions extends EncodeOptions {
  /** The shape of the whole array. */
  shape: readonly number[];
  /** The stored type. */
  dtype: Dtype;
  /** Whether each element is two values: its real part, then its imaginary part. */
  complex?: boolean;
}

/** Takes an array's values in row-major order, in pieces of any length. */
export interface ArrayWriter {
  /** Appends values. They are encoded at once, so the caller may reuse the array. */
  write(values: FloatArray): void;
  /** Ends the file. It throws if the values written do not fill the shape. */
  finish(): void;
}
