import { InputError, type Triplets } from "@ao/core";
import { checkPositive, describe } from "@ao/core/internal";
import { bilinearForm, type FunctionSpace } from "@ao/fem";
import { boundaryFacets, facetsIn, LOCAL_FACETS, numberingOf } from "@ao/fem/internal";
import { ascending } from "@ao/sparse/internal";
import { checkEntry } from "../lists.js";
import type { Aquifer } from "./api.js";
import { nodeCorners } from "./cell-matrices.js";

function checkNames(name: string, names: readonly string[]): void {
  if (Array.isArray(names) && names.every((each) => typeof each === "string")) return;
  throw new InputError(`${name} is ${describe(names)}, expected a list of the names of facets.`);
}

/** The water table's part of M: ∫ S_y u v over its facets (Bakhos, Saibaba and Kitanidis 2015, (4)). */
export function waterTableMass({ waterTable }: Aquifer, space: FunctionSpace): Triplets | undefined {
  if (waterTable === undefined) return undefined;
  checkEntry("waterTable", waterTable, ["facets", "specificYield"]);
  const { facets, specificYield } = waterTable;
  checkNames("waterTable.facets", facets);
  if (facets.length === 0) throw new InputError("waterTable.facets is empty, expected at least one name.");
  checkPositive("waterTable.specificYield", specificYield);
  const storage = bilinearForm(space, (u, v) => u.times(v).times(specificYield).onBoundary(facets));
  return storage.assemble().toTriplets();
}

/** The nodes of the space where the head is not held at zero, ascending. */
export function freeNodes({ mesh, degree = 1, fixedHead, waterTable }: Aquifer, space: FunctionSpace): Int32Array {
  if (fixedHead !== undefined) checkNames("fixedHead", fixedHead);
  const table = new Set(facetsIn(mesh, waterTable?.facets ?? []).facets);
  const { facets, cells, locals } = fixedHead ? facetsIn(mesh, fixedHead) : boundaryFacets(mesh);
  const { cellNodes, width } = numberingOf(mesh, space.family);
  const nodes = nodeCorners(mesh.dimension, degree);
  const isHeld = new Uint8Array(space.size);
  facets.forEach((facet, side) => {
    if (table.has(facet)) {
      if (fixedHead) throw new InputError("A facet is in fixedHead and in waterTable.facets, expected it in one.");
      return;
    }
    const onFacet = LOCAL_FACETS[mesh.dimension][locals[side]];
    nodes.forEach((corners, node) => {
      if (corners.every((corner) => onFacet.includes(corner))) isHeld[cellNodes[cells[side] * width + node]] = 1;
    });
  });
  const free = ascending(space.size).filter((node) => !isHeld[node]);
  if (free.length === 0) throw new InputError("The head is fixed at every node, expected a finer mesh.");
  return free;
}
