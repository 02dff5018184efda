// What a matrix's rows or columns hold, and in what order a file has them.
import type { NdArray } from "@ao/core";
import type { Correction, Geometry, Grid } from "@ao/optics/internal";
import { type Order, placesOf, pointPlaces } from "../slopes/layout.js";
import type { Unit } from "./units.js";

export interface MatrixOrder extends Order {
  /** y slopes come before x slopes. */
  yFirst?: boolean;
  /** Actuators are counted down columns. */
  actuatorsColumnMajor?: boolean;
}

export interface Side {
  readonly holds: "slopes" | "commands" | "wavefront";
  /** The order, in words. */
  readonly order: string;
  readonly unit: Unit;
  /** For each value in the library's order, its place in the file. */
  readonly places: Int32Array;
  /** By name, grids `[..., y, x]` of each value's place in the file, with −1 where there is none. */
  readonly maps: Readonly<Record<string, NdArray<Int32Array>>>;
}

/** For each packed slope of these sensors, its place in the file. */
export function slopePlaces(sensors: readonly Grid[], order: MatrixOrder): Int32Array {
  const count = sensors.reduce((sum, { valid }) => sum + 2 * valid.length, 0);
  const places = placesOf(sensors, { shape: [count], isPacked: true, isPaired: false }, order);
  if (!order.yFirst) return places;
  let start = 0;
  for (const { valid } of sensors) {
    const [x, y] = [0, 1].map((axis) => places.slice(start + axis * valid.length, start + (axis + 1) * valid.length));
    places.set(y, start);
    places.set(x, start + valid.length);
    start += 2 * valid.length;
  }
  return places;
}

/** The same for commands. */
export function commandPlaces({ mirrors, commandCount }: Correction, order: MatrixOrder): Int32Array {
  const places = new Int32Array(commandCount);
  for (const mirror of mirrors) {
    const own = pointPlaces(mirror, true, order.actuatorsColumnMajor);
    for (let k = 0; k < mirror.valid.length; k++) places[mirror.start + k] = mirror.start + own[k];
  }
  return places;
}

/** The places of so many planes of a grid's valid points, from `start` on. */
function mapOf({ size, valid }: Grid, planes: number[], places: Int32Array, start: number): NdArray<Int32Array> {
  const [count = 1] = planes;
  const data = new Int32Array(count * size * size).fill(-1);
  for (let plane = 0; plane < count; plane++) {
    valid.forEach((cell, k) => (data[plane * size * size + cell] = places[start + plane * valid.length + k]));
  }
  return { data, shape: [...planes, size, size] };
}

const scanOf = (isColumnMajor?: boolean): string => (isColumnMajor ? "column by column" : "row by row");

/** `indices` are those of the sensors that it holds. */
export function slopeSide(geometry: Geometry, indices: readonly number[], order: MatrixOrder, unit: Unit): Side {
  const sensors = indices.map((index) => geometry.sensors[index]);
  const places = slopePlaces(sensors, order);
  const maps: Record<string, NdArray<Int32Array>> = {};
  let start = 0;
  for (const [k, sensor] of sensors.entries()) {
    maps[`sensor${indices[k]}`] = mapOf(sensor, [2], places, start);
    start += 2 * sensor.valid.length;
  }
  const [first, second] = order.yFirst ? "yx" : "xy";
  const axes = order.interleaved
    ? `${first}0, ${second}0, ${first}1, ${second}1, ...`
    : `all ${first}, then all ${second}`;
  return { holds: "slopes", order: `sensor by sensor; ${axes}; ${scanOf(order.columnMajor)}`, unit, places, maps };
}

export function commandSide(correction: Correction, order: MatrixOrder, unit: Unit): Side {
  const places = commandPlaces(correction, order);
  const maps = correction.mirrors.map((mirror, k) => [`mirror${k}`, mapOf(mirror, [], places, mirror.start)] as const);
  const words = `mirror by mirror; ${scanOf(order.actuatorsColumnMajor)}`;
  return { holds: "commands", order: words, unit, places, maps: Object.fromEntries(maps) };
}

export function wavefrontSide({ corners, targets }: Geometry, unit: Unit): Side {
  const places = Int32Array.from({ length: targets.length * corners.valid.length }, (_, k) => k);
  const maps = { corners: mapOf(corners, [targets.length], places, 0) };
  return { holds: "wavefront", order: `target by target; ${scanOf(false)}`, unit, places, maps };
}
