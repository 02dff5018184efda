import type { Content } from "../content.js";
import { readBytes } from "../source.js";
import { latin1 } from "../text.js";
import type { ByteSource } from "../types.js";
import { HEADER_BYTES } from "./codes.js";
import { matV4Contents, parseV4Header } from "./read-v4.js";
import { matV5Contents } from "./read-v5.js";

/** A version, then "MI" as a 16-bit number, in either byte order. The text before them is free. */
const HEADER_ENDS = ["\0\x01IM", "\x01\0MI", "\0\x02IM", "\x02\0MI"];

/** Whether a file's first bytes are those of a MAT file of any version. */
export function isMatFile(bytes: Uint8Array): boolean {
  const header = latin1(bytes.subarray(0, HEADER_BYTES));
  return (
    /^MATLAB \d\.\d MAT-file/.test(header) ||
    HEADER_ENDS.includes(header.slice(HEADER_BYTES - 4)) ||
    parseV4Header(bytes) !== undefined
  );
}

export function matContents(source: ByteSource, name: string): Content[] {
  return (parseV4Header(readBytes(source, 0, HEADER_BYTES)) ? matV4Contents : matV5Contents)(source, name);
}
