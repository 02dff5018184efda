// Curves and scattered points, with a legend.
import { checkLength } from "@ao/core/internal";
import { schemeTableau10 } from "d3-scale-chromatic";
import { axesPanel, type Axis } from "./axes.js";
import type { Panel } from "./figure.js";
import { extent, widened } from "./map.js";
import { disc, moved, stroke, text, textWidth } from "./svg.js";

export interface Series {
  /** Its entry in the legend, if it has one. */
  readonly name?: string;
  readonly x: ArrayLike<number>;
  /** A value that the axis cannot show, such as NaN, leaves a gap. */
  readonly y: ArrayLike<number>;
  readonly style?: "line" | "dashed" | "points" | "line-points";
  /** By default the next of the palette. */
  readonly colour?: string;
}

export interface LinePlot {
  readonly title: string;
  readonly x: Omit<Axis, "range">;
  readonly y: Omit<Axis, "range">;
  readonly series: readonly Series[];
  /** In points. */
  readonly width?: number;
  readonly height?: number;
}

type Place = readonly [x: number, y: number];

/** The share of the data's span that is left clear at each end. */
const CLEARANCE = 0.04;
const LEGEND_SIZE = 9;
const LEGEND_PITCH = 13;
const KEY_START = 8;
const KEY_END = 24;
const KEY_GAP = 4;

function fitted(axis: Omit<Axis, "range">, arrays: readonly ArrayLike<number>[]): Axis {
  const [low, high] = widened(extent(axis.log ? arrays.map((values) => Array.from(values, Math.log)) : arrays));
  const [from, to] = [low - CLEARANCE * (high - low), high + CLEARANCE * (high - low)];
  return { ...axis, range: axis.log ? [Math.exp(from), Math.exp(to)] : [from, to] };
}

function trace(places: readonly Place[], { style = "line" }: Series, colour: string, marked = places): string {
  const isShown = (place?: Place): boolean => place !== undefined && place.every(Number.isFinite);
  const path = places.map((place, i) => (isShown(place) ? (isShown(places[i - 1]) ? "L" : "M") + place.join(" ") : ""));
  const pen = { stroke: colour, "stroke-width": 1.2, ...(style === "dashed" && { "stroke-dasharray": "4 2.5" }) };
  const points = style.endsWith("points") ? marked.filter(isShown) : [];
  const line = style === "points" ? "" : stroke(path.join(""), pen);
  return line + points.map(([x, y]) => disc(x, y, 1.8, { fill: colour })).join("");
}

/** The axes span the data. The legend is to their right, where it hides nothing. */
export function linePanel({ title, x, y, series, width = 240, height = 200 }: LinePlot): Panel {
  for (const one of series) checkLength("A series' y", one.y, one.x.length);
  const colours = series.map(({ colour }, i) => colour ?? schemeTableau10[i % schemeTableau10.length]);
  const [xs, ys] = [series.map((one) => one.x), series.map((one) => one.y)];
  const panel = axesPanel({ title, x: fitted(x, xs), y: fitted(y, ys), width, height }, (across, up) =>
    series
      .map((one, i) =>
        trace(
          Array.from(one.x, (value, k): Place => [across(value), up(one.y[k])]),
          one,
          colours[i],
        ),
      )
      .join(""),
  );
  const key = [KEY_START, KEY_END].map((at): Place => [at, 0]);
  let [{ svg, margin }, row] = [panel, 0.5];
  series.forEach((one, i) => {
    if (!one.name) return;
    const sample = trace(key, one, colours[i], [[(KEY_START + KEY_END) / 2, 0]]);
    const name = text(one.name, KEY_END + KEY_GAP, 0, { size: LEGEND_SIZE, anchor: "start" });
    svg += moved(width, LEGEND_PITCH * row++, sample, name);
    margin = { ...margin, right: Math.max(margin.right, KEY_END + 2 * KEY_GAP + textWidth(one.name, LEGEND_SIZE)) };
  });
  return { ...panel, svg, margin };
}
