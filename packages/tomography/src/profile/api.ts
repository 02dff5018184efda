import type { FloatArray, NdArray } from "@ao/core";
import type { Atmosphere, Layer } from "@ao/optics";

/** Consecutive frames of open-loop slopes, read on demand so that a recording need not fit in memory. */
export interface SlopeRun {
  /** How many there are. */
  readonly frames: number;
  /** A frame in radians, packed or as whole grids, with NaN for a missing slope. The next call may overwrite it. */
  read(frame: number): FloatArray;
}

/** One run of slopes or several, which are pooled. An array has the frames along its first axis. */
export type Telemetry = SlopeRun | NdArray<FloatArray> | readonly (SlopeRun | NdArray<FloatArray>)[];

/** A fit to the covariances between the sensors, or the joint estimate of Helin, Kindermann and Saxenhuber. */
export type ProfileMethod = "covariance" | "sparse";

/** The options of {@link estimateProfile}. */
export interface ProfileOptions {
  /** `covariance` by default. */
  method?: ProfileMethod;
  /** The highest altitude to search, in metres; 25,000 by default. The stars may set a lower limit. */
  maxAltitude?: number;
  /** Frames per second, for the winds; by default the loop's, or else 500. */
  frameRate?: number;
  /** The most frames to pool, spread evenly over the runs. The default depends on the method and the system's size. */
  frames?: number;
  /** Whether each slope's mean over its run counts as turbulence. By default it is a static offset, and is taken out. */
  keepMeans?: boolean;
  /** Stops the estimate, which then throws the signal's reason. */
  signal?: AbortSignal;
  /** Called as the work goes on, with what is being done and the share of it that is complete. */
  onProgress?: (stage: string, share: number) => void;
}

/** A layer as it was measured. It has no wind if none stands out of the noise. */
export interface MeasuredLayer extends Layer {
  /** From 0 to 1: the layer's strength and that which moves with its wind, the less over the more. Frozen flow gives 1. */
  windQuality?: number;
  /** False for turbulence that no two sensors share. Its strength is measured, but its altitude is only a stand-in. */
  isResolved: boolean;
}

/** The fraction of the turbulence that a lone layer at each altitude would need to match the covariances. */
export interface AltitudeResponse {
  /** In metres, rising. */
  readonly altitudes: Float64Array;
  /** For the slopes' covariances. */
  readonly measured: Float64Array;
  /** For those of the layers that were found. */
  readonly fitted: Float64Array;
}

/** What {@link estimateProfile} finds. Altitudes and r0 are at zenith, in metres. */
export interface ProfileEstimate {
  /** The method that was used. */
  readonly method: ProfileMethod;
  /** Ready for a system: the measured r0 and layers, with the outer scale that was given. */
  readonly atmosphere: Atmosphere & { layers: readonly Layer[] };
  /** The same layers, from the ground up, with what is known of each. */
  readonly layers: readonly MeasuredLayer[];
  /** The difference in altitude that moves the two farthest stars' beams a subaperture apart, near the ground. */
  readonly resolution: number;
  /** The highest altitude that was searched. */
  readonly maxAltitude: number;
  /** The share of the turbulence that no two sensors have in common. */
  readonly unresolvedFraction: number;
  /** For each sensor, the rms noise of its slopes; NaN for one that is too coarse to be used. */
  readonly noiseArcsec: readonly number[];
  /** How well the layers account for the covariances. */
  readonly response: AltitudeResponse;
  /** The frames that were pooled for the profile. */
  readonly frames: number;
  /** Whether the method's iteration met its tolerance. */
  readonly converged: boolean;
  /** Sentences on what limits this estimate. */
  readonly notes: readonly string[];
}

/** What {@link reduceProfile} gives. */
export interface ReducedProfile {
  /** Ready for a system: its own r0 and outer scale, with the fewer layers from the ground up. */
  readonly atmosphere: Atmosphere & { layers: readonly Layer[] };
  /** The rms error of a reconstructor with these layers, over that with all. It is modelled, and tends to be too high. */
  readonly errorRatio: number;
  /** Whether the fractions were tuned for the reconstructor, so that they no longer describe the sky. */
  readonly isTuned: boolean;
}
