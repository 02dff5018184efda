// A field on triangles, sampled on a regular grid.
import type { NdArray } from "@ao/core";
import { checkLength } from "@ao/core/internal";

/** A field on these has a value at each vertex, or one in each cell. */
export interface Triangles {
  /** (vertices, 2). */
  readonly points: NdArray;
  /** (cells, 3). */
  readonly cells: NdArray<Int32Array>;
}

export type Range = readonly [low: number, high: number];
export type Box = readonly [x: Range, y: Range];

/** In barycentric coordinates, so that a sample on an edge is not lost to rounding. */
const EDGE_TOLERANCE = 1e-9;
/** The same allowance in pixels, for an edge that runs along a row or a column. */
const PIXEL_TOLERANCE = 1e-6;

/** The field at the centres of rows x columns pixels that fill the box, and NaN off the mesh. */
export function rasterize({ points, cells }: Triangles, values: Float64Array, box: Box, shape: number[]): NdArray {
  const isNodal = values.length !== cells.shape[0] || values.length === points.shape[0];
  if (isNodal) checkLength("The field", values, points.shape[0]);
  const [rows, columns] = shape;
  const data = new Float64Array(rows * columns).fill(NaN);
  const inPixels = (vertex: number, axis: number): number =>
    ((points.data[2 * vertex + axis] - box[axis][0]) / (box[axis][1] - box[axis][0])) * shape[1 - axis] - 0.5;
  const covered = (places: number[], count: number): Range => [
    Math.max(0, Math.ceil(Math.min(...places) - PIXEL_TOLERANCE)),
    Math.min(count - 1, Math.max(...places) + PIXEL_TOLERANCE),
  ];
  for (let cell = 0; cell < cells.shape[0]; cell++) {
    const corners = [...cells.data.subarray(3 * cell, 3 * cell + 3)];
    const [x, y] = [0, 1].map((axis) => corners.map((vertex) => inPixels(vertex, axis)));
    const [a, b, c] = corners.map((vertex) => values[isNodal ? vertex : cell]);
    const area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
    const [[left, right], [bottom, top]] = [covered(x, columns), covered(y, rows)];
    for (let row = bottom; row <= top; row++) {
      for (let column = left; column <= right; column++) {
        const s = ((column - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (row - y[0])) / area;
        const t = ((x[1] - x[0]) * (row - y[0]) - (column - x[0]) * (y[1] - y[0])) / area;
        if (!(Math.min(s, t, 1 - s - t) >= -EDGE_TOLERANCE)) continue;
        // A constant may be infinite, as the deviation of an undetermined value is.
        data[row * columns + column] = a === b && b === c ? a : a + s * (b - a) + t * (c - a);
      }
    }
  }
  return { data, shape };
}
