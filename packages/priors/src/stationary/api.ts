import type { Anisotropy, Varying } from "../api.js";

/** Evenly spaced nodes from the origin on, in one to three dimensions. Lists go x first, and x runs fastest in a field. */
export interface Grid {
  /** The number of nodes along each axis: `[nx, ny]` for an image of shape `[ny, nx]`. */
  counts: readonly number[];
  /** The distance between nodes, for all axes or for each; 1 by default. */
  spacing?: number | readonly number[];
  /** Whether the first node follows the last, for all axes or for each; false by default. */
  periodic?: boolean | readonly boolean[];
}

/** A correlation function: by name, or as a positive definite function of distance over range that is 1 at 0. */
export type Kernel = "matern" | "exponential" | "gaussian" | "spherical" | ((distance: number) => number);

/** The options of {@link stationaryPrior}. */
export interface StationaryOptions {
  /** "matern" by default. */
  kernel?: Kernel;
  /** The standard deviation, without the nugget. */
  sigma: number;
  /** √(8ν)/κ, the distance at which the correlation is about 0.135. The spherical kernel reaches zero there. */
  range: number;
  /** ν, which the Matérn kernel needs and the others refuse. */
  smoothness?: number;
  /** Stretches the range in some directions. */
  anisotropy?: Anisotropy;
  /** The variance of white noise that is added at every node; 0 by default. */
  nugget?: number;
  /** 0 by default. */
  mean?: Varying;
}
