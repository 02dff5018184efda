// Physical groups as a mesh's names.
import { InputError } from "@ao/core";
import type { GmshBlock, GmshFile } from "@ao/io";
import { ascending } from "@ao/sparse/internal";
import type { Mesh } from "../api.js";
import { flip } from "../simplex.js";
import { indexTable, mapNamed } from "../tables.js";
import { facetsOf, findEntity } from "../topology.js";
import { type Cells, cornersOf } from "./cells.js";

interface Member {
  readonly block: GmshBlock;
  readonly isReversed: boolean;
}

/** The blocks of each group in some dimensions. A group without a name goes by its number. */
function groupsOf({ blocks, physicalNames }: GmshFile, least: number, most: number): Record<string, Member[]> {
  const names = new Map(physicalNames.map(({ dimension, tag, name }) => [`${dimension} ${tag}`, name]));
  const groups = new Map<string, Member[]>();
  for (const block of blocks) {
    if (block.dimension < least || block.dimension > most || block.elementTags.length === 0) continue;
    for (const tag of block.physicalTags) {
      const name = names.get(`${block.dimension} ${Math.abs(tag)}`) || String(Math.abs(tag));
      const members = groups.get(name) ?? [];
      members.push({ block, isReversed: tag < 0 });
      groups.set(name, members);
    }
  }
  return Object.fromEntries(groups);
}

function strayError(name: string, block: GmshBlock, row: number, part: string): InputError {
  return new InputError(
    `Element ${block.elementTags[row]} of the group ${JSON.stringify(name)} is no ${part} of any cell, expected it to be embedded in, or to bound, a part that is saved.`,
  );
}

/** `places` gives each of the file's nodes its vertex in `mesh`, or -1. */
export function namesOf(
  file: GmshFile,
  mesh: Mesh,
  cells: Cells,
  places: Int32Array,
): Pick<Mesh, "regions" | "facets" | "vertices"> {
  const { dimension } = mesh;
  const verticesOf = (block: GmshBlock): Int32Array => cornersOf(block).map((node) => places[node]);
  const regions = mapNamed(groupsOf(file, dimension, dimension), (members) => {
    const isMember = new Uint8Array(mesh.cells.shape[0]);
    for (const { block } of members) for (const cell of cells.ofBlocks.get(block) ?? []) isMember[cell] = 1;
    return ascending(isMember.length).filter((cell) => isMember[cell]);
  });
  const facets = mapNamed(groupsOf(file, dimension - 1, dimension - 1), (members, name) => {
    const rows = new Map<number, number[]>();
    for (const { block, isReversed } of members) {
      const vertices = verticesOf(block);
      block.elementTags.forEach((_, row) => {
        if (isReversed) flip(vertices, dimension, row);
        const own = vertices.subarray(row * dimension, (row + 1) * dimension);
        const facet = own.includes(-1) ? -1 : findEntity(facetsOf(mesh), own);
        if (facet < 0) throw strayError(name, block, row, "facet");
        if (!rows.has(facet)) rows.set(facet, Array.from(own));
      });
    }
    return indexTable([...rows.values()].flat(), dimension);
  });
  // The points of a mesh of intervals are its facets as well.
  const vertices = mapNamed(groupsOf(file, 0, Math.max(0, dimension - 2)), (members, name) => {
    const lists = members.map(({ block }) => {
      const own = verticesOf(block);
      if (own.includes(-1))
        throw strayError(
          name,
          block,
          Math.floor(own.indexOf(-1) / (block.dimension + 1)),
          block.dimension === 0 ? "vertex" : "edge",
        );
      return Array.from(own);
    });
    return Int32Array.from(new Set(lists.flat()));
  });
  return { regions, facets, vertices };
}
