import { InputError } from "@ao/core";
import {
  checkBoolean,
  checkInteger,
  checkLength,
  checkOptions,
  checkPositive,
  describe,
  sizeOf,
} from "@ao/core/internal";
import type { Places } from "../varying.js";
import type { Grid } from "./api.js";

export type CheckedGrid = { counts: number[]; spacing: number[]; periodic: boolean[] };

function perAxis<T extends number | boolean>(name: string, value: T | readonly T[], dimension: number): T[] {
  if (typeof value !== "object") return new Array<T>(dimension).fill(value);
  checkLength(name, value as ArrayLike<number>, dimension);
  return Array.from(value);
}

export function checkedGrid(grid: Grid): CheckedGrid {
  if (typeof grid !== "object" || grid === null || "length" in grid || "cells" in grid) {
    throw new InputError(
      `grid is ${describe(grid)}, expected { counts, spacing, periodic }; whittleMatern takes a mesh.`,
    );
  }
  checkOptions(grid, ["counts", "spacing", "periodic"]);
  const dimension = grid.counts?.length;
  if (!(dimension >= 1 && dimension <= 3)) {
    throw new InputError(`counts is ${describe(grid.counts)}, expected a list of one to three numbers.`);
  }
  const counts = Array.from(grid.counts);
  const spacing = perAxis("spacing", grid.spacing ?? 1, dimension);
  const periodic = perAxis("periodic", grid.periodic ?? false, dimension);
  for (let axis = 0; axis < dimension; axis++) {
    checkInteger(`counts[${axis}]`, counts[axis], 1);
    checkPositive("spacing", spacing[axis]);
    checkBoolean("periodic", periodic[axis]);
  }
  return { counts, spacing, periodic };
}

export function nodesOf({ counts, spacing }: CheckedGrid): Places {
  const point = new Float64Array(counts.length);
  return {
    count: sizeOf(counts),
    pointOf(index) {
      for (let axis = 0; axis < counts.length; index = Math.floor(index / counts[axis++])) {
        point[axis] = (index % counts[axis]) * spacing[axis];
      }
      return point;
    },
  };
}
