// Straight-ray tomography: the integrals of a piecewise linear field along segments.
import { InputError } from "@ao/core";
import { checkNumber, describe } from "@ao/core/internal";
import { functionSpace, type Mesh } from "@ao/fem";
import { checkMesh, facetsOf, readRows } from "@ao/fem/internal";
import type { SparseMatrix } from "@ao/sparse";
import { Clipper, type Line } from "./clip.js";
import { EntryFinder } from "./entry.js";
import type { Rays } from "./geometry.js";
import { RowBuilder } from "./row-builder.js";

/** How near a ray must pass to touch a cell, relative to the mesh's largest coordinate: a few roundings. */
const MARGIN = 8 * Number.EPSILON;

/** The part of a line from t = start to t = end. */
interface Segment extends Line {
  start: number;
  end: number;
}

/** Sets the segment from a to b. Its origin is the line's point nearest to `near`, so that far ends cost no accuracy. */
function aim(segment: Segment, a: Float64Array, b: Float64Array, near: Float64Array): void {
  const { origin, direction } = segment;
  for (let axis = 0; axis < a.length; axis++) direction[axis] = b[axis] - a[axis];
  const length = Math.hypot(direction[0], direction[1], direction[2]);
  segment.start = segment.end = 0;
  if (length === 0) return;
  checkNumber("A ray's length", length);
  for (let axis = 0; axis < a.length; axis++) {
    direction[axis] /= length;
    segment.start += (a[axis] - near[axis]) * direction[axis];
    segment.end += (b[axis] - near[axis]) * direction[axis];
  }
  const isFirstNearer = Math.abs(segment.start) <= Math.abs(segment.end);
  const [point, t] = isFirstNearer ? [a, segment.start] : [b, segment.end];
  for (let axis = 0; axis < a.length; axis++) origin[axis] = point[axis] - t * direction[axis];
}

/**
 * The matrix whose row i integrates a field along ray i. It acts on the nodal values of the mesh's P1 space, and is exact
 * for them. Whatever part of a ray is outside the mesh adds nothing.
 */
export function rayTomography(mesh: Mesh, rays: Rays): SparseMatrix {
  checkMesh(mesh);
  const { dimension } = mesh;
  if (mesh.points.shape[1] !== dimension) {
    throw new InputError(
      `The mesh has dimension ${dimension} in ${mesh.points.shape[1]} coordinates, expected one that fills its space.`,
    );
  }
  if (!rays?.from || !rays.to) throw new InputError(`rays is ${describe(rays)}, expected { from, to }.`);
  const [from, to] = [readRows("rays.from", rays.from, [dimension]), readRows("rays.to", rays.to, [dimension])];
  const count = from.shape[0];
  if (to.shape[0] !== count)
    throw new InputError(`rays.to has ${to.shape[0]} points, expected ${count}, as rays.from has.`);

  const simplices = { dimension, points: mesh.points.data, cells: mesh.cells.data };
  const { points, cells } = simplices;
  const margin = MARGIN * points.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  const clipper = new Clipper(simplices, margin);
  const finder = new EntryFinder(mesh, clipper, margin);
  const facets = facetsOf(mesh);
  const { size, vertexNodes } = functionSpace(mesh, "P1");
  const rows = new RowBuilder(count, size);
  const corners = dimension + 1;

  /** Walks from cell to neighbour, and searches where that fails: at the boundary, and at some edges and vertices. */
  function integrate(segment: Segment): void {
    for (let t = segment.start, cell = -1; t < segment.end;) {
      if (cell >= 0) clipper.clip(segment, cell);
      if (cell < 0 || clipper.entry > t || clipper.exit <= t) {
        cell = finder.firstAfter(segment, t, segment.end);
        if (cell < 0) return;
        t = finder.entry;
        clipper.clip(segment, cell);
      }
      const exit = Math.min(clipper.exit, segment.end);
      for (let k = 0; k < corners; k++) {
        rows.add(vertexNodes[cells[corners * cell + k]], (exit - t) * clipper.hat(k, (t + exit) / 2));
      }
      const facet = facets.ofCells[corners * cell + clipper.exitCorner];
      cell = facets.cells[2 * facet] + facets.cells[2 * facet + 1] - cell;
      t = exit;
    }
  }

  const segment = { origin: new Float64Array(3), direction: new Float64Array(3), start: 0.5, end: 0.5 };
  const point = (table: Float64Array, i: number): Float64Array => table.subarray(dimension * i, dimension * (i + 1));
  for (let ray = 0; ray < count; ray++) {
    aim(segment, point(from.data, ray), point(to.data, ray), point(points, 0));
    integrate(segment);
    rows.endRow(8 * margin);
  }
  return rows.matrix();
}
