import { InputError, type Precision } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Header } from "../types.js";
import { CARD_BYTES, formatCards, normalKey, padded } from "./cards.js";

/** Keywords that say how data are stored. In a header copied from another file they would misdescribe this one. */
const STORAGE_KEY =
  /^(SIMPLE|XTENSION|BITPIX|NAXIS\d*|EXTEND|[PG]COUNT|GROUPS|BSCALE|BZERO|BLANK|ZIMAGE|LITTLE_E|UNORDERD|CHECKSUM|DATASUM)$/;

/** The primary header of an image, one character a byte. */
export function fitsHeader(shape: readonly number[], dtype: Precision, header: Header = {}): string {
  if (shape.length === 0) throw new InputError("shape is (), expected at least one axis for a FITS image.");
  if (typeof header !== "object" || header === null || Array.isArray(header)) {
    throw new InputError(`header is ${describe(header)}, expected an object of keywords.`);
  }
  const values = new Map<string, Header[string]>([
    ["SIMPLE", true],
    ["BITPIX", dtype === "float32" ? -32 : -64],
    ["NAXIS", shape.length],
    ...shape.toReversed().map((length, i) => [`NAXIS${i + 1}`, length] as const),
  ]);
  for (const [given, value] of Object.entries(header)) {
    const key = normalKey(given);
    if (STORAGE_KEY.test(key)) continue;
    if (/^(END|CONTINUE|HIERARCH)$/.test(key)) throw new InputError(`The FITS keyword ${key} is reserved.`);
    if (values.has(key)) throw new InputError(`The FITS keyword ${key} is given twice, in different cases.`);
    values.set(key, value);
  }
  const cards = [...values].flatMap(([key, value]) => formatCards(key, value));
  const text = [...cards, "END"].map((card) => card.padEnd(CARD_BYTES)).join("");
  return text.padEnd(padded(text.length));
}
