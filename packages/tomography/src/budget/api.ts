import type { NdArray } from "@ao/core";
import type { Method, Mode, Pair } from "@ao/optics";
import type { ControllerOptions } from "../control/options.js";

/** The directions of a map: a square grid about the axis. */
export interface FieldMapOptions {
  /** How many lie along a side: by default 15, or 7 if a mirror is at altitude or serves one target. */
  points?: number;
  /** How far they reach from the axis, along x and y; by default as far as any target or high-order star. */
  radiusArcsec?: number;
}

/** The options of {@link errorBudget}. Those of the controller override the system's own. */
export interface ErrorBudgetOptions extends Omit<ControllerOptions, "iterations"> {
  /** The standard error to aim for, relative to each total; 0.01 by default. The time grows as its inverse square. */
  accuracy?: number;
  /** Chooses the probes and the nodes of the integrals; 0 by default. */
  seed?: number;
  /** Asks for the error and the Strehl ratio over the field. */
  map?: boolean | FieldMapOptions;
  /** Asks for the tomographic error against a layer's altitude: at these, in metres, or over the profile's range. */
  altitudes?: boolean | readonly number[];
  /** Is told, as the work goes on, what it has come to. */
  onProgress?: (stage: string) => void;
}

/** A target's errors, in metres rms of optical path over the pupil. */
export interface TargetBudget {
  /** Where it is. */
  readonly directionArcsec: Pair;
  /** The four parts in quadrature. */
  readonly total: number;
  /**
   * What a loop without noise or lag would leave, beyond the fitting error: turbulence that the sensors do not see or
   * cannot place, their aliasing, and what shared mirrors give up for other directions.
   */
  readonly tomography: number;
  /** The sensors' noise, as the estimate, the fit and the loop's filter pass it on. */
  readonly noise: number;
  /** What no command to its finest mirror could remove. */
  readonly fitting: number;
  /** What the wind adds during the loop's lag, after any prediction. */
  readonly delay: number;
  /** The standard error of `total`, which comes from random probes. */
  readonly standardError: number;
  /** The Strehl ratio of a long exposure. */
  readonly strehl: number;
  /** Its wavelength, in metres. */
  readonly wavelength: number;
}

/** Performance over a square field. */
export interface FieldMap {
  /** The directions along x, and along y. */
  readonly axisArcsec: Float64Array;
  /** The total error `[y, x]`, in metres rms. */
  readonly total: NdArray;
  /** The Strehl ratio `[y, x]`. */
  readonly strehl: NdArray;
  /** The first target's wavelength, which the map takes. */
  readonly wavelength: number;
}

/** The vertical error distribution (Ono et al. 2018, Eq. 40). */
export interface AltitudeErrors {
  /** In metres, at zenith. */
  readonly altitudes: Float64Array;
  /** `[target, altitude]`: the tomographic error, in metres rms, if all the turbulence lay at that altitude. */
  readonly tomography: NdArray;
}

/** What {@link errorBudget} finds. */
export interface ErrorBudget {
  /** The method of the controller's estimate. */
  readonly method: Method;
  /** The modes that the errors and Strehl ratios leave out. */
  readonly removedModes: readonly ("piston" | Mode)[];
  /** Sentences on anything that was assumed beyond the system as given. */
  readonly notes: readonly string[];
  /** In the system's order. */
  readonly targets: readonly TargetBudget[];
  /** If `map` asked for it. */
  readonly map?: FieldMap;
  /** If `altitudes` asked for it. */
  readonly byAltitude?: AltitudeErrors;
}
