import type { Pair } from "@ao/optics";
import type { Curvatures } from "./curvature.js";

/** Sums of products of one sensor's curvatures with those of another, or its own, some frames earlier. */
export interface Products {
  /** Points of the earlier sensor, along its axes. Each has a square map over the later sensor's grid. */
  readonly origins: readonly Pair[];
  /** The side of each map, whose middle is that of the later sensor. */
  readonly size: number;
  readonly sums: Float32Array;
  /** How many products each sum holds. */
  readonly counts: Float32Array;
}

/** Gathers the products of two {@link Curvatures}, whatever frames they hold at each call of `add`. */
export interface Correlator {
  readonly later: Curvatures;
  readonly earlier: Curvatures;
  add(): void;
  readonly finish: () => Products;
}
