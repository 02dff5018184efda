// The records of a zip archive, with the length of each one's fixed part.
export const LOCAL = { signature: 0x04034b50, bytes: 30, label: "the header of a zip member" };
export const ENTRY = { signature: 0x02014b50, bytes: 46, label: "an entry of the zip directory" };
export const END = { signature: 0x06054b50, bytes: 22, label: "the end of the zip directory" };
export const END_64 = { signature: 0x06064b50, bytes: 56, label: "the end of the zip64 directory" };
export const LOCATOR_64 = { signature: 0x07064b50, bytes: 20, label: "the zip64 locator" };

export const STORED = 0;
export const DEFLATED = 8;

/** Stands in a 32-bit field whose value is in the zip64 field. */
export const OVERFLOW = 0xffffffff;
export const ZIP_64_FIELD = 1;
