import type { FloatArray } from "@ao/core";
import type { Dtype, Header } from "./types.js";

/** The most that a reader of strided slices caches, unless one slice is larger. */
export const CACHE_BYTES = 32_000_000;

export type SliceReader = (index: number, out: FloatArray) => void;

/** What each format's reader provides. Arguments are checked by the caller, and an empty array is never read. */
export interface StoredArray {
  readonly shape: readonly number[];
  readonly dtype: Dtype;
  readonly header?: Header;
  sliceReader(axis: "first" | "last"): SliceReader;
  readAll(out: Float64Array): void;
}
