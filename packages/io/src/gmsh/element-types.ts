import type { GmshBlock } from "./api.js";
import type { Cursor } from "./cursor.js";

export interface ElementType extends Pick<GmshBlock, "type" | "shape" | "dimension"> {
  readonly nodeCount: number;
}

/** Each shape's dimension, and the number of nodes for each of Gmsh's codes. The lowest code is the first-order element. */
const SHAPES: [GmshBlock["shape"], number, Record<number, number>][] = [
  ["point", 0, { 15: 1 }],
  ["line", 1, { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6 }],
  ["triangle", 2, { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21 }],
  ["quadrilateral", 2, { 3: 4, 10: 9, 16: 8, 36: 16, 37: 25, 38: 36, 39: 12, 40: 16, 41: 20 }],
  ["tetrahedron", 3, { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56, 32: 22, 33: 28, 137: 16 }],
  ["hexahedron", 3, { 5: 8, 12: 27, 17: 20, 92: 64, 93: 125, 94: 216 }],
  ["prism", 3, { 6: 6, 13: 18, 18: 15, 90: 40, 91: 75, 106: 126 }],
  ["pyramid", 3, { 7: 5, 14: 14, 19: 13, 118: 30, 119: 55, 120: 91 }],
];

export function elementType(cursor: Cursor, code: number): ElementType {
  for (const [shape, dimension, nodeCounts] of SHAPES) {
    if (!(code in nodeCounts)) continue;
    const nodeCount = nodeCounts[code];
    return {
      type: nodeCount === Object.values(nodeCounts)[0] ? shape : `${shape}${nodeCount}`,
      shape,
      dimension,
      nodeCount,
    };
  }
  throw cursor.error(`found element type ${code}, expected one of Gmsh's elements of order 1 to 5`);
}
