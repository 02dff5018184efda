import { sizeOf } from "@ao/core/internal";
import { widthOf } from "../elements.js";
import {
  type ArrayPlan,
  binaryEncoder,
  type Container,
  type Encoder,
  latin1Bytes,
  type Sink,
  writeWhole,
} from "../encoder.js";
import { allocate } from "../source.js";
import { NPY_SIGNATURE } from "./read.js";

const PREFIX_BYTES = 10;
const ALIGNMENT = 64;

/** A version 1 header for row-major data. */
export function npyHeader(shape: readonly number[], descr: string): Uint8Array {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const text = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const length = Math.ceil((PREFIX_BYTES + text.length + 1) / ALIGNMENT) * ALIGNMENT - PREFIX_BYTES;
  return latin1Bytes(
    `${NPY_SIGNATURE}${String.fromCharCode(1, 0, length & 255, length >> 8)}${text.padEnd(length - 1)}\n`,
  );
}

export function npyEncoder(sink: Sink, { shape, dtype, complex }: Omit<ArrayPlan, "name">): Encoder {
  const width = widthOf(dtype);
  sink(npyHeader(shape, complex ? `<c${2 * width}` : `${width === 1 ? "|" : "<"}${dtype[0]}${width}`));
  return binaryEncoder(sink, sizeOf(shape) * (complex ? 2 : 1), { dtype, littleEndian: true });
}

export function writeNpyStrings(sink: Sink, shape: readonly number[], strings: readonly string[]): void {
  const codes = strings.map((text) => Array.from(text, (character) => character.codePointAt(0) ?? 0));
  const length = codes.reduce((longest, { length }) => Math.max(longest, length), 1);
  const padded = allocate("The text", Uint32Array, codes.length * length);
  codes.forEach((characters, k) => padded.set(characters, k * length));
  sink(npyHeader(shape, `<U${length}`));
  writeWhole(binaryEncoder(sink, padded.length, { dtype: "uint32", littleEndian: true }), padded);
}

export const npyContainer = (sink: Sink): Container => ({
  array: (plan) => npyEncoder(sink, plan),
  text: (_, shape, strings) => writeNpyStrings(sink, shape, strings),
});
