/** Continues a checksum over more bytes. */
export type Checksum = (bytes: Uint8Array, previous: number) => number;

let crcTables: Int32Array | undefined;

/** Table k gives the remainder of a byte followed by k zero bytes, so that four bytes take one step. */
function makeCrcTables(): Int32Array {
  const tables = new Int32Array(1024);
  for (let i = 0; i < 1024; i++) {
    let remainder = i < 256 ? i : tables[i - 256];
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    tables[i] = remainder;
  }
  return tables;
}

/** The checksum of zip and gzip (RFC 1952), which starts from 0. fflate neither checks nor exports it. */
export const crc32: Checksum = (bytes, previous) => {
  const tables = (crcTables ??= makeCrcTables());
  let crc = ~previous;
  let i = 0;
  for (; i + 4 <= bytes.length; i += 4) {
    crc ^= bytes[i] | (bytes[i + 1] << 8) | (bytes[i + 2] << 16) | (bytes[i + 3] << 24);
    const low = tables[768 + (crc & 255)] ^ tables[512 + ((crc >>> 8) & 255)];
    crc = low ^ tables[256 + ((crc >>> 16) & 255)] ^ tables[crc >>> 24];
  }
  for (; i < bytes.length; i++) crc = tables[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
};

const ADLER_MODULUS = 65521;
/** The sums stay below 2³¹ over this many bytes. */
const ADLER_RUN = 2048;

/** The checksum of zlib (RFC 1950), which starts from 1. */
export const adler32: Checksum = (bytes, previous) => {
  let low = previous & 0xffff;
  let high = previous >>> 16;
  for (let i = 0; i < bytes.length; low %= ADLER_MODULUS, high %= ADLER_MODULUS) {
    for (const end = Math.min(bytes.length, i + ADLER_RUN); i < end; i++) {
      low = (low + bytes[i]) | 0;
      high = (high + low) | 0;
    }
  }
  return high * 0x10000 + low;
};
