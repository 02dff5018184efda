// The format is specified in NumPy's numpy.lib.format.
import { InputError } from "@ao/core";
import { describe, sizeOf } from "@ao/core/internal";
import { openBinary } from "../binary-array.js";
import { IS_HOST_LITTLE_ENDIAN, isDtype, widthOf } from "../elements.js";
import { checkSize, readBytes } from "../source.js";
import type { StoredArray } from "../stored-array.js";
import { latin1 } from "../text.js";
import type { ByteSource, Dtype } from "../types.js";

export const NPY_SIGNATURE = "\x93NUMPY";

/** No header of a numeric array has anything but padding beyond this. */
const LONGEST_HEADER = 4096;

const REAL_KINDS: Partial<Record<string, string>> = { i: "int", u: "uint", f: "float" };
const OTHER_KINDS: Partial<Record<string, string>> = {
  c: "complex numbers",
  f: "extended-precision floats",
  O: "Python objects",
  S: "strings",
  U: "strings",
  M: "dates",
  m: "time intervals",
};

function parseDescr(descr: string, name: string): { dtype: Dtype; littleEndian: boolean } {
  const [, order, kind, width] = /^([<>|=]?)(.?)(.*)$/s.exec(descr) ?? [];
  const dtype = kind + width === "b1" ? "bool" : `${REAL_KINDS[kind]}${8 * Number(width)}`;
  if (!isDtype(dtype)) {
    const found = `${OTHER_KINDS[kind] ?? "elements of an unknown type"} (dtype ${describe(descr)})`;
    throw new InputError(`${name} holds ${found}, expected real numbers of up to 64 bits.`);
  }
  return { dtype, littleEndian: order === "<" || (order !== ">" && IS_HOST_LITTLE_ENDIAN) };
}

/** The header's Python dictionary as text, and the byte at which the data start. */
function readHeader(source: ByteSource, name: string): { text: string; offset: number } {
  checkSize(source, name, 12, "the start of an npy header");
  const start = new DataView(readBytes(source, 0, 12).buffer);
  const version = start.getUint8(6);
  if (version < 1 || version > 3) throw new InputError(`${name} has npy version ${version}, expected 1, 2 or 3.`);
  const [textStart, length] = version === 1 ? [10, start.getUint16(8, true)] : [12, start.getUint32(8, true)];
  checkSize(source, name, textStart + length, "its npy header");
  return { text: latin1(readBytes(source, textStart, Math.min(length, LONGEST_HEADER))), offset: textStart + length };
}

export function openNpy(source: ByteSource, name: string): StoredArray {
  const { text, offset } = readHeader(source, name);
  const entry = (key: string, value: RegExp): string => {
    const match = new RegExp(`['"]${key}['"]\\s*:\\s*${value.source}`).exec(text);
    if (!match) throw new InputError(`${name} has a damaged npy header, with no valid '${key}' entry.`);
    return match[1];
  };
  if (/['"]descr['"]\s*:\s*\[/.test(text)) {
    throw new InputError(`${name} holds records with named fields, expected real numbers.`);
  }
  const element = parseDescr(entry("descr", /['"]([^'"]*)['"]/), name);
  const fortranOrder = entry("fortran_order", /(True|False)/) === "True";
  // Python 2 ends long integers with L.
  const lengths = entry("shape", /\(\s*((?:\d+L?\s*,\s*)*(?:\d+L?\s*)?)\)/);
  const shape = lengths.match(/\d+/g)?.map(Number) ?? [];
  const array = openBinary(source, name, { ...element, shape, offset, fortranOrder });
  // Repeated np.save calls on one open file give this; reading only the first would lose frames unnoticed.
  const end = offset + sizeOf(shape) * widthOf(element.dtype);
  if (latin1(readBytes(source, end, NPY_SIGNATURE.length)) === NPY_SIGNATURE) {
    throw new InputError(`${name} holds a second array at byte ${end}, expected one; stack them before saving.`);
  }
  return array;
}
