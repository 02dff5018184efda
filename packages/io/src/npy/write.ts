import type { Precision } from "@ao/core";
import { NPY_SIGNATURE } from "./read.js";

const PREFIX_BYTES = 10;
const ALIGNMENT = 64;

/** A version 1 header for little-endian, row-major data, one character a byte. */
export function npyHeader(shape: readonly number[], dtype: Precision): string {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const text = `{'descr': '${dtype === "float32" ? "<f4" : "<f8"}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const length = Math.ceil((PREFIX_BYTES + text.length + 1) / ALIGNMENT) * ALIGNMENT - PREFIX_BYTES;
  return `${NPY_SIGNATURE}${String.fromCharCode(1, 0, length & 255, length >> 8)}${text.padEnd(length - 1)}\n`;
}
