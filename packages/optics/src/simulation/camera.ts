// Images of a point source: the squared modulus of the Fourier transform of the field in the pupil.
import { complexFft, fftShift, nextFastLength } from "@ao/fft";
import { ARCSEC } from "../units.js";
import type { Aperture } from "./aperture.js";
import type { PointSpreadFunction } from "./api.js";

/** One long exposure. */
export interface Plate {
  /** Adds the image of a field, which is complex and laid out as the aperture's weights are. */
  expose(field: Float32Array): void;
  /** The mean of so many images. */
  develop(frames: number): PointSpreadFunction;
}

/** Makes a function that makes plates, which share one transform. The padding gives two pixels or more to λ / D. */
export function createCamera({ size, pitch, weights }: Aperture): (wavelength: number) => Plate {
  const side = nextFastLength(2 * size);
  const plan = complexFft([side, side], { precision: "float32" });
  const padded = new Float32Array(plan.signalLength);
  const image = new Float32Array(plan.spectrumLength);
  return (wavelength) => {
    const sum = new Float64Array(side * side);
    return {
      expose(field) {
        for (let row = 0; row < size; row++) {
          const start = 2 * row * weights.stride;
          padded.set(field.subarray(start, start + 2 * size), 2 * row * side);
        }
        plan.forward(padded, image);
        for (let i = 0; i < sum.length; i++)
          sum[i] += image[2 * i] * image[2 * i] + image[2 * i + 1] * image[2 * i + 1];
      },
      develop(frames) {
        const { data } = fftShift({ data: sum.map((value) => value / frames), shape: [side, side] });
        return { data, shape: [side, side], pixelArcsec: wavelength / (side * pitch) / ARCSEC };
      },
    };
  };
}
