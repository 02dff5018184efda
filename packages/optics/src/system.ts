// The system file's keys. Lengths are in metres; a key in any other unit names it.
import type { NdArray, NumericArray } from "@ao/core";

/** An [x, y] pair: x grows with an array's column, y with its row. */
export type Pair = readonly number[];

/** A low-order mode that a sensor may be blind to. Tip is along x, tilt along y, and focus is x² + y². */
export type Mode = "tip" | "tilt" | "focus";

/** Which subapertures are in use, as an n x n array `[y, x]` of 0 and 1. A border of zeros around it is ignored. */
export type Mask = NdArray<NumericArray> | readonly (readonly (number | boolean)[])[];

/** The pupil, and where it points. */
export interface Telescope {
  /** The width that each sensor's subapertures span, in metres. */
  diameter: number;
  /** The central obscuration's diameter as a fraction of the pupil's; 0 by default. */
  obscuration?: number;
  /** The angle from zenith; 0 by default. */
  zenithDeg?: number;
}

/** A thin layer of turbulence. */
export interface Layer {
  /** Its height above the telescope, in metres. */
  altitude: number;
  /** Its share of the turbulence. The shares add up to 1. */
  fraction: number;
  /** In metres per second; 0 by default. */
  windSpeed?: number;
  /** Where the wind blows to, from +x towards +y; 0 by default. */
  windDirectionDeg?: number;
}

/** Von Kármán turbulence in layers. */
export interface Atmosphere {
  /** Fried's parameter at 500 nm and at zenith, in metres. */
  r0: number;
  /** The outer scale L0, in metres. */
  outerScale: number;
  /** The profile. */
  layers: readonly Layer[];
}

/** What stretches a laser's spots. */
export interface Elongation {
  /** Where the laser is launched, in metres from the pupil's centre. */
  launch: Pair;
  /** The sodium layer's full width at half maximum, in metres. */
  thickness: number;
  /** The full width at half maximum of a spot that is not stretched. */
  spotArcsec: number;
}

/** A Shack-Hartmann sensor and its guide star. */
export interface Sensor {
  /** How many subapertures span the pupil. */
  subapertures: number;
  /** Where its star is; on axis by default. */
  directionArcsec?: Pair;
  /** The height of a laser star, in metres. A natural star has none. */
  altitude?: number;
  /** The standard deviation of a slope's noise; with `elongation`, across the spot. */
  noiseArcsec: number;
  /** By default, the subapertures that are at least half lit. In a file it may be a path, relative to that file. */
  mask?: Mask;
  /** The modes that it does not measure: by default all three for a laser star, and none for a natural one. */
  removeModes?: readonly Mode[];
  /** Makes the noise greater along each spot. */
  elongation?: Elongation;
}

/** A direction in which the wavefront is wanted. */
export interface Target {
  /** Where it is. */
  directionArcsec: Pair;
}

/** A way of computing the minimum-variance estimate. */
export type Method = "completion" | "toeplitz" | "dense";

/**
 * What the reconstructor takes a slope to be: the gradient averaged over the subaperture (`area`), the difference
 * between the middles of opposite sides (`hudgin`), or between the means of their corners (`fried`).
 */
export type GradientModel = "area" | "hudgin" | "fried";

/** How to reconstruct. */
export interface ReconstructorSettings {
  /** By default `completion`, or `dense` if the sensors differ in size or altitude. */
  method?: Method;
  /** The iterations for each frame after the first, from a warm start. Without it, all are solved to `tolerance`. */
  iterations?: number;
  /** The relative residual at which a frame counts as solved. */
  tolerance?: number;
  /** The most iterations to spend on reaching `tolerance`. */
  maxIterations?: number;
  /** Samples per subaperture side on the layers from which a laser system's estimate is interpolated; 2 by default. */
  oversampling?: number;
  /** `area` by default. */
  gradient?: GradientModel;
  /** The Krylov solver of the `toeplitz` method; `minres` by default. */
  solver?: "minres" | "cg" | "bicgstab";
}

/** An adaptive-optics system: the contents of a system file. */
export interface System {
  /** The version of the file format; 1 by default. */
  version?: 1;
  /** The pupil. */
  telescope: Telescope;
  /** The turbulence. */
  atmosphere: Atmosphere;
  /** The sensors, in the order of their slopes. */
  sensors: readonly Sensor[];
  /** One on axis by default. */
  targets?: readonly Target[];
  /** How to reconstruct. */
  reconstructor?: ReconstructorSettings;
}
