// Most designs are unchanged by a half turn, which takes each laser to the opposite one, reverses the order of the
// points and of the lenslets, and negates the slopes. The equations then part into those for even and for odd
// wavefronts, each of half the size, which together take a quarter of the work.
import type { NdArray } from "@ao/core";
import { transpose } from "@ao/linalg";
import type { PyTomoAoParameters } from "@ao/optics/internal";

/** The targets are always symmetric. */
export function isSymmetric({ asterism: { nLGS }, wfs }: PyTomoAoParameters): boolean {
  const opposite = (laser: number): number => (laser + nLGS / 2) % nLGS;
  const cells = wfs.validLLMap.flat();
  return (
    nLGS % 2 === 0 &&
    cells.every((cell, k) => cell === cells[cells.length - 1 - k]) &&
    wfs.wfsLensletsRotation.every((angle, k, all) => angle === all[opposite(k)]) &&
    wfs.wfsLensletsOffset.every((offsets) => offsets.every((offset, k) => offset === -offsets[opposite(k)]))
  );
}

/** For each slope of the first half of the lasers, its image's place among those of the second half. */
export const slopeImages = (size: number, lenslets: number): Int32Array =>
  Int32Array.from({ length: size }, (_, slope) => slope + lenslets - 1 - 2 * (slope % lenslets));

/**
 * From the lower blocks of the first half's covariance with itself and with the second half, those of the even and the
 * odd slopes, in their place.
 */
export function splitSlopes(even: NdArray, odd: NdArray, images: Int32Array): void {
  const size = images.length;
  for (let start = 0, row = 0; row < size; row++, start += size) {
    const across = odd.data.slice(start, start + size);
    for (let column = 0; column <= row; column++) {
      const own = even.data[start + column];
      even.data[start + column] = own - across[images[column]];
      odd.data[start + column] = own + across[images[column]];
    }
  }
}

/** Half the sum (`sign` 1) or the difference (−1) of each column and its image, for the first half of the points. */
export function foldPoints({ data, shape: [rows, points] }: NdArray, sign: number): NdArray {
  const half = Math.ceil(points / 2);
  const folded = new Float64Array(rows * half);
  for (let row = 0; row < rows; row++) {
    const [first, last] = [row * points, (row + 1) * points - 1];
    for (let k = 0; k < half; k++) folded[row * half + k] = (data[first + k] + sign * data[last - k]) / 2;
  }
  return { data: folded, shape: [rows, half] };
}

/** R, from the solutions of the even and the odd equations. */
export function unfold(solutions: readonly NdArray[], images: Int32Array, points: number): NdArray {
  const [even, odd] = solutions.map((solution) => transpose(solution).data);
  const size = images.length;
  const data = new Float64Array(points * 2 * size);
  for (let point = 0; point < points / 2; point++) {
    const [own, image] = [point * 2 * size, (points - 1 - point) * 2 * size];
    for (let slope = 0, at = point * size; slope < size; slope++, at++) {
      const sum = even[at] + odd[at];
      const difference = even[at] - odd[at];
      data[own + slope] = sum;
      data[image + slope] = difference;
      data[own + size + images[slope]] = -difference;
      data[image + size + images[slope]] = -sum;
    }
  }
  return { data, shape: [points, 2 * size] };
}
