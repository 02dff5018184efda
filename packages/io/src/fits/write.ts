import { InputError } from "@ao/core";
import { describe, sizeOf } from "@ao/core/internal";
import { UNNAMED_VARIABLE } from "../content.js";
import { binaryEncoder, type Container, latin1Bytes, type Sink } from "../encoder.js";
import type { Dtype, Header } from "../types.js";
import { BLOCK_BYTES, CARD_BYTES, formatCards, normalKey, padded } from "./cards.js";
import { defaultHduName, TYPES } from "./read.js";

/** Keywords that say how data are stored. In a header copied from another file they would misdescribe this one. */
export const STORAGE_KEY =
  /^(SIMPLE|XTENSION|BITPIX|NAXIS\d*|EXTEND|[PG]COUNT|GROUPS|BSCALE|BZERO|BLANK|ZIMAGE|LITTLE_E|UNORDERD|CHECKSUM|DATASUM)$/;

/** The BITPIX that stores a type, and the BZERO if it takes one. */
function storageOf(dtype: Dtype): { bitpix: number; zero?: number } {
  const [bitpix, type] = Object.entries(TYPES).filter(
    ([, type]) => dtype === type.dtype || dtype === type.shifted?.dtype,
  )[0];
  return { bitpix: Number(bitpix), zero: dtype === type.dtype ? undefined : type.shifted?.zero };
}

/** The cards that say how an image is stored. */
function storageCards(shape: readonly number[], dtype: Dtype, isPrimary: boolean, isAlone: boolean): string[] {
  const { bitpix, zero } = storageOf(dtype);
  const values: Header = {
    ...(isPrimary ? { SIMPLE: true } : { XTENSION: "IMAGE" }),
    BITPIX: bitpix,
    NAXIS: shape.length,
    ...Object.fromEntries(shape.toReversed().map((length, i) => [`NAXIS${i + 1}`, length])),
    ...(isPrimary ? !isAlone && { EXTEND: true } : { PCOUNT: 0, GCOUNT: 1 }),
    ...(zero && { BSCALE: 1 }),
  };
  const cards = Object.entries(values).flatMap(([key, value]) => formatCards(key, value));
  // Readers know an unsigned type by BZERO's exact digits.
  return zero ? [...cards, `BZERO   = ${String(BigInt(zero)).padStart(20)}`] : cards;
}

function keywordCards(header: Header = {}, extname?: string): string[] {
  if (typeof header !== "object" || header === null || Array.isArray(header)) {
    throw new InputError(`header is ${describe(header)}, expected an object of keywords.`);
  }
  const values = new Map<string, Header[string]>();
  for (const [given, value] of Object.entries(header)) {
    const key = normalKey(given);
    if (STORAGE_KEY.test(key)) continue;
    if (/^(END|CONTINUE|HIERARCH)$/.test(key)) throw new InputError(`The FITS keyword ${key} is reserved.`);
    if (values.has(key)) throw new InputError(`The FITS keyword ${key} is given twice, in different cases.`);
    values.set(key, value);
  }
  if (extname !== undefined) values.set("EXTNAME", extname);
  return [...values].flatMap(([key, value]) => formatCards(key, value));
}

/** An HDU for each variable, with its name in EXTNAME. */
export function fitsContainer(sink: Sink, _: boolean, isAlone: boolean): Container {
  let index = 0;
  function startHdu(name: string, shape: readonly number[], dtype: Dtype, header?: Header): void {
    // HDUs may share an EXTNAME, which the reader numbers.
    const isNumbered = name.replace(/_\d+$/, "") === header?.EXTNAME;
    const isNamed = !isNumbered && name !== defaultHduName(index) && !(isAlone && name === UNNAMED_VARIABLE);
    const cards = [
      ...storageCards(shape, dtype, index++ === 0, isAlone),
      ...keywordCards(header, isNamed ? name : undefined),
      "END",
    ];
    const text = cards.map((card) => card.padEnd(CARD_BYTES)).join("");
    sink(latin1Bytes(text.padEnd(padded(text.length))));
  }
  return {
    array({ name, shape, dtype, header }) {
      startHdu(name, shape, dtype, header);
      const isShifted = storageOf(dtype).zero !== undefined;
      return binaryEncoder(sink, sizeOf(shape), { dtype, littleEndian: false, isShifted }, BLOCK_BYTES);
    },
    empty: (name, header) => startHdu(name, [], "uint8", header),
    finish() {
      if (index === 0) startHdu(defaultHduName(0), [], "uint8");
    },
  };
}
