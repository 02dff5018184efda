// Where each slope is in a file. The flags alone set the order; the shape only tells whole grids from packed slopes.
import { InputError } from "@ao/core";
import { formatShape, sizeOf } from "@ao/core/internal";
import type { Grid } from "@ao/optics/internal";
import { listed } from "../wording.js";

/** The flags that a file's shape cannot vouch for. */
export interface Order {
  /** A flat frame holds x0, y0, x1, y1, … */
  interleaved?: boolean;
  /** Subapertures are counted down columns. */
  columnMajor?: boolean;
}

export interface LayoutFlags extends Order {
  /** Grids are (n, n, 2). */
  xyLast?: boolean;
  /** The frame axis is the last. */
  framesLast?: boolean;
}

/** One way to hold a frame. */
interface Form {
  readonly shape: readonly number[];
  /** Whether invalid subapertures are left out. */
  readonly isPacked: boolean;
  /** Whether each x is followed by its y. */
  readonly isPaired: boolean;
}

export interface Layout extends Form {
  /** None if the file is one frame. */
  readonly frameAxis?: "first" | "last";
}

/** The flags that bear on the shape. */
const SHAPE_FLAGS = { xyLast: "--xy-last", framesLast: "--frames-last", interleaved: "--interleaved" } as const;
type ShapeFlag = keyof typeof SHAPE_FLAGS;

function formsOf(sensors: readonly Grid[], { interleaved = false, xyLast = false }: LayoutFlags): Form[] {
  const forms: Form[] = [];
  const n = sensors[0].size;
  // A flag that could have no effect on a form rules it out, so that it is never silently ignored.
  if ((xyLast || !interleaved) && sensors.every(({ size }) => size === n)) {
    const grid = xyLast ? [n, n, 2] : [2, n, n];
    if (sensors.length === 1) forms.push({ shape: grid, isPacked: false, isPaired: xyLast });
    forms.push({ shape: [sensors.length, ...grid], isPacked: false, isPaired: xyLast });
  }
  if (interleaved || !xyLast) {
    const packed = sensors.reduce((sum, { valid }) => sum + 2 * valid.length, 0);
    const whole = sensors.reduce((sum, { size }) => sum + 2 * size * size, 0);
    forms.push({ shape: [packed], isPacked: true, isPaired: interleaved });
    if (whole > packed) forms.push({ shape: [whole], isPacked: false, isPaired: interleaved });
  }
  return forms;
}

export const areEqual = (a: readonly number[], b: readonly number[]): boolean =>
  a.length === b.length && a.every((length, axis) => length === b[axis]);

function findLayout(shape: readonly number[], sensors: readonly Grid[], flags: LayoutFlags): Layout | undefined {
  const forms = formsOf(sensors, flags);
  const frameShape = flags.framesLast ? shape.slice(0, -1) : shape.slice(1);
  const sequence = forms.find((form) => areEqual(form.shape, frameShape));
  if (sequence) return { ...sequence, frameAxis: flags.framesLast ? "last" : "first" };
  // A lone row or column is a vector: CSV has no other way to hold one.
  const lone = shape.length === 2 && shape.includes(1) ? [sizeOf(shape)] : shape;
  return forms.find((form) => areEqual(form.shape, lone));
}

/** The fewest changes of flags that would make a shape fit, as a phrase. */
function suggestFlags(shape: readonly number[], sensors: readonly Grid[], flags: LayoutFlags): string | undefined {
  const changes = (Object.keys(SHAPE_FLAGS) as ShapeFlag[])
    .reduce<ShapeFlag[][]>((sets, flag) => [...sets, ...sets.map((set) => [...set, flag])], [[]])
    .sort((a, b) => a.length - b.length)
    .find((set) => {
      const changed = Object.fromEntries(set.map((flag) => [flag, !flags[flag]]));
      return findLayout(shape, sensors, { ...flags, ...changed });
    });
  if (!changes) return undefined;
  // A flat frame also fits without --xy-last, but would then lose its pairing.
  if (flags.xyLast && !flags.interleaved && changes.includes("xyLast")) {
    const paired = { ...flags, interleaved: true, framesLast: changes.includes("framesLast") !== !!flags.framesLast };
    if (findLayout(shape, sensors, paired)) changes.push("interleaved");
  }
  return listed(
    changes.map((flag) => `${flags[flag] ? "without" : "with"} ${SHAPE_FLAGS[flag]}`),
    "and",
  );
}

/** The layout of a file that holds these sensors' slopes. `hint` ends the error if no flag would help. */
export function layoutOf(
  name: string,
  shape: readonly number[],
  sensors: readonly Grid[],
  flags: LayoutFlags,
  hint = "",
): Layout {
  const layout = findLayout(shape, sensors, flags);
  if (layout) return layout;
  const shapes = formsOf(sensors, flags).map((form) =>
    formatShape(flags.framesLast ? [...form.shape, "frames"] : ["frames", ...form.shape]),
  );
  const expected = listed(shapes, "or") || "one file per sensor, as --xy-last needs grids of one size";
  const suggestion = suggestFlags(shape, sensors, flags);
  const advice = suggestion ? `; it would fit ${suggestion}` : hint;
  throw new InputError(`${name} has shape ${formatShape(shape)}, expected ${expected}${advice}.`);
}

/** Whether some flags would let a file of this shape hold these sensors' slopes. */
export function couldHold(shape: readonly number[], sensors: readonly Grid[]): boolean {
  return suggestFlags(shape, sensors, {}) !== undefined;
}

/** For each valid point of a grid, its place in a list of the valid points, or of all. */
export function pointPlaces({ size, valid }: Grid, isPacked: boolean, columnMajor = false): Int32Array {
  const cells = columnMajor ? valid.map((index) => (index % size) * size + Math.floor(index / size)) : valid;
  if (!isPacked) return cells;
  const ranks = new Int32Array(size * size);
  cells.toSorted().forEach((cell, rank) => (ranks[cell] = rank));
  return cells.map((cell) => ranks[cell]);
}

/** For each slope of these sensors in packed order, its place in a frame of the file. */
export function placesOf(sensors: readonly Grid[], form: Form, { interleaved, columnMajor }: Order): Int32Array {
  const { isPacked } = form;
  const isPaired = form.shape.length === 1 ? interleaved : form.isPaired;
  const places = new Int32Array(sensors.reduce((sum, { valid }) => sum + 2 * valid.length, 0));
  let next = 0;
  let start = 0;
  for (const sensor of sensors) {
    const positions = pointPlaces(sensor, isPacked, columnMajor);
    const count = isPacked ? sensor.valid.length : sensor.size ** 2;
    for (const axis of [0, 1]) {
      for (const position of positions) {
        places[next++] = start + (isPaired ? 2 * position + axis : axis * count + position);
      }
    }
    start += 2 * count;
  }
  return places;
}
