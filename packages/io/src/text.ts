import { InputError } from "@ao/core";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** Each byte as the character of that code. */
export function latin1(bytes: Uint8Array): string {
  let text = "";
  for (const byte of bytes) text += String.fromCharCode(byte);
  return text;
}

/** Bytes of no declared encoding: as UTF-8 if they are valid so, and else as Latin-1. */
export function decodeName(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return latin1(bytes);
  }
}

export const fromCodePoints = (codes: readonly number[]): string =>
  codes.map((code) => String.fromCodePoint(code)).join("");

/** The encoding that a byte-order mark declares, and the mark's length in bytes. Without one, UTF-8. */
export function encodingOf(bytes: Uint8Array, name: string): { encoding: Encoding; markLength: number } {
  const start = latin1(bytes.subarray(0, 8));
  const refuse = (found: string): never => {
    throw new InputError(`${name} is ${found}; save it as UTF-8.`);
  };
  if (start.startsWith("\xff\xfe\0\0") || start.startsWith("\0\0\xfe\xff")) refuse("UTF-32 text");
  if (start.startsWith("\xff\xfe")) return { encoding: "utf-16le", markLength: 2 };
  if (start.startsWith("\xfe\xff")) return { encoding: "utf-16be", markLength: 2 };
  if (/^(?:([\s!-~]\0){4}|(\0[\s!-~]){4})/.test(start)) refuse("binary data, or UTF-16 with no byte-order mark");
  return { encoding: "utf-8", markLength: start.startsWith("\xef\xbb\xbf") ? 3 : 0 };
}

/** The text of a file in UTF-8, with or without a byte-order mark, or in UTF-16 with one. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const { encoding } = encodingOf(bytes, name);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf("\ufffd")).split(/\r\n?|\n/).length;
    throw new InputError(`${name}, line ${line}: the text is not valid ${encoding.toUpperCase()}; save it as UTF-8.`);
  }
  if (text.includes("\0")) throw new InputError(`${name} holds binary data, expected text.`);
  return text;
}

/** Windows-1252 from 0x80 to 0x9f, where it differs from Latin-1. Some releases of Node decode it wrongly. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function decodeUnmarked(bytes: Uint8Array, name: string): string {
  const start = latin1(bytes.subarray(0, 64));
  if (start.startsWith("PK\x03\x04") || start.startsWith("\xd0\xcf\x11\xe0")) {
    throw new InputError(`${name} is a workbook or an archive, expected text; save the sheet as CSV.`);
  }
  if (/^(\xff\xfe|\xfe\xff|\xef\xbb\xbf|\0\0\xfe\xff)/.test(start)) return decodeText(bytes, name);
  // In UTF-16, one byte of each digit, space and Latin letter is zero.
  const zeros = [0, 1].map((side) => [...start].filter((byte, i) => byte === "\0" && i % 2 === side).length);
  const side = zeros.findIndex((count, i) => count > 4 * zeros[1 - i] && count > start.length / 8);
  if (side >= 0) return new TextDecoder(side === 0 ? "utf-16be" : "utf-16le").decode(bytes);
  return decodeName(bytes).replace(/[\x80-\x9f]/g, (code) => WINDOWS_1252[code.charCodeAt(0) - 0x80]);
}

/** Text however it was saved: as {@link decodeText}, and with no mark also in UTF-16 or else Windows-1252. */
export function decodeSavedText(bytes: Uint8Array, name: string): string {
  const text = decodeUnmarked(bytes, name);
  if (text.includes("\0")) throw new InputError(`${name} holds binary data, expected text.`);
  // Joined files have marks in the middle, and DOS ends a file with Ctrl-Z.
  return text.replace(/[\ufeff\u200b]/g, "").replaceAll("\x1a", "");
}
