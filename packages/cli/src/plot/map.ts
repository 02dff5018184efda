import type { NdArray } from "@ao/core";
import { interpolateRdBu } from "d3-scale-chromatic";
import { type Axes, axesPanel, type Axis, border, verticalAxis } from "./axes.js";
import type { Panel } from "./figure.js";
import { element, moved, stroke } from "./svg.js";

export interface ColourScale extends Axis {
  /** The colour at a fraction of the range. */
  colourAt(fraction: number): string;
}

/** Odd, so that the middle of a range has a level of its own. */
const LEVELS = 255;
const BAR_WIDTH = 10;

/** Blue below zero and red above, wide enough for all these arrays. */
export function signedScale(label: string, arrays: readonly NdArray[]): ColourScale {
  let limit = 0;
  for (const { data } of arrays) for (const value of data) if (Math.abs(value) > limit) limit = Math.abs(value);
  limit ||= 1;
  return { label, range: [-limit, limit], colourAt: (fraction) => interpolateRdBu(1 - fraction) };
}

/** Unit squares, [y, x] from the origin, as one path for each colour. NaN is left blank. */
function cells({ data, shape: [, columns] }: NdArray, scale: ColourScale): string {
  const [low, high] = scale.range;
  const paths = new Array<string>(LEVELS).fill("");
  data.forEach((value, index) => {
    if (Number.isNaN(value)) return;
    const level = Math.round(Math.min(Math.max((value - low) / (high - low), 0), 1) * (LEVELS - 1));
    paths[level] += `M${index % columns} ${Math.floor(index / columns)}h1v1h-1z`;
  });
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

/** A [y, x] array whose cells fill the axes, with row 0 at the bottom. */
export function mapPanel(axes: Axes, values: NdArray, scale: ColourScale): Panel {
  const [rows, columns] = values.shape;
  const [cellWidth, cellHeight] = [axes.width / columns, axes.height / rows];
  const transform = `translate(0 ${axes.height}) scale(${cellWidth} ${-cellHeight})`;
  const edge = stroke(outline(values), { stroke: "#666", "stroke-width": 0.4 / cellWidth, "stroke-linecap": "square" });
  return axesPanel(axes, () => element("g", { transform }, cells(values, scale), edge));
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
