// The codes of MathWorks's "MAT-File Format", tables 1-1 and 1-3.
import type { Dtype } from "../types.js";

export const HEADER_BYTES = 128;
export const TAG_BYTES = 8;

/** The types of a data element. */
export const TYPE = {
  int8: 1,
  uint8: 2,
  int16: 3,
  uint16: 4,
  int32: 5,
  uint32: 6,
  float32: 7,
  float64: 9,
  int64: 12,
  uint64: 13,
};
export const OTHER_TYPE = { matrix: 14, compressed: 15, utf8: 16, utf16: 17, utf32: 18 };

/** The classes of an array. */
export const CLASS = {
  float64: 6,
  float32: 7,
  int8: 8,
  uint8: 9,
  int16: 10,
  uint16: 11,
  int32: 12,
  uint32: 13,
  int64: 14,
  uint64: 15,
};
export const OTHER_CLASS = { cell: 1, struct: 2, object: 3, char: 4, sparse: 5, function: 16, opaque: 17 };

export const LOGICAL_FLAG = 0x200;
export const COMPLEX_FLAG = 0x800;

/** Cells and fields count one each. Compressed, a small file could declare more than memory holds. */
export const MOST_VARIABLES = 2 ** 18;
export const DEEPEST_NESTING = 64;

export type MatDtype = Dtype & keyof typeof TYPE;

export const dtypeOfCode = (codes: typeof TYPE, code: number): MatDtype | undefined =>
  (Object.keys(codes) as MatDtype[]).find((dtype) => codes[dtype] === code);

export const paddedTo8 = (bytes: number): number => Math.ceil(bytes / 8) * 8;
