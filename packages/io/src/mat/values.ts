// The values of numeric, sparse and character arrays in a version 5 file.
import type { Triplets } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import { toExactFloat } from "../content.js";
import { DECODERS } from "../elements.js";
import { interleaved, type StoredArray } from "../stored-array.js";
import { fromCodePoints } from "../text.js";
import { allocateTriplets, checkIndices, expandPointers } from "../triplets.js";
import type { Chunk, Dtype } from "../types.js";
import { OTHER_TYPE, TYPE } from "./codes.js";
import type { Elements } from "./elements.js";

export interface Described {
  readonly name: string;
  readonly shape: readonly number[];
  readonly dtype: Dtype;
  readonly complex: boolean;
}

/** MATLAB stores whole numbers in the narrowest type that holds them, which may differ between the two parts. */
function* inClass(chunks: Iterable<Chunk>, dtype: Dtype, elements: Elements): Iterable<Chunk> {
  const Wide = dtype === "int64" ? BigInt64Array : dtype === "uint64" ? BigUint64Array : undefined;
  function toInteger(value: number | bigint): bigint {
    if (typeof value === "bigint" || Number.isInteger(value)) return BigInt(value);
    throw elements.damaged(`${dtype} values before it, not ${value}`);
  }
  for (const chunk of chunks) {
    const values: Iterable<number | bigint> = chunk;
    if (chunk instanceof (Wide ?? Float64Array)) yield chunk;
    else if (Wide) yield new Wide(Array.from(values, toInteger));
    else yield Float64Array.from(values, (value) => toExactFloat(value, elements.place.name));
  }
}

export function openNumeric(elements: Elements, { shape, dtype, complex }: Described): StoredArray {
  function nextPart(meaning: string): StoredArray {
    const layout = elements.layoutOf(elements.next(meaning), shape);
    const isFlags = dtype === "bool" && layout.dtype === "uint8";
    const part = elements.open(isFlags ? { ...layout, decoder: DECODERS.bool } : layout);
    return { ...part, dtype, chunks: () => inClass(part.chunks(), dtype, elements) };
  }
  const real = nextPart("an array's values");
  return complex ? interleaved(elements.place.name, real, nextPart("an array's imaginary parts")) : real;
}

export function readSparse(elements: Elements, { shape, dtype, complex }: Described, label: string): Triplets {
  const rows = elements.numbersOf(elements.next("a sparse matrix's rows"));
  const pointers = elements.numbersOf(elements.next("a sparse matrix's column pointers"));
  const columns = expandPointers(label, pointers, shape[1], rows.length);
  const count = columns.length;
  checkIndices(`${label} row`, rows.subarray(0, count), shape[0]);
  const matrix = allocateTriplets(label, shape, count, complex);
  matrix.rowIndices.set(rows.subarray(0, count));
  matrix.columnIndices.set(columns);
  for (let part = 0, width = complex ? 2 : 1; part < width; part++) {
    const element = elements.next("a sparse matrix's values");
    // MATLAB tags the bytes of a logical matrix as doubles.
    const isMistagged =
      dtype === "bool" && element.type === TYPE.float64 && element.bytes < 8 * Math.max(count, rows.length);
    const values = elements.numbersOf(isMistagged ? { ...element, type: TYPE.uint8 } : element);
    if (values.length < count) throw elements.damaged(`${count} values, not ${values.length}`, element.start);
    for (let k = 0; k < count; k++) matrix.values[k * width + part] = values[k];
  }
  return matrix;
}

/** The shape of the strings in an array of characters, which run along its last axis. */
export function shapeOfStrings(shape: readonly number[]): number[] {
  return sizeOf(shape) === 0 || (shape.length === 2 && shape[0] === 1) ? [] : shape.slice(0, -1);
}

/** Row-major strings, from column-major characters. */
export function toStrings(characters: ArrayLike<string>, shape: readonly number[]): string[] {
  const outer = shapeOfStrings(shape);
  const count = sizeOf(outer);
  return Array.from({ length: count }, (_, index) => {
    let first = 0;
    for (let axis = outer.length - 1; axis >= 0; index = Math.floor(index / outer[axis--])) {
      first = first * outer[axis] + (index % outer[axis]);
    }
    return Array.from({ length: characters.length / count }, (_, i) => characters[first + i * count]).join("");
  });
}

export const areCodePoints = (codes: Float64Array): boolean =>
  codes.every((code) => Number.isInteger(code) && code >= 0 && code <= 0x10ffff);

export function readCharacters(elements: Elements, shape: readonly number[]): string[] {
  if (sizeOf(shape) === 0) return [""];
  const element = elements.next("characters");
  // Some writers leave out the data of a blank.
  if (element.bytes === 0 && sizeOf(shape) === 1) return [" "];
  let text: string;
  if (element.type === OTHER_TYPE.utf8)
    text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(elements.bytesOf(element));
  else {
    const type =
      element.type === OTHER_TYPE.utf16 ? TYPE.uint16 : element.type === OTHER_TYPE.utf32 ? TYPE.uint32 : element.type;
    const codes = elements.numbersOf({ ...element, type: type === TYPE.int8 ? TYPE.uint8 : type });
    if (!areCodePoints(codes)) throw elements.damaged("characters", element.start);
    text = fromCodePoints(Array.from(codes));
  }
  // MATLAB counts UTF-16 units, and SciPy code points.
  const characters = text.length === sizeOf(shape) ? text : Array.from(text);
  if (characters.length === sizeOf(shape)) return toStrings(characters, shape);
  throw elements.damaged(`${sizeOf(shape)} characters, not ${characters.length}`, element.start);
}
