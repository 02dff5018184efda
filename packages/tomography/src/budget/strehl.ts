// The long-exposure Strehl ratio, as the integral of the pupil's transfer function times exp(−D/2), where D is the
// residual's structure function, averaged over the pupil and over angle. Maréchal's exp(−σ²) is the case of white
// error; a tilt or a broad halo leaves more light in the core.
import { convolve } from "@ao/fft";
import type { PupilSpace } from "./probes.js";

/** Errors are binned by spatial frequency, from that of a tilt in band 0 to the last, beyond which all is white. */
export const BANDS = 32;
const BANDS_PER_OCTAVE = 3;
/** In cycles across the pupil. */
const LOWEST = 0.125;

/** The band of a frequency, given in cycles across the pupil. */
export const bandOf = (cycles: number): number =>
  Math.max(0, Math.min(BANDS - 1, Math.round(BANDS_PER_OCTAVE * Math.log2(cycles / LOWEST))));

/** That of the wave with the mean square gradient of Zernike's polynomials of degree n, 8 n (n + 1) (n + 2) / 3D². */
export const bandOfDegree = (n: number): number =>
  n === 1 ? 0 : bandOf(Math.sqrt((8 * n * (n + 1) * (n + 2)) / 3) / (2 * Math.PI));

/** To 1e-3. */
function besselJ0(x: number): number {
  if (x > 12) return Math.sqrt(2 / (Math.PI * x)) * Math.cos(x - Math.PI / 4 - 1 / (8 * x));
  let sum = 0;
  for (let k = 0; k < 6; k++) sum += Math.cos(x * Math.sin((Math.PI * (k + 0.5)) / 12));
  return sum / 6;
}

/** The share of the pairs of the pupil's points that lie each whole number of samples apart. */
function separations({ size, root }: PupilSpace): Float64Array {
  const light = root.map((value) => value * value);
  const shape = [size, size];
  const { data } = convolve({ data: light, shape }, { data: light.slice().reverse(), shape });
  const shares = new Float64Array(2 * size);
  for (let y = 1 - size, i = 0; y < size; y++) {
    for (let x = 1 - size; x < size; x++) shares[Math.round(Math.sqrt(x * x + y * y))] += data[i++];
  }
  return shares;
}

/** Makes the function from an error's variance in each band, in m², to its Strehl ratio at a wavelength. */
export function strehlModel(pupil: PupilSpace): (bands: Float64Array, wavelength: number) => number {
  const shares = separations(pupil);
  // Half the structure function of each band, for a unit variance over the pupil.
  const shapes = Array.from({ length: BANDS }, (_, band) => {
    const wavenumber = (2 * Math.PI * LOWEST * 2 ** (band / BANDS_PER_OCTAVE)) / pupil.size;
    const shape = shares.map((_, distance) => 1 - besselJ0(wavenumber * distance));
    const mean = shape.reduce((sum, value, distance) => sum + value * shares[distance], 0);
    return shape.map((value) => value / mean);
  });
  return (bands, wavelength) => {
    const scale = ((2 * Math.PI) / wavelength) ** 2;
    const ratio = shares.reduce((sum, share, distance) => {
      const exponent = shapes.reduce((total, shape, band) => total + bands[band] * shape[distance], 0);
      return sum + share * Math.exp(-scale * exponent);
    }, 0);
    return Math.max(0, Math.min(1, ratio));
  };
}
