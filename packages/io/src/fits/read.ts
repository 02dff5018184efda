import { InputError } from "@ao/core";
import { checkInteger, describe, sizeOf } from "@ao/core/internal";
import { type BinaryLayout, openBinary } from "../binary-array.js";
import type { Content } from "../content.js";
import { type Decoder, DECODERS, wideIntegerDecoder } from "../elements.js";
import { RoundingError } from "../rounding-error.js";
import type { StoredArray } from "../stored-array.js";
import type { ByteSource, Dtype } from "../types.js";
import { type Hdu, keywordError, readHdus } from "./hdus.js";

/** For each BITPIX, the type, and the one of opposite signedness that a BZERO stands for (Standard 4.0, table 11). */
export const TYPES: Record<number, { dtype: Dtype; shifted?: { dtype: Dtype; zero: number } }> = {
  8: { dtype: "uint8", shifted: { dtype: "int8", zero: -128 } },
  16: { dtype: "int16", shifted: { dtype: "uint16", zero: 2 ** 15 } },
  32: { dtype: "int32", shifted: { dtype: "uint32", zero: 2 ** 31 } },
  64: { dtype: "int64", shifted: { dtype: "uint64", zero: 2 ** 63 } },
  [-32]: { dtype: "float32" },
  [-64]: { dtype: "float64" },
};

export const defaultHduName = (index: number): string => (index === 0 ? "PRIMARY" : `HDU${index}`);

/** What an HDU holds, if that is not an image. */
function otherContent({ header, shape, index }: Hdu): string | undefined {
  if (header.ZIMAGE === true) return "a tile-compressed image (funpack unpacks it)";
  if (header.GROUPS === true) return "random groups";
  if (index === 0 || header.XTENSION === "IMAGE") return shape.length === 0 ? "no data" : undefined;
  return String(header.XTENSION).endsWith("TABLE") ? "a table" : "an unknown extension";
}

function findImage(source: ByteSource, name: string, choice: number | string | undefined): Hdu {
  const passed: string[] = [];
  let emptyImage: Hdu | undefined;
  for (const hdu of readHdus(source, name)) {
    const other = otherContent(hdu);
    const label = String(hdu.header.EXTNAME ?? (hdu.index === 0 ? "PRIMARY" : ""));
    const isChosen =
      choice === undefined
        ? hdu.header.ZIMAGE === true || (!other && sizeOf(hdu.shape) > 0)
        : choice === hdu.index || (typeof choice === "string" && choice.toUpperCase() === label.toUpperCase());
    if (isChosen && other) throw new InputError(`${name} has ${other} in HDU ${hdu.index}, expected a plain image.`);
    if (isChosen) return hdu;
    if (!other) emptyImage ??= hdu;
    passed.push(`${hdu.index}${label && ` ${describe(label)}`} (${other ?? "an image"})`);
  }
  if (choice === undefined && emptyImage) return emptyImage;
  const wanted = choice === undefined ? "image" : `HDU ${describe(choice)}`;
  const more = passed.length > 8 ? ` and ${passed.length - 8} more` : "";
  throw new InputError(`${name} has no ${wanted}, only HDU ${passed.slice(0, 8).join(", ")}${more}.`);
}

/** zero + scale · stored, or NaN where stored is `blank`. It works in float64, so a float32 result is rounded once. */
function scaledDecoder(decode: Decoder, scale: number, zero: number, blank: number): Decoder {
  let stored = new Float64Array(0);
  return (view, at, step, littleEndian, out) => {
    if (stored.length !== out.length) stored = new Float64Array(out.length);
    const values = stored;
    decode(view, at, step, littleEndian, values);
    for (let i = 0; i < out.length; i++) {
      if (values[i] === blank) out[i] = NaN;
      else out[i] = zero + scale * values[i];
    }
  };
}

function elementType(
  { header, bitpix, index }: Hdu,
  name: string,
): Pick<BinaryLayout, "dtype" | "decoder" | "flip"> & { isScaled?: boolean } {
  const number = (key: string, fallback: number): number => {
    const value = header[key] ?? fallback;
    if (typeof value === "number" && (Number.isFinite(value) || !(key in header))) return value;
    throw keywordError(name, index, header, key, "a number");
  };
  const { dtype, shifted } = TYPES[bitpix];
  const [scale, zero] = [number("BSCALE", 1), number("BZERO", 0)];
  const blank = bitpix > 0 ? number("BLANK", NaN) : NaN;
  if (scale === 1 && zero === 0 && Number.isNaN(blank)) return { dtype };
  const meant = scale === 1 && zero === shifted?.zero ? shifted.dtype : dtype;
  // Adding 2⁶³ after rounding to float64 would lose small values; flipping the top bit adds it exactly.
  const decoder =
    meant === "uint64"
      ? scaledDecoder(wideIntegerDecoder(false, 1 << 31), 1, 0, blank + zero)
      : scaledDecoder(DECODERS[dtype], scale, zero, blank);
  const isScaled = meant === dtype || !Number.isNaN(blank);
  return { dtype: meant, decoder, isScaled, flip: isScaled ? undefined : 1 << 31 };
}

function openImage(source: ByteSource, name: string, hdu: Hdu): StoredArray {
  const { header, shape, offset } = hdu;
  // The DASP simulator writes the host's byte order, against the standard, and says so with this card.
  const littleEndian = header.LITTLE_E === true;
  const layout = { ...elementType(hdu, name), shape, offset, littleEndian, fortranOrder: false };
  return { ...openBinary(source, name, layout), header };
}

export function openFits(source: ByteSource, name: string, choice?: number | string): StoredArray {
  if (choice !== undefined && typeof choice !== "string") checkInteger("hdu", choice, 0);
  return openImage(source, name, findImage(source, name, choice));
}

/** Every HDU, named by its EXTNAME or else by its index. */
export function fitsContents(source: ByteSource, fileName: string): Content[] {
  return Array.from(readHdus(source, fileName), (hdu): Content => {
    const { header, shape, index, bitpix } = hdu;
    const name = String(header.EXTNAME ?? defaultHduName(index));
    const description = otherContent(hdu);
    if (description) return { kind: description === "no data" ? "empty" : "other", name, description, header };
    const image = openImage(source, fileName, hdu);
    const dtype = elementType(hdu, fileName).isScaled ? "float64" : image.dtype;
    function checkLargeIntegers(): never {
      throw new RoundingError(
        `${fileName}, HDU ${index}: with BLANK or BZERO, float64 would round its integers beyond 2^53.`,
      );
    }
    const mayRound = bitpix === 64 && dtype === "float64" && (header.BSCALE ?? 1) === 1;
    const array = mayRound ? { ...image, checkLargeIntegers } : image;
    return { kind: "array", name, shape, dtype, complex: false, header, open: () => array };
  });
}
