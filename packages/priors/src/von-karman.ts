import { InputError } from "@ao/core";
import { checkOptions, checkPositive } from "@ao/core/internal";
import { decorrelation, GAMMA_5_6 } from "./decorrelation.js";

/** The strength and the extent of turbulence. */
export interface VonKarmanOptions {
  /** Fried's parameter at 500 nm, in metres. */
  r0: number;
  /** The outer scale L0, in metres. */
  outerScale: number;
}

/** The second-order statistics of optical path through turbulence. They do not depend on the wavelength. */
export interface VonKarman {
  /** The variance at a point, in m². */
  readonly variance: number;
  /** The covariance of two points `distance` metres apart, in m². */
  covariance(distance: number): number;
  /** The mean square difference of two points `distance` metres apart, in m². It keeps its digits at any outer scale. */
  structureFunction(distance: number): number;
  /** The two-dimensional power spectral density at `frequency` cycles per metre, in m⁴. */
  spectrum(frequency: number): number;
}

const GAMMA_6_5 = 0.9181687423997608;
const GAMMA_11_6 = (5 / 6) * GAMMA_5_6;
/** 0.0229; Ono et al. (2018), Eq. 45, misprint it as 0.029. */
const SPECTRUM_CONSTANT = (((24 / 5) * GAMMA_6_5) ** (5 / 6) * GAMMA_11_6 ** 2) / (2 * Math.PI ** (11 / 3));
const METRES_PER_RADIAN = 500e-9 / (2 * Math.PI);

/** The structure function of optical path without an outer scale, in m²: 6.88 (r / r0)^(5/3) rad² at 500 nm. */
export function kolmogorov(r0: number): (distance: number) => number {
  checkPositive("r0", r0);
  return (distance) => 2 * ((24 / 5) * GAMMA_6_5) ** (5 / 6) * (distance / r0) ** (5 / 3) * METRES_PER_RADIAN ** 2;
}

/** Von Kármán turbulence: Kolmogorov's, levelled off beyond an outer scale. */
export function vonKarman(options: VonKarmanOptions): VonKarman {
  checkOptions(options, ["r0", "outerScale"]);
  const { r0, outerScale } = options;
  checkPositive("r0", r0);
  checkPositive("outerScale", outerScale);
  const strength = SPECTRUM_CONSTANT * r0 ** (-5 / 3) * METRES_PER_RADIAN ** 2;
  const variance = ((6 * Math.PI) / 5) * strength * outerScale ** (5 / 3);
  if (!(variance > 0 && variance < Infinity)) {
    throw new InputError(
      `r0 ${r0} and outerScale ${outerScale} give a variance of ${variance}, expected a finite, positive one.`,
    );
  }
  const wavenumber = (2 * Math.PI) / outerScale;
  const cutoffSquared = outerScale ** -2;
  return {
    variance,
    covariance: (distance) => variance * (1 - decorrelation(wavenumber * Math.abs(distance))),
    structureFunction: (distance) => 2 * variance * decorrelation(wavenumber * Math.abs(distance)),
    spectrum: (frequency) => strength * (frequency * frequency + cutoffSquared) ** (-11 / 6),
  };
}
