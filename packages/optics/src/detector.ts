// The noise of a centre of gravity on a Gaussian spot (Rousset 1999; Thomas et al. 2006).
import type { Detector } from "./system.js";
import { ARCSEC } from "./units.js";

/** The variances of a slope in a fully lit subaperture, in rad². */
export interface DetectorNoise {
  /** It grows as one over the light. */
  readonly photon: number;
  /** It grows as one over the light's square. */
  readonly read: number;
}

/** What sets the spot's size when the file does not. */
export interface SpotScales {
  /** The subaperture's side. */
  readonly side: number;
  /** Fried's parameter at 500 nm along the line of sight; infinite for a spot that the mirrors have sharpened. */
  readonly r0: number;
}

const SODIUM = 589e-9;
const VARIANCE_PER_WIDTH_SQUARED = 1 / (8 * Math.LN2);
/** A subaperture that a mask keeps is taken to get at least this share of full light. */
const LEAST_LIGHT = 0.1;

/** The full width at half maximum, in radians, of the seeing disc or of a square's diffraction, whichever is wider. */
export function naturalSpot(wavelength: number, { side, r0 }: SpotScales): number {
  return wavelength * Math.max(0.976 / (r0 * (wavelength / 500e-9) ** (6 / 5)), 0.886 / side);
}

export function detectorNoise(detector: Detector, scales: SpotScales): DetectorNoise {
  const { photons, wavelength = SODIUM, readNoise = 0, pixelArcsec = 0, excessNoise = 1, spotArcsec } = detector;
  const spot = spotArcsec === undefined ? naturalSpot(wavelength, scales) : spotArcsec * ARCSEC;
  const pixel = pixelArcsec * ARCSEC;
  // A photon is placed at its pixel's centre, which adds the variance of a uniform error.
  const photon = (excessNoise * (VARIANCE_PER_WIDTH_SQUARED * spot ** 2 + pixel ** 2 / 12)) / photons;
  if (readNoise === 0) return { photon, read: 0 };
  const window = (detector.pixels ?? Math.max(2, Math.ceil((2 * spot) / pixel))) ** 2;
  return { photon, read: (((readNoise * pixel) / photons) ** 2 * window * (window - 1)) / 12 };
}

/** How many times a fully lit subaperture's variance one has that gets this share of the light. */
export function dimming({ photon, read }: DetectorNoise, lit: number): number {
  const light = Math.max(lit, LEAST_LIGHT);
  return (photon / light + read / light ** 2) / (photon + read);
}
