// Curves, bands and scattered points, with a legend.
import { checkLength } from "@ao/core/internal";
import { schemeTableau10 } from "d3-scale-chromatic";
import { axesPanel, type Axis, type Scale } from "./axes.js";
import type { Panel } from "./figure.js";
import { KEY_END, KEY_START, legendPanel } from "./legend.js";
import { extent, widened } from "./map.js";
import { disc, element, moved, stroke } from "./svg.js";

export const MARKS = ["disc", "square", "triangle", "diamond"] as const;

export interface Series {
  /** Its entry in the legend, if it has one. */
  readonly name?: string;
  readonly x: ArrayLike<number>;
  /** A value that the axis cannot show, such as NaN, leaves a gap. */
  readonly y: ArrayLike<number>;
  /** Shades a band this far to each side of `y`. */
  readonly halfWidth?: ArrayLike<number>;
  readonly style?: "line" | "dashed" | "points" | "line-points";
  /** By default the next of the palette. */
  readonly colour?: string;
  /** Draws the points as outlines of this shape, through which a line still shows. */
  readonly mark?: (typeof MARKS)[number];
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
/** Outlines that are closer than this, in points, would merge into a smear. */
const MARK_PITCH = 3;
const OUTLINES = {
  disc: "m-1.8 0a1.8 1.8 0 1 0 3.6 0a1.8 1.8 0 1 0-3.6 0",
  square: "m-1.6-1.6h3.2v3.2h-3.2z",
  triangle: "m0-2.3l2 3.5h-4z",
  diamond: "m0-2.3l2.3 2.3l-2.3 2.3l-2.3-2.3z",
};
const BAND = { "fill-opacity": 0.25 };

export const paletteColour = (index: number): string => schemeTableau10[index % schemeTableau10.length];

function fitted(axis: Omit<Axis, "range">, arrays: readonly ArrayLike<number>[]): Axis {
  const [low, high] = widened(extent(axis.log ? arrays.map((values) => Array.from(values, Math.log)) : arrays));
  const [from, to] = [low - CLEARANCE * (high - low), high + CLEARANCE * (high - low)];
  return { ...axis, range: axis.log ? [Math.exp(from), Math.exp(to)] : [from, to] };
}

const isShown = (place?: Place): boolean => place !== undefined && place.every(Number.isFinite);

function marks(places: readonly Place[], { mark }: Series, colour: string): string {
  if (!mark) return places.map(([x, y]) => disc(x, y, 1.8, { fill: colour })).join("");
  const cellOf = (place: Place): string => place.map((at) => Math.round(at / MARK_PITCH)).join();
  const apart = [...new Map(places.map((place) => [cellOf(place), place])).values()];
  const path = apart.map((place) => `M${place.join(" ")}${OUTLINES[mark]}`).join("");
  return stroke(path, { stroke: colour, "stroke-width": 0.6 });
}

function trace(places: readonly Place[], one: Series, colour: string, marked = places): string {
  const { style = "line" } = one;
  const path = places.map((place, i) => (isShown(place) ? (isShown(places[i - 1]) ? "L" : "M") + place.join(" ") : ""));
  // A line that goes nowhere is a short dash.
  const shown = places.filter(isShown);
  if (style === "line" && shown.length > 0 && shown.every(([x]) => x === shown[0][0])) path.push("m-4 0h8");
  const pen = { stroke: colour, "stroke-width": 1.2, ...(style === "dashed" && { "stroke-dasharray": "4 2.5" }) };
  const line = style === "points" ? "" : stroke(path.join(""), pen);
  return line + (style.endsWith("points") ? marks(marked.filter(isShown), one, colour) : "");
}

/** The lower and the upper edge of a series' band, if it has one. */
const edgesOf = ({ y, halfWidth }: Series): number[][] =>
  halfWidth ? [-1, 1].map((side) => Array.from(y, (value, k) => value + side * halfWidth[k])) : [];

function drawSeries(one: Series, colour: string, across: Scale, up: Scale): string {
  const placesOf = (y: ArrayLike<number>): Place[] => Array.from(one.x, (value, k) => [across(value), up(y[k])]);
  const [lower, upper] = edgesOf(one).map(placesOf);
  const points = lower && [...lower, ...upper.reverse()].filter(isShown).join(" ");
  return (points ? element("polygon", { points, fill: colour, ...BAND }) : "") + trace(placesOf(one.y), one, colour);
}

/** A sample of how a series is drawn, for a legend. */
export function keyOf(one: Omit<Series, "x" | "y">, colour: string): string {
  const ends = [KEY_START, KEY_END].map((at): Place => [at, 0]);
  const band = element("rect", { x: KEY_START, y: -4, width: KEY_END - KEY_START, height: 8, fill: colour, ...BAND });
  return (one.halfWidth ? band : "") + trace(ends, { ...one, x: [], y: [] }, colour, [[(KEY_START + KEY_END) / 2, 0]]);
}

/** The axes span the data. The legend is to their right, where it hides nothing. */
export function linePanel({ title, x, y, series, width = 240, height = 200 }: LinePlot): Panel {
  for (const one of series) checkLength("A series' y", one.y, one.x.length);
  const colours = series.map(({ colour }, i) => colour ?? paletteColour(i));
  const [xs, ys] = [series.map((one) => one.x), series.flatMap((one) => [one.y, ...edgesOf(one)])];
  const panel = axesPanel({ title, x: fitted(x, xs), y: fitted(y, ys), width, height }, (across, up) =>
    series.map((one, i) => drawSeries(one, colours[i], across, up)).join(""),
  );
  const entries = series.flatMap((one, i) => (one.name ? [{ name: one.name, key: keyOf(one, colours[i]) }] : []));
  const legend = legendPanel(entries, height);
  const margin = { ...panel.margin, right: Math.max(panel.margin.right, legend.width) };
  return { ...panel, svg: panel.svg + moved(width, 0, legend.svg), margin };
}
