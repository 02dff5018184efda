import { scaleLinear } from "d3-scale";
import type { Panel } from "./figure.js";
import { stroke, text, textWidth } from "./svg.js";

export interface Axis {
  /** The quantity and its unit. */
  readonly label: string;
  readonly range: readonly [low: number, high: number];
}

export interface Axes {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly width: number;
  readonly height: number;
}

/** From a value to its place in the box. */
export type Scale = (value: number) => number;

const TICKS = 6;
const TICK_LENGTH = 3.5;
const TICK_SIZE = 9;
const LABEL_GAP = 10;

function ticksOf({ range }: Axis): { value: number; label: string }[] {
  const scale = scaleLinear().domain(range);
  const largest = Math.max(...range.map(Math.abs));
  const format = scale.tickFormat(TICKS, largest >= 1e6 || largest < 1e-3 ? "~e" : "f");
  return scale.ticks(TICKS).map((value) => ({ value, label: value === 0 ? "0" : format(value) }));
}

/** An axis that grows upwards along the line x = 0, with its labels on one side, and the room that they take. */
export function verticalAxis(axis: Axis, height: number, side: "left" | "right"): { svg: string; room: number } {
  const scale = scaleLinear(axis.range, [height, 0]);
  const ticks = ticksOf(axis);
  const [sign, anchor] = side === "left" ? ([-1, "end"] as const) : ([1, "start"] as const);
  const start = TICK_LENGTH + 2;
  const end = start + Math.ceil(Math.max(...ticks.map(({ label }) => textWidth(label, TICK_SIZE))));
  const svg = [
    stroke(ticks.map(({ value }) => `M0 ${scale(value)}h${sign * TICK_LENGTH}`).join("")),
    ...ticks.map(({ value, label }) => text(label, sign * start, scale(value), { size: TICK_SIZE, anchor })),
    text(axis.label, sign * (end + LABEL_GAP), height / 2, { isUpright: true }),
  ];
  return { svg: svg.join(""), room: end + 2 * LABEL_GAP };
}

export const border = (width: number, height: number): string => stroke(`M0 0h${width}v${height}H0z`);

/** Linear axes with y upwards, around whatever `draw` puts between them. */
export function axesPanel({ title, x, y, width, height }: Axes, draw: (x: Scale, y: Scale) => string): Panel {
  const across = scaleLinear(x.range, [0, width]);
  const ticks = ticksOf(x);
  const left = verticalAxis(y, height, "left");
  const svg = [
    draw(across, scaleLinear(y.range, [height, 0])),
    border(width, height),
    left.svg,
    stroke(ticks.map(({ value }) => `M${across(value)} ${height}v${TICK_LENGTH}`).join("")),
    ...ticks.map(({ value, label }) => text(label, across(value), height + 11, { size: TICK_SIZE })),
    text(x.label, width / 2, height + 26),
    text(title, width / 2, -10),
  ];
  return { width, height, margin: { left: left.room, right: 10, top: 20, bottom: 32 }, svg: svg.join("") };
}
