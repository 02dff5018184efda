// The header-and-data units of a file, after the FITS Standard 4.0, sections 3 and 4.4.
import { InputError } from "@ao/core";
import { describe, sizeOf } from "@ao/core/internal";
import { checkSize, readBytes } from "../source.js";
import { latin1 } from "../text.js";
import type { ByteSource, Header } from "../types.js";
import { BLOCK_BYTES, CARD_BYTES, padded, parseCards } from "./cards.js";

export interface Hdu {
  readonly index: number;
  readonly header: Header;
  readonly bitpix: number;
  /** NAXISn, last first. */
  readonly shape: readonly number[];
  /** The byte at which the data start. */
  readonly offset: number;
}

export function keywordError(name: string, index: number, header: Header, key: string, expected: string): InputError {
  const found = key in header ? `${key} = ${describe(header[key])}` : `no ${key}`;
  return new InputError(`${name} has ${found} in HDU ${index}, expected ${expected}.`);
}

function readHeader(source: ByteSource, name: string, index: number, start: number): [Header, number] {
  const cards: string[] = [];
  for (let offset = start; ; offset += BLOCK_BYTES) {
    const block = readBytes(source, offset, BLOCK_BYTES);
    for (let at = 0; at < block.length; at += CARD_BYTES) {
      const card = latin1(block.subarray(at, at + CARD_BYTES));
      if (/^END[ \0]{5}/.test(card)) return [parseCards(cards), offset + BLOCK_BYTES];
      if (/[^ -~]/.test(card.slice(0, 8))) {
        throw new InputError(`${name} has binary data at byte ${offset + at}, expected a header card or END.`);
      }
      cards.push(card);
    }
    const needed = offset + (block.length < BLOCK_BYTES ? 1 : 2) * BLOCK_BYTES;
    if (source.size <= offset + BLOCK_BYTES) checkSize(source, name, needed, `the header of HDU ${index}`);
  }
}

/** Each HDU in turn. One is only read when it is asked for, so damage further on does no harm. */
export function* readHdus(source: ByteSource, name: string): Generator<Hdu> {
  for (let index = 0, start = 0; ; index++) {
    const [header, offset] = readHeader(source, name, index, start);
    const count = (key: string, fallback?: number): number => {
      const value = header[key] ?? fallback;
      if (typeof value === "number" && Number.isSafeInteger(value) && value >= 0) return value;
      throw keywordError(name, index, header, key, "a whole number of at least 0");
    };
    const bitpix = [8, 16, 32, 64, -32, -64].find((bits) => bits === header.BITPIX);
    if (!bitpix) throw keywordError(name, index, header, "BITPIX", "8, 16, 32, 64, -32 or -64");
    const shape: number[] = [];
    for (let axis = 1; axis <= count("NAXIS"); axis++) shape.unshift(count(`NAXIS${axis}`));
    yield { index, header, bitpix, shape, offset };

    const size = shape.length === 0 ? 0 : sizeOf(header.GROUPS === true ? shape.slice(0, -1) : shape);
    const bytes = (Math.abs(bitpix) / 8) * count("GCOUNT", 1) * (count("PCOUNT", 0) + size) || 0;
    if (bytes > 0) checkSize(source, name, offset + bytes, `the data of HDU ${index}`);
    start = offset + padded(bytes);
    const next = latin1(readBytes(source, start, 8));
    if (next === "" || !"XTENSION".startsWith(next)) return;
  }
}
