import { InputError } from "@ao/core";
import { checkInteger, checkOptions } from "@ao/core/internal";
import type { Mesh } from "./api.js";
import { bisect, MOST_CELLS, tooManyCells } from "./bisect.js";
import { checkCellCount } from "./grid.js";
import { periodsOf } from "./periodic.js";
import { centroid } from "./position.js";
import { SIZE_OPTIONS, type SizeOptions, sizingOf, uniformSize } from "./sizing.js";
import { subdivide } from "./subdivide.js";
import { meshMeasure } from "./submesh.js";
import { checkMesh, named, readIndices } from "./tables.js";

/** Options of {@link refineMesh}: `times` and `cells`, or else sizes. */
export interface RefineOptions extends SizeOptions {
  /** How often the cells are halved in size. Default 1. */
  readonly times?: number;
  /** The cells to refine, or the name of a region. Default all. */
  readonly cells?: ArrayLike<number> | string;
}

function refineToSize(mesh: Mesh, options: SizeOptions): Mesh {
  const space = mesh.points.shape[1];
  const corners = mesh.dimension + 1;
  const pointsNamed = (name: string): Float64Array[] =>
    Array.from(named(mesh, "vertices", name), (vertex) =>
      mesh.points.data.subarray(vertex * space, (vertex + 1) * space),
    );
  const sizeAt = sizingOf(options, space, pointsNamed, periodsOf(mesh));
  const regularMeasure =
    [1, 1, Math.sqrt(3) / 4, Math.SQRT2 / 12][mesh.dimension] * uniformSize(options) ** mesh.dimension;
  if (meshMeasure(mesh) / regularMeasure > MOST_CELLS + mesh.cells.shape[0]) throw tooManyCells();
  const [center, probe] = [new Float64Array(space), new Float64Array(space)];
  return bisect(mesh, ({ cells, at, points, longestEdge }) => {
    centroid(points, cells, at, corners, center);
    let [radius, size] = [0, Infinity];
    for (let i = at; i < at + corners; i++) {
      let squared = 0;
      for (let k = 0; k < space; k++) {
        const arm = points[cells[i] * space + k] - center[k];
        squared += arm * arm;
        // Short of the vertex, where a size such as √r may be zero.
        probe[k] = center[k] + 0.9 * arm;
      }
      radius = Math.max(radius, Math.sqrt(squared));
      if (typeof options.size === "function") size = Math.min(size, sizeAt(probe, 0));
    }
    return longestEdge > (1 + 1e-9) * Math.min(size, sizeAt(center, radius));
  });
}

/**
 * Refines all cells, some cells, or cells that exceed a size. The result conforms, and keeps names and periodicity. Old
 * vertices keep their numbers, and new cells are in the order of the cells that they lie in.
 */
export function refineMesh(mesh: Mesh, options: RefineOptions = {}): Mesh {
  checkMesh(mesh);
  checkOptions(options, ["times", "cells", ...SIZE_OPTIONS]);
  const { times = 1, cells } = options;
  const sizeOption = SIZE_OPTIONS.find((name) => options[name] !== undefined);
  if (sizeOption) {
    if (options.times === undefined && cells === undefined) return refineToSize(mesh, options);
    throw new InputError(
      `Both ${sizeOption} and ${cells === undefined ? "times" : "cells"} are given, expected one way to refine.`,
    );
  }
  checkInteger("times", times, 0);
  const generations = times * mesh.dimension;
  if (cells === undefined) {
    checkCellCount(mesh.cells.shape[0] * 2 ** generations);
    for (let i = 0; i < times; i++) mesh = subdivide(mesh);
    return mesh;
  }
  const isMarked = new Uint8Array(mesh.cells.shape[0]);
  const marked =
    typeof cells === "string" ? named(mesh, "regions", cells) : readIndices("cells", cells, isMarked.length);
  if (marked.length * (2 ** generations - 1) > MOST_CELLS) throw tooManyCells();
  for (const cell of marked) isMarked[cell] = 1;
  return bisect(mesh, ({ ancestor, generation }) => isMarked[ancestor] === 1 && generation < generations);
}
