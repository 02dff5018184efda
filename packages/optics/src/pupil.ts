import { InputError, type NdArray, type NumericArray } from "@ao/core";
import { checkArray, checkInteger, describe } from "@ao/core/internal";

/** The area of a centred disc between the axes and (x, y); it is odd in each. */
function quadrantArea(x: number, y: number, radius: number): number {
  const width = Math.min(Math.abs(x), radius);
  const height = Math.min(Math.abs(y), radius);
  if (width === 0 || height === 0) return 0;
  const arc = (at: number): number => Math.sqrt(radius * radius - at * at);
  const underArc = (at: number): number => (at * arc(at) + radius * radius * Math.asin(at / radius)) / 2;
  const flat = Math.min(width, arc(height));
  return Math.sign(x * y) * (flat * height + underArc(width) - underArc(flat));
}

/** The area of a centred disc within the unit square whose least corner is (x, y). */
export function litArea(x: number, y: number, radius: number): number {
  const strip = (top: number): number => quadrantArea(x + 1, top, radius) - quadrantArea(x, top, radius);
  return strip(y + 1) - strip(y);
}

/**
 * Which of the n x n subapertures across an annular pupil are at least half lit, as 0 and 1.
 * `obscuration` is the hole's diameter as a fraction of the pupil's.
 */
export function subapertureMask(subapertures: number, obscuration = 0): NdArray<Uint8Array> {
  checkInteger("subapertures", subapertures, 1);
  if (!(obscuration >= 0 && obscuration < 1)) {
    throw new InputError(`obscuration is ${describe(obscuration)}, expected a number from 0 to below 1.`);
  }
  const radius = subapertures / 2;
  const data = Uint8Array.from({ length: subapertures ** 2 }, (_, index) => {
    const x = (index % subapertures) - radius;
    const y = Math.floor(index / subapertures) - radius;
    return litArea(x, y, radius) - litArea(x, y, obscuration * radius) >= 0.5 ? 1 : 0;
  });
  return { data, shape: [subapertures, subapertures] };
}

/** Which corners touch a valid subaperture: the points at which a wavefront is given. */
export function cornerMask(mask: NdArray<NumericArray>): NdArray<Uint8Array> {
  checkArray("mask", mask, 2);
  const [rows, columns] = mask.shape;
  const data = new Uint8Array((rows + 1) * (columns + 1));
  for (let index = 0; index < mask.data.length; index++) {
    if (!mask.data[index]) continue;
    const corner = index + Math.floor(index / columns);
    data[corner] = data[corner + 1] = data[corner + columns + 1] = data[corner + columns + 2] = 1;
  }
  return { data, shape: [rows + 1, columns + 1] };
}

/** The positions of a mask's ones, row by row. */
export function validIndices(mask: Uint8Array): Int32Array {
  return Int32Array.from(mask.keys()).filter((index) => mask[index] === 1);
}
