import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { FITS_SIGNATURE } from "./fits/cards.js";
import { isMatFile } from "./mat/read.js";
import { MTX_BANNER } from "./mtx/header.js";
import { NPY_SIGNATURE } from "./npy/read.js";
import { readBytes } from "./source.js";
import { encodingOf, latin1 } from "./text.js";
import type { ArrayFormat, ByteSource } from "./types.js";

export const FORMATS: readonly ArrayFormat[] = ["npy", "npz", "mat", "mtx", "fits", "csv"];

const EXTENSIONS: Record<ArrayFormat, string[]> = {
  npy: [".npy"],
  npz: [".npz"],
  mat: [".mat"],
  mtx: [".mtx", ".mm"],
  fits: [".fits", ".fit", ".fts"],
  csv: [".csv", ".txt", ".dat"],
};

const OTHER_SIGNATURES = [
  ["\x1f\x8b", "compressed with gzip twice"],
  ["BZh", "compressed with bzip2"],
  ["\xfd7zXZ", "compressed with xz"],
  ["\x28\xb5\x2f\xfd", "compressed with zstd"],
  ["\x89HDF", "an HDF5 file"],
  ["\xd0\xcf\x11\xe0", "an Office document (such as .xls)"],
  ["\x89PNG", "a PNG image"],
  ["\xff\xd8\xff", "a JPEG image"],
  ["%PDF", "a PDF document"],
  ["version https://git-lfs", "a Git LFS pointer"],
];

/** The format that a file name's extension stands for, in upper or lower case. */
export function formatOf(fileName: string): ArrayFormat {
  if (typeof fileName !== "string") throw new InputError(`fileName is ${describe(fileName)}, expected a string.`);
  const lowerCase = fileName.toLowerCase();
  const format = FORMATS.find((format) => EXTENSIONS[format].some((extension) => lowerCase.endsWith(extension)));
  if (format) return format;
  const known = Object.values(EXTENSIONS).flat().join(", ");
  throw new InputError(`${fileName} has no extension of an array format, expected one of ${known}.`);
}

const isControl = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 32 && byte !== 26);

/** The format that a file's first bytes show. Any text is taken for CSV. */
export function detectFormat(source: ByteSource, name: string): ArrayFormat {
  if (source.size === 0) throw new InputError(`${name} is empty (0 bytes), expected an array.`);
  const bytes = readBytes(source, 0, 512);
  const start = latin1(bytes);
  // A file that ends within its signature goes to that format's reader, which reports it as truncated.
  const begins = (signature: string): boolean => signature.startsWith(start.slice(0, signature.length));
  if (begins(NPY_SIGNATURE)) return "npy";
  if (begins(FITS_SIGNATURE)) return "fits";
  if (start.startsWith("PK\x03\x04") || start.startsWith("PK\x05\x06")) return "npz";
  if (isMatFile(bytes)) return "mat";
  // Without the mark and the zero bytes, UTF-16 reads as ASCII does.
  if (MTX_BANNER.test(start.replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, "").replaceAll("\0", ""))) return "mtx";
  let found = OTHER_SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
  if (!found && encodingOf(bytes, name).encoding === "utf-8" && bytes.some(isControl)) {
    found = "binary data of an unknown format";
  }
  if (found) throw new InputError(`${name} is ${found}, expected npy, npz, MAT, Matrix Market, FITS or CSV.`);
  return "csv";
}
