import { checkFunction } from "@ao/core/internal";
import { ascending } from "@ao/sparse/internal";
import type { Mesh, OfPosition } from "./api.js";
import { badValueAt, guarded } from "./position.js";
import { cellMeasure, flip } from "./simplex.js";
import { checkMesh, indexTable, mapNamed, pointTable } from "./tables.js";
import { BY_INDEX, checkCells, checkPeriodic } from "./validate.js";

function flipAll({ data, shape }: Mesh["cells"]): Mesh["cells"] {
  const flipped = data.slice();
  for (let row = 0; row < shape[0]; row++) flip(flipped, shape[1], row);
  return indexTable(flipped, shape[1]);
}

/**
 * Moves each vertex to the coordinates that `map` gives for it, which may be more than before. Numbers and names are kept.
 * A mirror image is allowed, but not a map that folds the mesh or flattens a cell.
 */
export function mapMesh(mesh: Mesh, map: OfPosition<ArrayLike<number>>): Mesh {
  checkMesh(mesh);
  checkFunction("map", map);
  const { dimension, cells, regions, facets, vertices, periodic } = mesh;
  const [count, oldSpace] = mesh.points.shape;
  const points: number[] = [];
  const move = guarded("map", map);
  let space = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    const point = mesh.points.data.subarray(vertex * oldSpace, (vertex + 1) * oldSpace);
    const image = move(point);
    space ||= Math.min(3, Math.max(dimension, image?.length ?? 0));
    if (image?.length !== space) throw badValueAt("map", image, point, `a list of ${space} coordinates`);
    for (let k = 0; k < space; k++) {
      if (!Number.isFinite(image[k])) throw badValueAt("map", image[k], point, "finite coordinates");
      points.push(image[k]);
    }
  }
  let mapped: Mesh = {
    dimension,
    points: pointTable(points, space),
    cells,
    regions,
    facets,
    vertices,
    ...(periodic && { periodic }),
  };
  const isMirrored = ascending(cells.shape[0]).reduce((sum, cell) => sum + Math.sign(cellMeasure(mapped, cell)), 0) < 0;
  if (isMirrored) mapped = { ...mapped, cells: flipAll(cells), facets: mapNamed(facets, flipAll) };
  checkCells(mapped, BY_INDEX, " after the map");
  checkPeriodic(mapped, BY_INDEX, " after the map");
  return mapped;
}
