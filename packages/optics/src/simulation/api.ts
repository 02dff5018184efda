import type { FloatArray, NdArray } from "@ao/core";
import type { Mode } from "../system.js";

/** The options of {@link createSimulation}. */
export interface SimulationOptions {
  /** Chooses the turbulence and the noise; 0 by default. */
  seed?: number;
  /** Whether to form each target's PSF, which costs a Fourier transform a frame; not by default. */
  psf?: boolean;
  /** The first frames, which the exposure leaves out. By default enough for the loop's delay and gains. */
  settlingFrames?: number;
}

/** One frame of a {@link Simulation}. The next overwrites its arrays. */
export interface SimulationFrame {
  /** What the sensors measure, in radians, packed: sensor by sensor, valid x row by row, then valid y. */
  readonly slopes: Float64Array;
  /** The commands that shape the mirrors meanwhile, in metres. */
  readonly applied: Float64Array;
  /** For each target, the rms over the pupil of the optical path that is left, in metres. */
  readonly residual: Float64Array;
  /** For each target, the intensity in its direction as a share of that in a perfect image. */
  readonly strehl: Float64Array;
}

/**
 * An image `[y, x]` of side m, with the target at pixel (m / 2, m / 2), which holds the Strehl ratio. A residual slope
 * moves the light by that angle, along the same axis and with the same sign.
 */
export interface PointSpreadFunction extends NdArray {
  /** The width of a pixel. */
  readonly pixelArcsec: number;
}

/** A target's long exposure. */
export interface TargetExposure {
  /** The rms of the residual over the pupil and the frames, in metres. */
  readonly residual: number;
  /** The same with flat mirrors. */
  readonly uncorrected: number;
  /** The mean of the frames' Strehl ratios. */
  readonly strehl: number;
  /** That of the Strehl ratio and the PSF, in metres. */
  readonly wavelength: number;
  /** Only with the option `psf`. */
  readonly psf?: PointSpreadFunction;
}

/** A system under a moving sky: everything in its loop but the controller. */
export interface Simulation {
  /** The length of a frame's slopes. */
  readonly slopeCount: number;
  /** The length of a frame's commands: mirror by mirror, valid actuators row by row. */
  readonly commandCount: number;
  /** The first frames, which the exposure leaves out. */
  readonly settlingFrames: number;
  /** Piston and the modes that no sensor measures, which are left out of residuals, Strehl ratios and PSFs. */
  readonly removedModes: readonly ("piston" | Mode)[];
  /** The frames so far. */
  readonly frames: number;
  /**
   * Takes the next frame. `commands` answer the last one's slopes, and reach the mirrors after the loop's delay.
   * They are zeros by default.
   */
  step(commands?: FloatArray): SimulationFrame;
  /** A target's residual in the last frame, in metres, at the centres of the truth's cells. It is zero where they are dark. */
  wavefront(target?: number): NdArray;
  /** Each target's exposure, from the end of the settling frames until now. */
  exposure(): TargetExposure[];
}
