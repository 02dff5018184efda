// The format is specified in NumPy's numpy.lib.format.
import { InputError } from "@ao/core";
import { describe, sizeOf } from "@ao/core/internal";
import { type BinaryLayout, checkExtent, openBinary } from "../binary-array.js";
import type { Member } from "../compression/members.js";
import type { Content } from "../content.js";
import { IS_HOST_LITTLE_ENDIAN, isDtype, widthOf } from "../elements.js";
import { checkSize, readBytes } from "../source.js";
import { latin1 } from "../text.js";
import type { ByteSource } from "../types.js";
import { readStrings } from "./strings.js";

export const NPY_SIGNATURE = "\x93NUMPY";

/** No header of a numeric array has anything but padding beyond this. */
const LONGEST_HEADER = 4096;

const NUMBER_KINDS: Partial<Record<string, string>> = { i: "int", u: "uint", f: "float", c: "float" };
const OTHER_KINDS: Partial<Record<string, string>> = {
  c: "extended-precision complex numbers",
  f: "extended-precision floats",
  O: "Python objects",
  M: "dates",
  m: "time intervals",
};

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

/** What an npy file holds. `label` is what errors call the file, and `name` is the variable's. */
export function npyContent(member: Member, label: string, name: string): Content {
  const source = member.peek();
  const { text, offset } = readHeader(source, label);
  const entry = (key: string, value: RegExp): string => {
    const match = new RegExp(`['"]${key}['"]\\s*:\\s*${value.source}`).exec(text);
    if (!match)
      throw new InputError(`${label} has a damaged npy header, with no valid '${key}' entry, before byte ${offset}.`);
    return match[1];
  };
  const other = (description: string): Content => {
    // The header may only look foreign because it is damaged.
    member.open();
    return { kind: "other", name, description };
  };
  if (/['"]descr['"]\s*:\s*\[/.test(text)) return other("records with named fields");
  const descr = entry("descr", /['"]([^'"]*)['"]/);
  const fortranOrder = entry("fortran_order", /(True|False)/) === "True";
  // Python 2 ends long integers with L.
  const lengths = entry("shape", /\(\s*((?:\d+L?\s*,\s*)*(?:\d+L?\s*)?)\)/);
  const shape = lengths.match(/\d+/g)?.map(Number) ?? [];
  const [, order, kind, count] = /^([<>|=]?)(.?)(.*)$/s.exec(descr) ?? [];
  const littleEndian = order === "<" || (order !== ">" && IS_HOST_LITTLE_ENDIAN);
  const place = { shape, offset, littleEndian, fortranOrder };

  if ((kind === "S" || kind === "U") && /^\d+$/.test(count)) {
    const layout: BinaryLayout = { ...place, dtype: kind === "S" ? "uint8" : "uint32" };
    // A string of no width counts as a byte, so that a small file cannot declare billions of them.
    if (Number(count) > 0 || sizeOf(shape) > 1) {
      checkExtent(source, label, { ...layout, step: Math.max(1, Number(count) * widthOf(layout.dtype)) }, "text");
    }
    return { kind: "text", name, shape, readAll: () => readStrings(member.open(), label, layout, Number(count)) };
  }
  const complex = kind === "c";
  const dtype = kind + count === "b1" ? "bool" : `${NUMBER_KINDS[kind]}${(complex ? 4 : 8) * Number(count)}`;
  if (!isDtype(dtype)) return other(`${OTHER_KINDS[kind] ?? "elements of an unknown type"} (dtype ${describe(descr)})`);
  const layout = { ...place, dtype, complex };
  const end = checkExtent(source, label, layout);
  // Repeated np.save calls on one open file give this; reading only the first would lose frames unnoticed.
  if (latin1(readBytes(source, end, NPY_SIGNATURE.length)) === NPY_SIGNATURE) {
    throw new InputError(`${label} holds a second array at byte ${end}, expected one; stack them before saving.`);
  }
  return { kind: "array", name, shape, dtype, complex, open: () => openBinary(member.open(), label, layout) };
}
