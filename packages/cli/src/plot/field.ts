// Maps of a field in the plane, given on triangles or on a grid.
import type { NdArray } from "@ao/core";
import { checkLength } from "@ao/core/internal";
import type { Axis } from "./axes.js";
import type { Panel } from "./figure.js";
import { colourBar, extent, mapPanel, sequentialScale, signedScale } from "./map.js";
import { disc, INK } from "./svg.js";

/** A field on these has a value at each vertex, or one in each cell. */
export interface Triangles {
  /** (vertices, 2). */
  readonly points: NdArray;
  /** (cells, 3). */
  readonly cells: NdArray<Int32Array>;
}

/** A field on this has its values in [y, x] order, each drawn as a box around its point. */
export interface PointGrid {
  readonly shape: readonly [rows: number, columns: number];
  /** [x, y] of the first point. */
  readonly origin: readonly [number, number];
  readonly spacing: readonly [number, number];
}

export interface Field {
  readonly title: string;
  /** NaN is left blank. */
  readonly values: ArrayLike<number>;
  /** Points to mark on this map, as x, y, x, y. */
  readonly markers?: ArrayLike<number>;
}

export interface FieldStyle {
  /** The quantity and its unit, for the colour bar. */
  readonly label: string;
  /** Whether the colours diverge from zero. */
  readonly signed?: boolean;
  /** The ends of the colour bar. By default it spans all the fields. */
  readonly range?: Axis["range"];
  /** The unit of x and y. */
  readonly unit?: string;
  /** For each value, whether it is drawn. */
  readonly mask?: ArrayLike<number | boolean>;
  /** The longer side of a map, in points. */
  readonly size?: number;
}

type Box = readonly [x: Axis["range"], y: Axis["range"]];

const SIZE = 200;
const SAMPLES_PER_POINT = 2;
/** In barycentric coordinates, so that a sample on an edge is not lost to rounding. */
const EDGE_TOLERANCE = 1e-9;

function boxOf(domain: Triangles | PointGrid): Box {
  const along = (axis: number): Axis["range"] => {
    if ("points" in domain) return extent([domain.points.data.filter((_, at) => at % 2 === axis)]);
    const low = domain.origin[axis] - domain.spacing[axis] / 2;
    return [low, low + domain.shape[1 - axis] * domain.spacing[axis]];
  };
  return [along(0), along(1)];
}

/** The field at the centres of rows x columns pixels that fill the box, and NaN off the mesh. */
function rasterize({ points, cells }: Triangles, values: Float64Array, box: Box, shape: number[]): NdArray {
  const isNodal = values.length !== cells.shape[0] || values.length === points.shape[0];
  if (isNodal) checkLength("The field", values, points.shape[0]);
  const [rows, columns] = shape;
  const data = new Float64Array(rows * columns).fill(NaN);
  const inPixels = (vertex: number, axis: number): number =>
    ((points.data[2 * vertex + axis] - box[axis][0]) / (box[axis][1] - box[axis][0])) * shape[1 - axis] - 0.5;
  for (let cell = 0; cell < cells.shape[0]; cell++) {
    const corners = [...cells.data.subarray(3 * cell, 3 * cell + 3)];
    const [x, y] = [0, 1].map((axis) => corners.map((vertex) => inPixels(vertex, axis)));
    const [a, b, c] = corners.map((vertex) => values[isNodal ? vertex : cell]);
    const area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
    for (let row = Math.ceil(Math.min(...y)); row <= Math.max(...y); row++) {
      for (let column = Math.ceil(Math.min(...x)); column <= Math.max(...x); column++) {
        const s = ((column - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (row - y[0])) / area;
        const t = ((x[1] - x[0]) * (row - y[0]) - (column - x[0]) * (y[1] - y[0])) / area;
        if (Math.min(s, t, 1 - s - t) >= -EDGE_TOLERANCE) data[row * columns + column] = a + s * (b - a) + t * (c - a);
      }
    }
  }
  return { data, shape };
}

/** Maps of some fields, true to scale and on one colour scale, followed by its bar. */
export function fieldPanels(domain: Triangles | PointGrid, fields: readonly Field[], style: FieldStyle): Panel[] {
  const { label, signed = false, range, unit, mask, size = SIZE } = style;
  const box = boxOf(domain);
  const sides = box.map(([low, high]) => high - low);
  const [width, height] = sides.map((side) => Math.max(1, Math.round((size * side) / Math.max(...sides))));
  const [x, y] = ["x", "y"].map((name, axis) => ({ label: unit ? `${name} (${unit})` : name, range: box[axis] }));
  const shown = fields.map(({ values }) => Float64Array.from(values, (value, i) => (!mask || mask[i] ? value : NaN)));
  const scale = { ...(signed ? signedScale : sequentialScale)(label, shown), ...(range && { range }) };
  const pixelsOf = (data: Float64Array): NdArray => {
    if ("points" in domain)
      return rasterize(domain, data, box, [height * SAMPLES_PER_POINT, width * SAMPLES_PER_POINT]);
    checkLength("The field", data, domain.shape[0] * domain.shape[1]);
    return { data, shape: domain.shape };
  };
  const maps = fields.map(({ title, markers = [] }, i) =>
    mapPanel({ title, x, y, width, height }, pixelsOf(shown[i]), scale, (across, up) =>
      Array.from({ length: markers.length / 2 }, (_, k) =>
        disc(across(markers[2 * k]), up(markers[2 * k + 1]), 1.3, { fill: "white", stroke: INK, "stroke-width": 0.4 }),
      ).join(""),
    ),
  );
  return [...maps, colourBar(scale, height)];
}
