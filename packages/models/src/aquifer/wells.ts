import { InputError } from "@ao/core";
import { checkChoice, checkFinite, checkLength, checkPositive, describe } from "@ao/core/internal";
import { evaluationMatrix, type FunctionSpace, locatePoints } from "@ao/fem";
import type { Well } from "./api.js";

/** The mean round a well's circle is taken at this many points. */
const RING_POINTS = 64;

/** A few entries of a vector on the free unknowns. */
export interface SparseVector {
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

function pointsOf(name: string, well: Well, dimension: number): number[][] {
  if (typeof well !== "object" || well === null || Array.isArray(well)) {
    throw new InputError(`${name} is ${describe(well)}, expected { position }.`);
  }
  for (const key in well) checkChoice(`A key of ${name}`, key, ["position", "radius"]);
  const { position, radius } = well;
  checkLength(`${name}.position`, position, dimension);
  checkFinite(`${name}.position`, position);
  const [x, y, ...depth] = Array.from(position);
  if (radius === undefined) return [[x, y, ...depth]];
  checkPositive(`${name}.radius`, radius);
  return Array.from({ length: RING_POINTS }, (_, k) => {
    const angle = (2 * Math.PI * k) / RING_POINTS;
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle), ...depth];
  });
}

/** Each well's load, which is also its reading. `unknowns` numbers the space's free nodes, and is −1 at the others. */
export function wellVectors(space: FunctionSpace, wells: readonly Well[], unknowns: Int32Array): SparseVector[] {
  if (!Array.isArray(wells)) throw new InputError(`wells is ${describe(wells)}, expected a list.`);
  const rings = Array.from(wells, (well: Well, index) => pointsOf(`wells[${index}]`, well, space.mesh.dimension));
  if (rings.length === 0) return [];
  const { cells } = locatePoints(space.mesh, rings.flat());
  const outside = rings.flatMap((ring, index) => ring.map(() => index))[cells.indexOf(-1)];
  if (outside !== undefined) {
    const { position, radius } = wells[outside] as Well;
    const [size, it] = radius === undefined ? ["", "it"] : [` with a radius of ${radius} m`, "all of it"];
    throw new InputError(`wells[${outside}] is at (${position.join(", ")})${size}, expected ${it} in the mesh.`);
  }
  const { rowStarts, columnIndices, values } = evaluationMatrix(space, rings.flat()).toCsr();
  let row = 0;
  return rings.map(({ length }) => {
    const sums = new Map<number, number>();
    for (let at = rowStarts[row]; at < rowStarts[row + length]; at++) {
      const unknown = unknowns[columnIndices[at]];
      if (unknown >= 0 && values[at] !== 0) sums.set(unknown, (sums.get(unknown) ?? 0) + values[at] / length);
    }
    row += length;
    return { indices: Int32Array.from(sums.keys()), values: Float64Array.from(sums.values()) };
  });
}
