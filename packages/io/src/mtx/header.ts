// The banner and the size line of a Matrix Market file, after Boisvert, Pozo and Remington (1996).
import { describe } from "@ao/core/internal";
import { LARGEST_INT32 } from "../triplets.js";
import type { Dtype } from "../types.js";
import type { Scanner } from "./scanner.js";

export const MTX_BANNER = /^\s*%%?\s?MatrixMarket\s+(?:matrix|vector)\b|^\s*%%MatrixMarket/i;

/** `double` and `unsigned-integer` are not in the standard, but other programs write them. */
const FIELDS = {
  real: "float64",
  double: "float64",
  complex: "float64",
  integer: "int64",
  "unsigned-integer": "uint64",
  pattern: "bool",
} as const;

/** The factors on the real and imaginary part that give the entry across the diagonal. */
export const MIRRORS = { symmetric: [1, 1], "skew-symmetric": [-1, -1], hermitian: [1, -1] } as const;

export type Symmetry = "general" | keyof typeof MIRRORS;

export interface MtxHeader {
  readonly isSparse: boolean;
  readonly dtype: Dtype;
  readonly complex: boolean;
  readonly symmetry: Symmetry;
  readonly shape: readonly number[];
  /** How many entries the file lists. */
  readonly count: number;
}

export function readMtxHeader(scanner: Scanner): MtxHeader {
  const words = scanner
    .banner()
    .toLowerCase()
    .replace(/^.*?matrixmarket/, "")
    .trim()
    .split(/\s+/);
  function word<T extends string>(index: number, choices: readonly T[]): T {
    const choice = choices.find((choice) => choice === words[index]);
    if (choice) return choice;
    const found = words[index] ? `has ${describe(words[index])}` : "ends early";
    throw scanner.error(`the banner ${found}, expected ${choices.join(" or ")}`);
  }
  word(0, ["matrix"]);
  const isSparse = word(1, ["coordinate", "array"]) === "coordinate";
  const field = word(
    2,
    (Object.keys(FIELDS) as (keyof typeof FIELDS)[]).filter((key) => isSparse || key !== "pattern"),
  );
  const isSigned = field !== "pattern" && field !== "unsigned-integer";
  const symmetry = word<Symmetry>(3, [
    "general",
    "symmetric",
    "hermitian",
    ...(isSigned ? ["skew-symmetric" as const] : []),
  ]);

  if (!scanner.nextLine()) throw scanner.error("the file ends, expected the matrix's size");
  const rows = scanner.whole("a number of rows", 0, LARGEST_INT32);
  const columns = scanner.whole("a number of columns", 0, LARGEST_INT32);
  const triangle = (rows * (symmetry === "skew-symmetric" ? Math.max(rows - 1, 0) : rows + 1)) / 2;
  const denseCount = symmetry === "general" ? rows * columns : triangle;
  const count = isSparse ? scanner.whole("a number of entries", 0, Number.MAX_SAFE_INTEGER) : denseCount;
  scanner.endLine();
  if (symmetry !== "general" && rows !== columns) {
    throw scanner.error(`the size is ${rows} × ${columns}, expected a square for a ${symmetry} matrix`);
  }
  // An entry takes a digit and a line end at the least.
  if (2 * count > scanner.size) {
    throw scanner.error(`${count} entries are declared, more than ${scanner.size} bytes can hold`);
  }
  return { isSparse, dtype: FIELDS[field], complex: field === "complex", symmetry, shape: [rows, columns], count };
}
