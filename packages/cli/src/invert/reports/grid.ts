// A regular grid over part of a mesh, for those who would rather have an array.
import type { NdArray } from "@ao/core";
import { type Box, type Range, rasterize, type Triangles } from "../../raster.js";

export interface Grid {
  /** Rising, at whole multiples of the spacing. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** A field at the points, as [y, x], and NaN off the mesh. */
  sample(values: Float64Array): NdArray;
}

/** The fewest spacings along the longer side. Rounding the spacing down makes up to 2.5 times as many. */
const LEAST_STEPS = 100;

/** A grid of squares that covers a box, with a spacing of 1, 2 or 5 times a power of ten. */
export function gridOver(mesh: Triangles, box: Box): Grid {
  const widest = Math.max(...box.map(([low, high]) => high - low)) / LEAST_STEPS;
  const power = Math.floor(Math.log10(widest));
  const digit = [5, 2].find((digit) => digit * 10 ** power <= widest) ?? 1;
  const spacing = Number(`${digit}e${power}`);
  const [x, y] = box.map(([low, high]) => {
    const [first, last] = [Math.floor(low / spacing), Math.ceil(high / spacing)];
    // Through text, so that 3 x 0.1 is 0.3.
    return Float64Array.from({ length: last - first + 1 }, (_, i) => Number(`${(first + i) * digit}e${power}`));
  });
  const edges = (centres: Float64Array): Range => [centres[0] - spacing / 2, centres[centres.length - 1] + spacing / 2];
  return { x, y, sample: (values) => rasterize(mesh, values, [edges(x), edges(y)], [y.length, x.length]) };
}
