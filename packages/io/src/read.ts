import { type FloatArray, InputError, type NdArray, type Triplets } from "@ao/core";
import { checkChoice, checkFloatArray, checkLength, checkOptions, describe, sizeOf } from "@ao/core/internal";
import { chooseNumbers, distinctNames } from "./choose.js";
import { GZIP_SIGNATURE, gunzipSource } from "./compression/gunzip.js";
import { plainMember } from "./compression/members.js";
import {
  type ArrayContent,
  chunksOf,
  type Content,
  loadNumbers,
  nonzeroEntries,
  toDenseContent,
  UNNAMED_VARIABLE,
} from "./content.js";
import { columnContents } from "./csv/columns.js";
import { openCsv } from "./csv/read.js";
import { fitsContents, openFits } from "./fits/read.js";
import { detectFormat, FORMATS } from "./format.js";
import { matContents } from "./mat/read.js";
import { mtxContent } from "./mtx/read.js";
import { npyContent } from "./npy/read.js";
import { npzContents } from "./npz/read.js";
import { memorySource, readBytes } from "./source.js";
import type { StoredArray } from "./stored-array.js";
import { latin1 } from "./text.js";
import type {
  ArrayFile,
  ArrayFormat,
  ArrayReader,
  ByteSource,
  OpenOptions,
  ReadOptions,
  Slices,
  SparseVariable,
  Variable,
  VariableFile,
} from "./types.js";

const UNNAMED = "The input";
const OPEN_OPTIONS = ["name", "format"] as const;
const READ_OPTIONS = [...OPEN_OPTIONS, "variable", "hdu"] as const;

interface Input {
  readonly source: ByteSource;
  readonly name: string;
  readonly format: ArrayFormat;
}

function contentOf(array: StoredArray): ArrayContent {
  const { shape, dtype, header, complex = false } = array;
  return { kind: "array", name: UNNAMED_VARIABLE, shape, dtype, complex, header, open: () => array };
}

/** One array if all is numbers, and else the columns of a table. */
function csvContents(source: ByteSource, name: string): Content[] {
  try {
    return [contentOf(openCsv(source, name))];
  } catch (error) {
    const columns = error instanceof InputError && columnContents(source, name);
    if (columns) return columns;
    throw error;
  }
}

const LISTERS: Record<ArrayFormat, (source: ByteSource, name: string) => Content[]> = {
  npy: (source, name) => [npyContent(plainMember(source), name, UNNAMED_VARIABLE)],
  npz: npzContents,
  mat: matContents,
  mtx: (source, name) => [mtxContent(source, name)],
  fits: fitsContents,
  csv: csvContents,
};

/** What a file holds. A name that comes again gets a number, so that each variable can be chosen. */
function contentsOf({ source, name: fileName, format }: Input): Content[] {
  const contents = LISTERS[format](source, fileName);
  const names = distinctNames(contents.map(({ name }) => name));
  return contents.map((content, k) => ({ ...content, name: names[k] }));
}

function slicesOf(array: StoredArray, name: string, axis: "first" | "last"): Slices {
  checkChoice("axis", axis, ["first", "last"]);
  if (array.shape.length === 0) throw new InputError(`${name} holds a single number, expected at least one axis.`);
  const shape = [...array.shape];
  const [count] = shape.splice(axis === "first" ? 0 : -1, 1);
  const size = sizeOf(shape) * (array.complex ? 2 : 1);
  const readSlice = count * size > 0 ? array.sliceReader(axis) : undefined;
  return {
    count,
    shape,
    read(index: number, out: FloatArray) {
      if (!(Number.isInteger(index) && index >= 0 && index < count)) {
        throw new InputError(`${name} has no slice ${describe(index)}: its ${axis} axis has ${count}, counted from 0.`);
      }
      checkFloatArray("out", out);
      checkLength("out", out, size);
      readSlice?.(index, out);
    },
  };
}

function readerOf({ shape, dtype, complex, header = {}, open }: ArrayContent, name: string): ArrayReader {
  return {
    shape: [...shape],
    dtype,
    complex,
    header,
    slices: (axis) => slicesOf(open(), name, axis),
    readAll: () => ({ data: loadNumbers(open(), name), shape: [...shape], ...(complex && { complex }) }),
  };
}

function identify(given: ByteSource, options: ReadOptions): Input {
  const { name = UNNAMED, hdu } = options;
  if (!Number.isSafeInteger(given?.size) || given.size < 0 || typeof given.read !== "function") {
    throw new InputError(`source is ${describe(given)}, expected { size, read(offset, target) }.`);
  }
  if (options.format !== undefined) checkChoice("format", options.format, FORMATS);
  const source = latin1(readBytes(given, 0, 2)) === GZIP_SIGNATURE ? gunzipSource(given, name) : given;
  const format = detectFormat(source, name);
  const expected = options.format ?? (hdu === undefined ? format : "fits");
  if (format !== expected) {
    const reason = options.format ? "" : " since an HDU is chosen";
    throw new InputError(
      `${name} holds ${format === "csv" ? "text" : `${format} data`}, expected ${expected}${reason}.`,
    );
  }
  return { source, name, format };
}

function choose(input: Input, { variable, hdu }: ReadOptions): ArrayContent | SparseVariable {
  const { source, name, format } = input;
  if (variable !== undefined && hdu !== undefined)
    throw new InputError("Both variable and hdu are given, expected one.");
  if (format === "fits" && variable === undefined) return contentOf(openFits(source, name, hdu));
  // Where one array is expected, a word is a mistake to be named by its line.
  if (format === "csv" && variable === undefined) return contentOf(openCsv(source, name));
  return chooseNumbers(contentsOf(input), name, variable);
}

/** Lists what a file holds. The values are read, and their checksums checked, on demand. */
export function openVariables(source: ByteSource | Uint8Array, options: OpenOptions = {}): VariableFile {
  checkOptions(options, OPEN_OPTIONS);
  const input = identify(ArrayBuffer.isView(source) ? memorySource(options.name ?? UNNAMED, source) : source, options);
  const variables = contentsOf(input).map((content): Variable => {
    if (content.kind !== "array") return content;
    const { kind, name } = content;
    return {
      kind,
      name,
      ...readerOf(content, input.name),
      chunks(options = {}) {
        checkOptions(options, ["exact"]);
        return chunksOf(content, options.exact);
      },
    };
  });
  return { format: input.format, variables };
}

/** Opens one array of a file, to read whole or slice by slice. A malformed or truncated one is refused here. */
export function openArray(source: ByteSource, options: ReadOptions = {}): ArrayFile {
  checkOptions(options, READ_OPTIONS);
  const input = identify(source, options);
  const chosen = choose(input, options);
  const content = chosen.kind === "sparse" ? toDenseContent(chosen, input.name) : chosen;
  const array = content.open();
  return { format: input.format, ...readerOf({ ...content, open: () => array }, input.name) };
}

/** One array in the bytes of a file, as float64. A sparse matrix is filled in with zeros. */
export function decodeArray(bytes: Uint8Array | ArrayBuffer, options: ReadOptions = {}): NdArray {
  checkOptions(options, READ_OPTIONS);
  return openArray(memorySource(options.name ?? UNNAMED, bytes), options).readAll();
}

/** One sparse matrix in the bytes of a file. A dense matrix gives its nonzero entries. */
export function decodeSparse(bytes: Uint8Array | ArrayBuffer, options: ReadOptions = {}): Triplets {
  checkOptions(options, READ_OPTIONS);
  const input = identify(memorySource(options.name ?? UNNAMED, bytes), options);
  const chosen = choose(input, options);
  return chosen.kind === "sparse" ? chosen.readAll() : nonzeroEntries(chosen, input.name);
}
