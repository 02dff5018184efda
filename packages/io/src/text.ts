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
