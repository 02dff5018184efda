import { InputError } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import { type BinaryLayout, openBinary } from "../binary-array.js";
import { loadNumbers } from "../content.js";
import { decodeName, fromCodePoints } from "../text.js";
import type { ByteSource } from "../types.js";

/** NumPy's strings, row-major: each is `length` bytes or code points, padded with zeros. */
export function readStrings(source: ByteSource, name: string, layout: BinaryLayout, length: number): string[] {
  const { shape, dtype, fortranOrder } = layout;
  const count = sizeOf(shape);
  const withCharacters = fortranOrder ? [length, ...shape] : [...shape, length];
  const codes = loadNumbers(openBinary(source, name, { ...layout, shape: withCharacters }), name);
  if (codes.some((code) => code > 0x10ffff)) throw new InputError(`${name} holds text that is not Unicode.`);
  return Array.from({ length: count }, (_, k) => {
    const characters = Array.from({ length }, (_, i) => codes[fortranOrder ? i * count + k : k * length + i]);
    while (characters.at(-1) === 0) characters.pop();
    return dtype === "uint8" ? decodeName(Uint8Array.from(characters)) : fromCodePoints(characters);
  });
}
