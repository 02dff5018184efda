import { scaleLinear, scaleLog } from "d3-scale";
import type { Panel } from "./figure.js";
import { stroke, text, textWidth } from "./svg.js";

export interface Axis {
  /** The quantity and its unit. */
  readonly label: string;
  readonly range: readonly [low: number, high: number];
  readonly log?: boolean;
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

interface Tick {
  readonly value: number;
  readonly label: string;
}

const TICKS = 6;
const TICK_LENGTH = 3.5;
const TICK_SIZE = 9;
const LABEL_GAP = 10;
const MOST_DECADES = 8;

const scaleOf = ({ range, log }: Axis, from: number, to: number): Scale =>
  log ? scaleLog(range, [from, to]) : scaleLinear(range, [from, to]);

const superscript = (power: number): string =>
  String(power).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"["0123456789-".indexOf(digit)]);

/** Powers of ten: thinned where there are many, and with 2 and 5 between them where there are few. */
function logTicks([low, high]: Axis["range"]): Tick[] {
  const decades = Math.log10(high / low);
  const step = Math.ceil(decades / MOST_DECADES);
  const isPlain = low >= 1e-3 && high < 1e4;
  const ticks: Tick[] = [];
  for (let power = step * Math.floor(Math.log10(low) / step); 10 ** power <= 2 * high; power += step) {
    for (const digit of decades < 2 ? [1, 2, 5] : [1]) {
      const value = Number(`${digit}e${power}`);
      const label = isPlain ? String(value) : `${digit > 1 ? `${digit}·` : ""}10${superscript(power)}`;
      if (value >= low && value <= high) ticks.push({ value, label });
    }
  }
  return ticks;
}

function ticksOf({ range, log }: Axis, count = TICKS): Tick[] {
  const powers = log ? logTicks(range) : [];
  if (powers.length >= 2) return powers;
  const scale = scaleLinear().domain(range);
  const largest = Math.max(...range.map(Math.abs));
  // Map coordinates are large, but differ only in their last digits.
  const isLarge = largest >= 1e6 && range[1] - range[0] > largest / 100;
  const format = scale.tickFormat(count, isLarge || largest < 1e-3 ? "~e" : "f");
  return scale.ticks(count).map((value) => ({ value, label: value === 0 ? "0" : format(value) }));
}

/** As many ticks as have room for their labels side by side. */
function horizontalTicks(axis: Axis, width: number): Tick[] {
  for (let count = TICKS; ; count--) {
    const ticks = ticksOf(axis, count);
    const needed = ticks.reduce((total, { label }) => total + textWidth(label, TICK_SIZE) + TICK_LENGTH, 0);
    if (needed <= width || count === 2) return ticks;
  }
}

/** An axis that grows upwards along the line x = 0, with its labels on one side, and the room that they take. */
export function verticalAxis(axis: Axis, height: number, side: "left" | "right"): { svg: string; room: number } {
  const scale = scaleOf(axis, height, 0);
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

/** Axes with y upwards, around whatever `draw` puts between them. */
export function axesPanel({ title, x, y, width, height }: Axes, draw: (x: Scale, y: Scale) => string): Panel {
  const across = scaleOf(x, 0, width);
  const ticks = horizontalTicks(x, width);
  const left = verticalAxis(y, height, "left");
  const svg = [
    draw(across, scaleOf(y, height, 0)),
    border(width, height),
    left.svg,
    stroke(ticks.map(({ value }) => `M${across(value)} ${height}v${TICK_LENGTH}`).join("")),
    ...ticks.map(({ value, label }) => text(label, across(value), height + 11, { size: TICK_SIZE })),
    text(x.label, width / 2, height + 26),
    text(title, width / 2, -10),
  ];
  return { width, height, margin: { left: left.room, right: 10, top: 20, bottom: 32 }, svg: svg.join("") };
}
