import { placesOf } from "../aquifer/assembly.js";
import type { DiscreteAquifer } from "../aquifer/discretize.js";
import { roundUp } from "./structure.js";

/** The cells round each vertex and the unknowns in them, as assembly/sensitivities.ts describes them. */
export interface Patches {
  /** The vertex of each patch. They follow the order of elimination, so that neighbours share cached fields. */
  readonly vertices: Int32Array;
  readonly cellStarts: Int32Array;
  readonly cells: Int32Array;
  readonly unknownStarts: Int32Array;
  readonly unknowns: Int32Array;
  readonly places: Int32Array;
  readonly capacity: number;
}

export function findPatches({ space, assembly, free }: DiscreteAquifer): Patches {
  const { cellUnknowns, width } = assembly;
  const [count, corners] = [space.mesh.points.shape[0], space.mesh.cells.shape[1]];
  const around = placesOf(space.mesh.cells.data, count);
  const firstUnknowns = new Int32Array(count).fill(free.length);
  space.mesh.cells.data.forEach((vertex, at) => {
    const first = Math.floor(at / corners) * width;
    for (let k = first; k < first + width; k++) {
      if (cellUnknowns[k] >= 0) firstUnknowns[vertex] = Math.min(firstUnknowns[vertex], cellUnknowns[k]);
    }
  });
  const vertices = placesOf(firstUnknowns, free.length + 1).places;

  const [cellStarts, unknownStarts] = [new Int32Array(count + 1), new Int32Array(count + 1)];
  const cells = new Int32Array(around.places.length);
  const [unknowns, places] = [new Int32Array(cells.length * width), new Int32Array(cells.length * width).fill(-1)];
  const listedAt = new Int32Array(free.length).fill(-1);
  let [cellCount, unknownCount, largest] = [0, 0, 1];
  vertices.forEach((vertex, patch) => {
    const first = unknownCount;
    for (let at = around.starts[vertex]; at < around.starts[vertex + 1]; at++, cellCount++) {
      const cell = (cells[cellCount] = Math.floor(around.places[at] / corners));
      for (let k = 0; k < width; k++) {
        const unknown = cellUnknowns[cell * width + k];
        if (unknown < 0) continue;
        if (listedAt[unknown] < first) unknowns[(listedAt[unknown] = unknownCount++)] = unknown;
        places[cellCount * width + k] = listedAt[unknown] - first;
      }
    }
    cellStarts[patch + 1] = cellCount;
    unknownStarts[patch + 1] = unknownCount;
    largest = Math.max(largest, unknownCount - first);
  });
  const capacity = roundUp(largest, 4);
  return { vertices, cellStarts, cells, unknownStarts, unknowns: unknowns.slice(0, unknownCount), places, capacity };
}
