import { InputError, ResourceError } from "@ao/core";
import {
  checkBoolean,
  checkChoice,
  checkFinite,
  checkInteger,
  checkOptions,
  describe,
  sizeOf,
} from "@ao/core/internal";
import type { Mesh } from "./api.js";
import { flip, LOCAL_FACETS, parity } from "./simplex.js";
import { checkList, indexTable, pointTable } from "./tables.js";

/** Options of {@link gridMesh}. */
export interface GridMeshOptions {
  /** `[low, high]` for each axis. Default `[0, 1]`. An axis given as coordinates needs none. */
  readonly bounds?: readonly (readonly number[] | undefined)[];
  /** Whether each rectangle's diagonal rises to the right, rises to the left, or alternates. Default "right". */
  readonly diagonal?: "right" | "left" | "alternating";
  /** For each axis, whether its two sides are joined. One value stands for all. Default false. */
  readonly periodic?: boolean | readonly boolean[];
}

const SIDES = [
  [],
  ["left", "right"],
  ["left", "right", "bottom", "top"],
  ["left", "right", "front", "back", "bottom", "top"],
];

/** Kuhn's cut of a box: one simplex for each order in which a path along its edges can take the axes. */
const AXIS_ORDERS = [
  [],
  [[0]],
  [
    [0, 1],
    [1, 0],
  ],
  [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
  ],
];

/** Refuses a mesh whose tables 32-bit indices cannot address. */
export function checkCellCount(count: number): void {
  const limit = 2 ** 28;
  if (count > limit)
    throw new ResourceError(`The mesh would have ${count.toPrecision(3)} cells, expected at most ${limit}.`);
}

/** The coordinates along an axis that is given as a number of cells, or as the coordinates themselves. */
export function axisCoordinates(
  name: string,
  axis: number | ArrayLike<number>,
  bounds?: readonly number[],
): Float64Array {
  if (bounds !== undefined && !(bounds?.length === 2 && bounds.every(Number.isFinite) && bounds[0] < bounds[1])) {
    const received = Array.isArray(bounds) ? `[${bounds.join(", ")}]` : describe(bounds);
    throw new InputError(`The bounds of ${name} are ${received}, expected [low, high] with low below high.`);
  }
  let coordinates: Float64Array;
  if (typeof axis === "number") {
    checkInteger(name, axis, 1);
    checkCellCount(axis);
    const [low, high] = bounds ?? [0, 1];
    coordinates = new Float64Array(axis + 1).map((_, i) => (i === axis ? high : low + ((high - low) * i) / axis));
  } else {
    checkList(name, axis, "coordinates or a number of cells");
    checkFinite(name, axis);
    if (axis.length < 2) throw new InputError(`${name} has ${axis.length} coordinates, expected at least 2.`);
    if (bounds && (bounds[0] !== axis[0] || bounds[1] !== axis[axis.length - 1])) {
      throw new InputError(
        `${name} runs from ${axis[0]} to ${axis[axis.length - 1]}, expected its bounds [${bounds.join(", ")}] or none.`,
      );
    }
    coordinates = Float64Array.from(axis);
  }
  const fall = coordinates.findIndex((value, i) => i > 0 && value <= coordinates[i - 1]);
  if (fall < 0) return coordinates;
  throw new InputError(
    `${name} has ${coordinates[fall]} after ${coordinates[fall - 1]} at index ${fall}, expected rising coordinates.`,
  );
}

/** A box's simplices in positive orientation, mirrored in some axes. Bit k of a corner or of `mirror` is for axis k. */
function cutBox(dimension: number, mirror: number): number[][] {
  const handedness = [0, 1, 2].reduce((sign, k) => ((mirror >> k) & 1 ? -sign : sign), 1);
  return AXIS_ORDERS[dimension].map((order) => {
    const corners = [mirror];
    for (const axis of order) corners.push(corners[corners.length - 1] ^ (1 << axis));
    if (parity(order, 0, dimension) !== handedness) flip(corners, dimension + 1, 0);
    return corners;
  });
}

function gridVertices(axes: readonly Float64Array[], joined: readonly boolean[]): Pick<Mesh, "points" | "periodic"> {
  const dimension = axes.length;
  const count = sizeOf(axes.map((axis) => axis.length));
  const points = new Float64Array(count * dimension);
  const periodic = joined.includes(true) ? new Int32Array(count) : undefined;
  for (let k = 0, stride = 1; k < dimension; stride *= axes[k++].length) {
    const axis = axes[k];
    for (let vertex = 0; vertex < count;) {
      for (let i = 0; i < axis.length; i++) {
        const offset = joined[k] && i === axis.length - 1 ? 0 : i * stride;
        for (const end = vertex + stride; vertex < end; vertex++) {
          points[vertex * dimension + k] = axis[i];
          if (periodic) periodic[vertex] += offset;
        }
      }
    }
  }
  return { points: pointTable(points, dimension), ...(periodic && { periodic }) };
}

function gridCells(counts: readonly number[], diagonal: GridMeshOptions["diagonal"]): Pick<Mesh, "cells" | "facets"> {
  const dimension = counts.length;
  const [nx, ny = 1, nz = 1] = counts;
  const offsetOf = (corner: number): number =>
    (corner & 1) + (nx + 1) * (((corner >> 1) & 1) + (ny + 1) * (corner >> 2));
  const cuts = Array.from({ length: 2 ** dimension }, (_, mirror) => cutBox(dimension, mirror));
  const offsets = cuts.map((cut) => Int32Array.from(cut.flat(), offsetOf));
  const sides = SIDES[dimension].map((name, side) => {
    const isOnSide = (corner: number): boolean => ((corner >> (side >> 1)) & 1) === (side & 1);
    const facetsOfCut = (cut: number[][]): number[][] =>
      cut.flatMap((cell) => LOCAL_FACETS[dimension].map((facet) => facet.map((i) => cell[i])));
    const offsets = cuts.map((cut) =>
      facetsOfCut(cut)
        .filter((facet) => facet.every(isOnSide))
        .flat()
        .map(offsetOf),
    );
    return { name, offsets, vertices: [] as number[] };
  });
  const addFacets = (side: number, mirror: number, origin: number): void => {
    for (const offset of sides[side].offsets[mirror]) sides[side].vertices.push(origin + offset);
  };
  const cells = new Int32Array(nx * ny * nz * offsets[0].length);
  const fixedMirror = diagonal === "left" ? 1 : 0;
  for (let k = 0, at = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) {
        const mirror = diagonal === "alternating" ? (i & 1) | ((j & 1) << 1) | ((k & 1) << 2) : fixedMirror;
        const origin = i + (nx + 1) * (j + (ny + 1) * k);
        const own = offsets[mirror];
        for (let n = 0; n < own.length; n++) cells[at++] = origin + own[n];
        for (let axis = 0; axis < dimension; axis++) {
          const index = axis === 0 ? i : axis === 1 ? j : k;
          if (index === 0) addFacets(2 * axis, mirror, origin);
          if (index === counts[axis] - 1) addFacets(2 * axis + 1, mirror, origin);
        }
      }
    }
  }
  const facets = Object.fromEntries(sides.map(({ name, vertices }) => [name, indexTable(vertices, dimension)]));
  return { cells: indexTable(cells, dimension + 1), facets };
}

/**
 * Meshes an interval, a rectangle or a box. Each of the axes `[x, y, z]` is a number of equal cells, or a list of rising
 * coordinates. Vertices are numbered with x fastest, so values at them form a `[y, x]` image. The sides are named left and
 * right, then bottom and top; a box has front and back in y, and bottom and top in z.
 */
export function gridMesh(axes: readonly (number | ArrayLike<number>)[], options: GridMeshOptions = {}): Mesh {
  checkOptions(options, ["bounds", "diagonal", "periodic"]);
  const dimension = axes?.length;
  const isList: boolean = Array.isArray(axes);
  if ((dimension !== 1 && dimension !== 2 && dimension !== 3) || !isList) {
    throw new InputError(`axes is ${describe(axes)}, expected a list of 1, 2 or 3 axes.`);
  }
  const { bounds = axes.map(() => undefined), diagonal = "right", periodic = false } = options;
  checkChoice("diagonal", diagonal, ["right", "left", "alternating"]);
  const joined = typeof periodic === "boolean" ? axes.map(() => periodic) : periodic;
  for (const [name, list] of Object.entries({ bounds, periodic: joined })) {
    if (Array.isArray(list) && list.length === dimension) continue;
    throw new InputError(
      `${name} is ${describe(list)}, expected a list of ${dimension}, with one entry for each axis.`,
    );
  }
  joined.forEach((value, k) => checkBoolean(`periodic[${k}]`, value));
  const coordinates = axes.map((axis, k) => axisCoordinates(`axes[${k}]`, axis, bounds[k]));
  const counts = coordinates.map((axis) => axis.length - 1);
  checkCellCount(sizeOf(counts) * AXIS_ORDERS[dimension].length);
  return { dimension, ...gridVertices(coordinates, joined), ...gridCells(counts, diagonal), regions: {}, vertices: {} };
}
