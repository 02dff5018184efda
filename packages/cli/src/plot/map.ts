import type { NdArray } from "@ao/core";
import { interpolateRdBu, interpolateViridis } from "d3-scale-chromatic";
import { type Axes, axesPanel, type Axis, border, type Scale, verticalAxis } from "./axes.js";
import type { Panel } from "./figure.js";
import { element, moved, stroke } from "./svg.js";

export interface ColourScale extends Axis {
  /** The colour at a fraction of the range. */
  colourAt(fraction: number): string;
}

/** Odd, so that the middle of a range has a level of its own. */
const LEVELS = 255;
const BAR_WIDTH = 10;

/** The least and the greatest finite value in some arrays. With none, the first exceeds the second. */
export function extent(arrays: readonly ArrayLike<number>[]): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i])) continue;
      low = Math.min(low, values[i]);
      high = Math.max(high, values[i]);
    }
  }
  return [low, high];
}

/** The same range, given some width if it has none. */
export function widened([low, high]: Axis["range"]): Axis["range"] {
  if (low > high) return [0, 1];
  const margin = Math.abs(low) / 10 || 1;
  return high - low > 1e-12 * margin ? [low, high] : [low - margin, high + margin];
}

/** Blue below zero and red above, wide enough for all these arrays. */
export function signedScale(label: string, arrays: readonly ArrayLike<number>[]): ColourScale {
  const [low, high] = extent(arrays);
  const limit = Math.max(-low, high, 0) || 1;
  return { label, range: [-limit, limit], colourAt: (fraction) => interpolateRdBu(1 - fraction) };
}

/** From dark to light, over the values of all these arrays. */
export function sequentialScale(label: string, arrays: readonly ArrayLike<number>[]): ColourScale {
  return { label, range: widened(extent(arrays)), colourAt: interpolateViridis };
}

/** Unit squares, [y, x] from the origin, as one path for each colour. NaN is left blank. */
function cells({ data, shape: [rows, columns] }: NdArray, scale: ColourScale): string {
  const [low, high] = scale.range;
  const levels = data.map((value) => Math.round(Math.min(Math.max((value - low) / (high - low), 0), 1) * (LEVELS - 1)));
  const paths = new Array<string>(LEVELS).fill("");
  for (let row = 0; row < rows; row++) {
    for (let start = 0, end = 1; start < columns; start = end++) {
      const level = levels[row * columns + start];
      while (end < columns && levels[row * columns + end] === level) end++;
      if (!Number.isNaN(level)) paths[level] += `M${start} ${row}H${end}v1H${start}z`;
    }
  }
  const filled = paths.map((d, level) => d && element("path", { d, fill: scale.colourAt(level / (LEVELS - 1)) }));
  // Smoothed edges would show as a pale mesh between the cells.
  return element("g", { "shape-rendering": "crispEdges" }, ...filled);
}

/** The path between blank cells and the others, without which a pale cell could pass for a blank one. */
function outline({ data, shape: [rows, columns] }: NdArray): string {
  const isFilled = (row: number, column: number): boolean =>
    row >= 0 && row < rows && column >= 0 && column < columns && !Number.isNaN(data[row * columns + column]);
  let path = "";
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      if (isFilled(row, column) !== isFilled(row - 1, column)) path += `M${column} ${row}h1`;
      if (isFilled(row, column) !== isFilled(row, column - 1)) path += `M${column} ${row}v1`;
    }
  }
  return path;
}

/** A [y, x] array whose cells fill the axes, with row 0 at the bottom, under whatever `overlay` draws. */
export function mapPanel(
  axes: Axes,
  values: NdArray,
  scale: ColourScale,
  overlay?: (x: Scale, y: Scale) => string,
): Panel {
  const [rows, columns] = values.shape;
  const [cellWidth, cellHeight] = [axes.width / columns, axes.height / rows];
  const transform = `translate(0 ${axes.height}) scale(${cellWidth} ${-cellHeight})`;
  const edge = stroke(outline(values), { stroke: "#666", "stroke-width": 0.4 / cellWidth, "stroke-linecap": "square" });
  return axesPanel(axes, (x, y) => element("g", { transform }, cells(values, scale), edge) + (overlay?.(x, y) ?? ""));
}

export function colourBar(scale: ColourScale, height: number): Panel {
  const [low, high] = scale.range;
  const data = Float64Array.from({ length: LEVELS }, (_, level) => low + ((high - low) * level) / (LEVELS - 1));
  const transform = `translate(0 ${height}) scale(${BAR_WIDTH} ${-height / LEVELS})`;
  const axis = verticalAxis(scale, height, "right");
  const ramp = element("g", { transform }, cells({ data, shape: [LEVELS, 1] }, scale));
  return {
    width: BAR_WIDTH,
    height,
    margin: { left: 0, right: axis.room + 6, top: 0, bottom: 0 },
    svg: ramp + border(BAR_WIDTH, height) + moved(BAR_WIDTH, 0, axis.svg),
  };
}
