import { latin1Bytes } from "../encoder.js";

const DIGITS = latin1Bytes("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
const PADDING = 61;

/** Base64 as bytes, since a large array would exceed the longest string. */
export function base64(bytes: Uint8Array): Uint8Array {
  const { length } = bytes;
  const text = new Uint8Array(4 * Math.ceil(length / 3));
  for (let i = 0, at = 0; i < length; i += 3, at += 4) {
    const bits = (bytes[i] << 16) | (i + 1 < length ? bytes[i + 1] << 8 : 0) | (i + 2 < length ? bytes[i + 2] : 0);
    text[at] = DIGITS[bits >> 18];
    text[at + 1] = DIGITS[(bits >> 12) & 63];
    text[at + 2] = DIGITS[(bits >> 6) & 63];
    text[at + 3] = DIGITS[bits & 63];
  }
  return text.fill(PADDING, text.length - ((3 - (length % 3)) % 3));
}
