import type { NdArray } from "@ao/core";
import type { Mesh, Rows } from "./api.js";
import { type BoxTree, boxTree } from "./box-tree.js";
import { roundingAt } from "./simplex.js";
import { checkMesh, perMesh, readRows } from "./tables.js";

/** How far outside a cell a point may be, relative to the cell's extent. */
const TOLERANCE = 1e-8;

/**
 * Finds the cell that holds the point whose coordinates start at `offset`, or returns -1. It writes the weights of the
 * cell's vertices to `barycentric`, and allocates nothing. Cells that have the vertex `without` are passed over.
 */
export type Locator = (
  coordinates: ArrayLike<number>,
  offset: number,
  barycentric: Float64Array,
  without?: number,
) => number;

/** Where points lie in a mesh. */
export interface Locations {
  /** The cell that holds each point, or -1 if it is outside the mesh. */
  readonly cells: Int32Array;
  /** (points, dimension + 1): the weights of that cell's vertices, which are NaN outside the mesh. */
  readonly barycentric: NdArray;
}

/** Each cell's bounding box, widened by the slack that the cell is allowed. */
function cellBoxes(mesh: Mesh): { boxes: Float64Array; slacks: Float64Array } {
  const [points, cells] = [mesh.points.data, mesh.cells.data];
  const [count, corners] = mesh.cells.shape;
  const space = mesh.points.shape[1];
  const boxes = new Float64Array(count * 2 * space);
  const slacks = new Float64Array(count);
  for (let cell = 0, at = 0; cell < count; cell++, at += 2 * space) {
    let extent = 0;
    for (let k = 0; k < space; k++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = cell * corners; i < (cell + 1) * corners; i++) {
        low = Math.min(low, points[cells[i] * space + k]);
        high = Math.max(high, points[cells[i] * space + k]);
      }
      boxes[at + k] = low;
      boxes[at + space + k] = high;
      extent = Math.max(extent, high - low);
    }
    slacks[cell] = TOLERANCE * extent + 8 * roundingAt(points, space, cells[cell * corners]);
    for (let k = 0; k < space; k++) {
      boxes[at + k] -= slacks[cell];
      boxes[at + space + k] += slacks[cell];
    }
  }
  return { boxes, slacks };
}

/** The tree of the cells' boxes, and how far each was widened. */
export const cellTreeOf = perMesh((mesh): BoxTree & { readonly slacks: Float64Array } => {
  const { boxes, slacks } = cellBoxes(mesh);
  return { ...boxTree(boxes, mesh.points.shape[1]), slacks };
});

export const locatorOf = perMesh((mesh): Locator => {
  const { dimension } = mesh;
  const [points, cells] = [mesh.points.data, mesh.cells.data];
  const space = mesh.points.shape[1];
  const { search, found, slacks } = cellTreeOf(mesh);
  const point = new Float64Array(3);
  // From a cell's first vertex: the point, then the other vertices. Three coordinates each, padded with zeros.
  const arms = new Float64Array(12);
  const weights = new Float64Array(4);
  // The point's distance from a cell, and the least so far. A returned number would be boxed.
  const gaps = new Float64Array(2);

  /** The weights of the point's projection on the cell's line, plane or space. */
  function solveWeights(): void {
    const px = arms[0],
      py = arms[1],
      pz = arms[2];
    const ux = arms[3],
      uy = arms[4],
      uz = arms[5];
    if (dimension === 1) {
      weights[1] = (px * ux + py * uy + pz * uz) / (ux * ux + uy * uy + uz * uz);
      return;
    }
    const vx = arms[6],
      vy = arms[7],
      vz = arms[8];
    const nx = uy * vz - uz * vy,
      ny = uz * vx - ux * vz,
      nz = ux * vy - uy * vx;
    // Cramer's rule, with a triangle's normal as its third arm.
    const solid = dimension === 3;
    const wx = solid ? arms[9] : nx,
      wy = solid ? arms[10] : ny,
      wz = solid ? arms[11] : nz;
    const determinant = nx * wx + ny * wy + nz * wz;
    const qx = wy * pz - wz * py,
      qy = wz * px - wx * pz,
      qz = wx * py - wy * px;
    weights[1] = (vx * qx + vy * qy + vz * qz) / determinant;
    weights[2] = -(ux * qx + uy * qy + uz * qz) / determinant;
    if (solid) weights[3] = (nx * px + ny * py + nz * pz) / determinant;
  }

  /** Sets the weights of a point of the cell near the one sought, and the gap between the two. */
  function project(cell: number): void {
    const at = cell * (dimension + 1);
    for (let k = 0; k < space; k++) {
      const origin = points[cells[at] * space + k];
      arms[k] = point[k] - origin;
      for (let i = 1; i <= dimension; i++) arms[3 * i + k] = points[cells[at + i] * space + k] - origin;
    }
    solveWeights();
    weights[0] = 1;
    for (let i = 1; i <= dimension; i++) weights[0] -= weights[i];
    let excess = 0;
    for (let i = 0; i <= dimension; i++) excess += Math.max(0, -weights[i]);
    gaps[0] = 0;
    if (excess === 0 && dimension === space) return;
    for (let i = 0; i <= dimension; i++) weights[i] = Math.max(0, weights[i]) / (1 + excess);
    for (let k = 0; k < space; k++) {
      let miss = arms[k];
      for (let i = 1; i <= dimension; i++) miss -= weights[i] * arms[3 * i + k];
      gaps[0] = Math.max(gaps[0], Math.abs(miss));
    }
  }

  function hasVertex(cell: number, vertex: number): boolean {
    for (let i = 0; i <= dimension; i++) if (cells[cell * (dimension + 1) + i] === vertex) return true;
    return false;
  }

  return (coordinates, offset, barycentric, without = -1) => {
    for (let k = 0; k < space; k++) point[k] = coordinates[offset + k];
    const count = search(point);
    let best = -1;
    gaps[1] = Infinity;
    for (let n = 0; n < count && gaps[1] > 0; n++) {
      if (without >= 0 && hasVertex(found[n], without)) continue;
      project(found[n]);
      if (gaps[0] > slacks[found[n]] || gaps[0] >= gaps[1]) continue;
      best = found[n];
      gaps[1] = gaps[0];
      for (let i = 0; i <= dimension; i++) barycentric[i] = weights[i];
    }
    return best;
  };
});

/** Finds the cells that hold some points. A point on a facet is given one of the cells that meet there. */
export function locatePoints(mesh: Mesh, points: Rows): Locations {
  checkMesh(mesh);
  const { data, shape } = readRows("points", points, [mesh.points.shape[1]]);
  const corners = mesh.dimension + 1;
  const locate = locatorOf(mesh);
  const weights = new Float64Array(corners);
  const barycentric = new Float64Array(shape[0] * corners).fill(NaN);
  const cells = new Int32Array(shape[0]);
  for (let i = 0; i < cells.length; i++) {
    cells[i] = locate(data, i * shape[1], weights);
    if (cells[i] >= 0) barycentric.set(weights, i * corners);
  }
  return { cells, barycentric: { data: barycentric, shape: [shape[0], corners] } };
}
