// The size that cells should have at each place.
import { InputError } from "@ao/core";
import { checkPositive, describe } from "@ao/core/internal";
import type { OfPosition, Rows } from "./api.js";
import { kdTree } from "./kd-tree.js";
import { badValueAt, guarded } from "./position.js";
import { readRows } from "./tables.js";

/** How large cells may be, by their longest edge. */
export interface SizeOptions {
  /** The size everywhere, or a function of position. With `towards`, it is the size at those points. */
  readonly size?: number | OfPosition<number>;
  /** Points near which cells are small, or the name of a set of them. */
  readonly towards?: Rows | string;
  /** The ratio of neighbouring sizes: at a distance d from `towards`, the size is `size` + (`growth` − 1) d. Default 1.3. */
  readonly growth?: number;
  /** A limit on the size everywhere. */
  readonly maxSize?: number;
}

export const SIZE_OPTIONS = ["size", "towards", "growth", "maxSize"] as const;

/** The size that is wanted at a point. For `towards`, the least within `radius` of it. */
export type Sizing = (point: Float64Array, radius: number) => number;

/** The distance from a point to the nearest of some others, which are kept as a k-d tree. */
function nearestDistance(points: Float64Array, space: number): (point: Float64Array) => number {
  const { sorted, axes } = kdTree(points, space);
  const rows = Array.from(sorted, (i) => points.subarray(i * space, (i + 1) * space));
  function search(point: Float64Array, start: number, end: number, best: number): number {
    if (start >= end) return best;
    const middle = (start + end) >> 1;
    let squared = 0;
    for (let k = 0; k < space; k++) squared += (point[k] - rows[middle][k]) ** 2;
    const offset = point[axes[middle]] - rows[middle][axes[middle]];
    best = Math.min(best, squared);
    best = offset < 0 ? search(point, start, middle, best) : search(point, middle + 1, end, best);
    if (offset * offset >= best) return best;
    return offset < 0 ? search(point, middle + 1, end, best) : search(point, start, middle, best);
  }
  return (point) => Math.sqrt(search(point, 0, rows.length, Infinity));
}

export function checkGrowth(growth: number): void {
  if (!(Number.isFinite(growth) && growth > 1))
    throw new InputError(`growth is ${describe(growth)}, expected a ratio above 1, such as 1.3.`);
}

/** `shifts` are the translations under which `towards` repeats, the zero one among them. */
export function sizingOf(
  options: SizeOptions,
  space: number,
  pointsNamed: (name: string) => Rows,
  shifts: readonly (readonly number[])[] = [[0, 0, 0]],
): Sizing {
  const { size, towards, growth = 1.3, maxSize = Infinity } = options;
  if (maxSize !== Infinity) checkPositive("maxSize", maxSize);
  if (towards !== undefined) {
    checkPositive("size", size as number);
    checkGrowth(growth);
    const { data } = readRows("towards", typeof towards === "string" ? pointsNamed(towards) : towards, [space]);
    if (data.length === 0) throw new InputError("towards is empty, expected at least one point.");
    const distanceTo = nearestDistance(
      Float64Array.from(shifts.flatMap((shift) => Array.from(data, (value, i) => value + shift[i % space]))),
      space,
    );
    return (point, radius) =>
      Math.min(maxSize, (size as number) + (growth - 1) * Math.max(0, distanceTo(point) - radius));
  }
  if (options.growth !== undefined)
    throw new InputError("growth is given without towards, expected points to grow from.");
  if (typeof size !== "function") {
    if (size !== undefined) checkPositive("size", size);
    return () => Math.min(maxSize, size ?? Infinity);
  }
  const sizeAt = guarded("size", size);
  return (point) => {
    const value = sizeAt(point);
    if (!(typeof value === "number" && value > 0)) throw badValueAt("size", value, point, "a positive number");
    return Math.min(maxSize, value);
  };
}

/** The size that valid options allow no cell to exceed, which may be infinite. */
export function uniformSize({ size, towards, maxSize = Infinity }: SizeOptions): number {
  return typeof size === "number" && towards === undefined ? Math.min(size, maxSize) : maxSize;
}
