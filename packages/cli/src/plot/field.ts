// Maps of a field in the plane, given on triangles or on a grid.
import type { NdArray } from "@ao/core";
import { checkLength } from "@ao/core/internal";
import { type Box, type Range, rasterize, type Triangles } from "../raster.js";
import type { Axis } from "./axes.js";
import type { Panel } from "./figure.js";
import { colourBar, extent, mapPanel, sequentialScale, signedScale } from "./map.js";
import { disc, INK, stroke } from "./svg.js";
import { drawWells, type MapWell } from "./wells.js";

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
  /** What the two coordinates are called, if not x and y. */
  readonly axes?: readonly string[];
  /** For each value, whether it is drawn. */
  readonly mask?: ArrayLike<number | boolean>;
  /** The longer side of a map, in points. */
  readonly size?: number;
  /** The part of a mesh to show. The colour bar then spans that part alone. */
  readonly box?: Box;
  /** Wells to mark and name on every map. */
  readonly wells?: readonly MapWell[];
  /** Lines to draw on every map, such as faults, each as x, y, x, y. */
  readonly lines?: readonly ArrayLike<number>[];
}

const SIZE = 200;
const SAMPLES_PER_POINT = 2;

export function boxOf(domain: Triangles | PointGrid): Box {
  const along = (axis: number): Axis["range"] => {
    if ("points" in domain) return extent([domain.points.data.filter((_, at) => at % 2 === axis)]);
    const low = domain.origin[axis] - domain.spacing[axis] / 2;
    return [low, low + domain.shape[1 - axis] * domain.spacing[axis]];
  };
  return [along(0), along(1)];
}

/** The part of a box that lies within another. */
export function cropped(box: Box, within: Box): Box {
  const [x, y] = box.map(([low, high], axis): Range => [
    Math.max(low, within[axis][0]),
    Math.min(high, within[axis][1]),
  ]);
  return [x, y];
}

/** Maps of some fields, true to scale and on one colour scale, followed by its bar. */
export function fieldPanels(domain: Triangles | PointGrid, fields: readonly Field[], style: FieldStyle): Panel[] {
  const { label, signed = false, range, unit, mask, size = SIZE, wells = [], lines = [] } = style;
  const isCropped = style.box !== undefined && "points" in domain;
  const box = isCropped ? cropped(style.box, boxOf(domain)) : boxOf(domain);
  const sides = box.map(([low, high]) => high - low);
  const [width, height] = sides.map((side) => Math.max(1, Math.round((size * side) / Math.max(...sides))));
  const [x, y] = (style.axes ?? ["x", "y"]).map((name, axis) => ({
    label: unit ? `${name} (${unit})` : name,
    range: box[axis],
  }));
  const shown = fields.map(({ values }) => Float64Array.from(values, (value, i) => (!mask || mask[i] ? value : NaN)));
  const pixels = shown.map((data): NdArray => {
    if ("points" in domain)
      return rasterize(domain, data, box, [height * SAMPLES_PER_POINT, width * SAMPLES_PER_POINT]);
    checkLength("The field", data, domain.shape[0] * domain.shape[1]);
    return { data, shape: domain.shape };
  });
  const spanned = isCropped ? pixels.map(({ data }) => data) : shown;
  const scale = { ...(signed ? signedScale : sequentialScale)(label, spanned), ...(range && { range }) };
  const maps = fields.map(({ title, markers = [] }, i) =>
    mapPanel({ title, x, y, width, height }, pixels[i], scale, (across, up) => {
      const placesOf = (pairs: ArrayLike<number>): number[][] =>
        Array.from({ length: pairs.length / 2 }, (_, k) => [across(pairs[2 * k]), up(pairs[2 * k + 1])]);
      const path = lines.map((line) => `M${placesOf(line).join("L")}`).join("");
      return [
        path && stroke(path, { stroke: "white", "stroke-width": 2.4 }) + stroke(path, { "stroke-width": 1.2 }),
        ...placesOf(markers).map(([a, b]) => disc(a, b, 1.3, { fill: "white", stroke: INK, "stroke-width": 0.4 })),
        drawWells(wells, across, up, [width, height]),
      ].join("");
    }),
  );
  return [...maps, colourBar(scale, height)];
}
