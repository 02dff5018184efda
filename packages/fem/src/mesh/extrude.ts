import { InputError } from "@ao/core";
import { checkFinite, checkLength, checkNumber, checkOptions } from "@ao/core/internal";
import { formatPoint } from "../support.js";
import type { Mesh, OfPosition } from "./api.js";
import { axisCoordinates, checkCellCount } from "./grid.js";
import { badValueAt, guarded } from "./position.js";
import { flip, parity } from "./simplex.js";
import { checkMesh, indexTable, mapNamed, pointTable } from "./tables.js";
import { namedFacets, sideVertices } from "./topology.js";
import { BY_INDEX, checkCells, checkPeriodic, fillsSpace } from "./validate.js";

/** A height: one for the whole base, one for each of its vertices, or a function of position in it. */
export type Surface = number | ArrayLike<number> | OfPosition<number>;

/** Options of {@link extrudeMesh}. */
export interface ExtrudeOptions {
  /** A number of equal layers, or the fractions of the thickness at which they meet, rising from 0 to 1. */
  readonly layers: number | ArrayLike<number>;
  /** The lower surface. Default 0. */
  readonly bottom?: Surface;
  /** The upper surface. Default 1. */
  readonly top?: Surface;
}

const pointOf = ({ points, dimension }: Mesh, vertex: number): Float64Array =>
  points.data.subarray(vertex * dimension, (vertex + 1) * dimension);

function heightsOf(name: string, surface: Surface, base: Mesh): Float64Array {
  const heights = new Float64Array(base.points.shape[0]);
  if (typeof surface === "function") {
    const heightAt = guarded(name, surface);
    return heights.map((_, vertex) => {
      const height = heightAt(pointOf(base, vertex));
      if (!Number.isFinite(height)) throw badValueAt(name, height, pointOf(base, vertex), "a finite number");
      return height;
    });
  }
  if (typeof surface !== "object") {
    checkNumber(name, surface);
    return heights.fill(surface);
  }
  checkLength(name, surface, heights.length);
  checkFinite(name, surface);
  return Float64Array.from(surface);
}

/**
 * Cuts the prism over each simplex into a staircase of simplices, for one layer. Neighbours agree because all take their
 * vertices in one order. That order follows a skew direction and not the numbering, so periodic sides agree too.
 */
function cutPrisms(base: Mesh, simplices: Int32Array, width: number): Int32Array {
  const { dimension } = base;
  const points = base.points.data;
  const above = base.points.shape[0];
  const along = (vertex: number): number =>
    points[vertex * dimension] - points[0] + (dimension === 2 ? (points[2 * vertex + 1] - points[1]) / Math.E : 0);
  const cut = new Int32Array(simplices.length * (width + 1));
  const order = Array.from({ length: width }, (_, i) => i);
  for (let at = 0, out = 0; at < simplices.length; at += width) {
    order.sort((i, j) => along(simplices[at + i]) - along(simplices[at + j]) || simplices[at + i] - simplices[at + j]);
    for (let step = width - 1, sign = parity(order, 0, width); step >= 0; step--, sign = -sign) {
      for (let i = 0; i <= step; i++) cut[out++] = simplices[at + order[i]];
      for (let i = step; i < width; i++) cut[out++] = simplices[at + order[i]] + above;
      if (sign < 0) flip(cut, width + 1, out / (width + 1) - 1);
    }
  }
  return cut;
}

/** Copies of a list of indices, each `shift` higher than the last. */
function stack(indices: Int32Array, copies: number, shift: number): Int32Array {
  const stacked = new Int32Array(indices.length * copies);
  for (let copy = 0, at = 0; copy < copies; copy++)
    for (let i = 0; i < indices.length; i++) stacked[at++] = indices[i] + copy * shift;
  return stacked;
}

/** The name of the wall over a base's facets. */
function wallName(base: Mesh, name: string): string {
  if (name !== "bottom" && name !== "top") return name;
  const renamed = name === "bottom" ? "front" : "back";
  if (!Object.hasOwn(base.facets, renamed)) return renamed;
  throw new InputError(
    `The base has facets named both "${name}" and "${renamed}", expected one of them, since "${name}" becomes "${renamed}".`,
  );
}

function extrudeFacets(base: Mesh, layers: number): Mesh["facets"] {
  const { dimension } = base;
  const [width, vertexCount] = [dimension + 1, base.points.shape[0]];
  const walls = Object.keys(base.facets).map((name): [string, Int32Array] => {
    const sides = namedFacets(base, name);
    const wall = cutPrisms(base, sideVertices(base, sides), dimension);
    // A point has no order of vertices to show that its normal points left.
    if (dimension === 1) sides.locals.forEach((local, row) => local === 1 && flip(wall, width, row));
    return [wallName(base, name), stack(wall, layers, vertexCount)];
  });
  const bottom = base.cells.data.slice();
  const top = bottom.map((vertex) => vertex + layers * vertexCount);
  for (let row = 0; row < base.cells.shape[0]; row++) flip(dimension === 1 ? top : bottom, width, row);
  return mapNamed({ ...Object.fromEntries(walls), bottom, top }, (vertices) => indexTable(vertices, width));
}

/**
 * Raises intervals to triangles, or triangles to tetrahedra, between two surfaces that are named bottom and top. Vertices
 * and cells are numbered layer by layer from the bottom. Periodicity is kept, and each name passes to all that lies over
 * it, except that a base's own bottom and top become front and back.
 */
export function extrudeMesh(base: Mesh, options: ExtrudeOptions): Mesh {
  checkMesh(base);
  checkOptions(options, ["layers", "bottom", "top"]);
  if (base.dimension === 3 || !fillsSpace(base)) {
    throw new InputError(
      `The base has dimension ${base.dimension} and ${base.points.shape[1]} coordinates, expected intervals on a line or triangles in a plane.`,
    );
  }
  const fractions = axisCoordinates("layers", options.layers);
  const layers = fractions.length - 1;
  if (fractions[0] !== 0 || Math.abs(fractions[layers] - 1) > 1e-12) {
    throw new InputError(
      `layers runs from ${fractions[0]} to ${fractions[layers]}, expected fractions of the thickness from 0 to 1.`,
    );
  }
  const dimension = (base.dimension + 1) as 2 | 3;
  const [vertexCount, cellsPerLayer] = [base.points.shape[0], base.cells.shape[0] * dimension];
  checkCellCount(cellsPerLayer * layers);
  const [bottom, top] = [heightsOf("bottom", options.bottom ?? 0, base), heightsOf("top", options.top ?? 1, base)];
  const points = new Float64Array(vertexCount * fractions.length * dimension);
  bottom.forEach((low, vertex) => {
    const [high, point] = [top[vertex], pointOf(base, vertex)];
    if (high <= low)
      throw new InputError(`top is ${high} and bottom is ${low} at ${formatPoint(point)}, expected top above bottom.`);
    for (let level = 0; level <= layers; level++) {
      const at = (level * vertexCount + vertex) * dimension;
      points.set(point, at);
      points[at + base.dimension] = level === layers ? high : low + fractions[level] * (high - low);
    }
  });
  const prismCells = (cells: Int32Array): Int32Array =>
    new Int32Array(cells.length * dimension).map(
      (_, i) => cells[Math.floor(i / dimension)] * dimension + (i % dimension),
    );
  const mesh: Mesh = {
    dimension,
    points: pointTable(points, dimension),
    cells: indexTable(stack(cutPrisms(base, base.cells.data, dimension), layers, vertexCount), dimension + 1),
    regions: mapNamed(base.regions, (cells) => stack(prismCells(cells), layers, cellsPerLayer)),
    facets: extrudeFacets(base, layers),
    vertices: mapNamed(base.vertices, (vertices) => stack(vertices, layers + 1, vertexCount)),
    ...(base.periodic && { periodic: stack(base.periodic, layers + 1, vertexCount) }),
  };
  checkCells(mesh);
  checkPeriodic(mesh, BY_INDEX, ", as they are when bottom and top repeat but for a common slope");
  return mesh;
}
