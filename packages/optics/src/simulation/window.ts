// The part of an endless screen that is held in memory. It follows the beams upwind, a strip at a time.
import { InputError } from "@ao/core";
import type { Pair } from "../system.js";
import { createSheet, type Sheet, type SimulationKernels } from "./kernels.js";

/** A rectangle, in samples of a screen. */
export interface Box {
  readonly low: Pair;
  readonly high: Pair;
}

export interface Window {
  /** The screen's coefficients, less a piston that keeps float32's digits for what varies. */
  readonly sheet: Sheet;
  /** The column and the row of the screen at which it starts. */
  readonly origin: Pair;
  /** Makes it cover its box, moved by so many samples. */
  follow(x: number, y: number): void;
}

/** The coefficients beyond a point that a reading may touch, and one for rounding. */
const BORDER = 6;
/** The spare samples upwind. A narrower strip would spend most of its time on the filters' reach. */
const STRIP = 32;
/** The rows drawn at once, which bounds the scratch memory. */
const BAND = 128;

/** In samples. Beyond it, float64 cannot place a beam between them. */
const FARTHEST = 2 ** 46;

/** `drift` is the way in which the box will move. */
export function createWindow(kernels: SimulationKernels, screen: number, { low, high }: Box, drift: Pair): Window {
  const { exports } = kernels;
  const needed = [0, 1].map((axis) => Math.ceil(high[axis] - low[axis]) + 2 * BORDER);
  const spare = drift.map((speed) => Math.round((STRIP * Math.abs(speed)) / (Math.hypot(...drift) || 1)));
  const sheet = createSheet(kernels, needed[0] + spare[0], needed[1] + spare[1]);
  const { columns, rows, stride } = sheet;
  const origin = [Infinity, Infinity];
  let piston = 0;

  function draw(left: number, bottom: number, width: number, height: number): void {
    for (let row = bottom; width > 0 && row < bottom + height; row += BAND) {
      const band = Math.min(BAND, bottom + height - row);
      const out = sheet.pointer + 4 * (row * stride + left);
      exports.drawScreen(screen, origin[0] + left, origin[1] + row, width, band, piston, out, stride);
    }
  }

  function moveTo(x: number, y: number): void {
    if (!(Math.hypot(x, y) < FARTHEST)) {
      const found = `A beam meets a layer ${Math.hypot(x, y).toExponential(0)} samples from the start of its screen`;
      throw new InputError(
        `${found}, expected under ${FARTHEST.toExponential(0)}; check the winds and the frame rate.`,
      );
    }
    const [right, up] = [x - origin[0], y - origin[1]];
    const before = piston;
    [origin[0], origin[1]] = [x, y];
    piston = exports.coefficientAt(screen, x + (columns >> 1), y + (rows >> 1));
    if (Math.abs(right) >= columns || Math.abs(up) >= rows) return draw(0, 0, columns, rows);

    // What wraps round the ends of rows lands in the strips, which are drawn afresh.
    const shift = up * stride + right;
    const values = sheet.values().copyWithin(Math.max(-shift, 0), Math.max(shift, 0));
    const change = before - piston;
    for (let i = 0; i < values.length; i++) values[i] += change;
    draw(0, up > 0 ? rows - up : 0, columns, Math.abs(up));
    draw(right > 0 ? columns - right : 0, Math.max(-up, 0), Math.abs(right), rows - Math.abs(up));
  }

  return {
    sheet,
    origin,
    follow(x, y) {
      const left = Math.floor(low[0] + x) - BORDER + 1;
      const bottom = Math.floor(low[1] + y) - BORDER + 1;
      const isInside =
        left >= origin[0] && left <= origin[0] + spare[0] && bottom >= origin[1] && bottom <= origin[1] + spare[1];
      if (!isInside) moveTo(drift[0] < 0 ? left - spare[0] : left, drift[1] < 0 ? bottom - spare[1] : bottom);
    },
  };
}
