import type { NdArray } from "@ao/core";

/** Elements of one type on one geometrical entity. */
export interface GmshBlock {
  /** The shape, with the number of nodes if they are more than its corners: "triangle", "triangle6", "hexahedron27". */
  readonly type: string;
  /** The element's shape alone. Its corners are its first nodes. */
  readonly shape: "point" | "line" | "triangle" | "quadrilateral" | "tetrahedron" | "hexahedron" | "prism" | "pyramid";
  /** 0 for points, up to 3 for solids. */
  readonly dimension: number;
  /** The entity's tag, or 0 if the file gives none. */
  readonly entity: number;
  /** The physical groups that the elements are in. A negative tag stands for the group with the elements reversed. */
  readonly physicalTags: readonly number[];
  /** Each element's number in the file. */
  readonly elementTags: Float64Array;
  /** (elements, nodes of each): rows of `points`, in Gmsh's order. */
  readonly nodes: NdArray<Int32Array>;
}

/** The name of a physical group. */
export interface GmshName {
  /** The dimension of the group's elements. */
  readonly dimension: number;
  /** The group's number, which is unique within its dimension. */
  readonly tag: number;
  /** The name, as written. */
  readonly name: string;
}

/** The mesh in a Gmsh file. */
export interface GmshFile {
  /** The version of the format. */
  readonly version: "2.2" | "4.1";
  /** Whether the numbers are binary, and not text. */
  readonly binary: boolean;
  /** (nodes, 3), in the file's order. */
  readonly points: NdArray;
  /** Each node's number in the file. */
  readonly nodeTags: Float64Array;
  /** Every element. Version 2.2 repeats an element for each of its groups, and its blocks are by type, entity and group. */
  readonly blocks: readonly GmshBlock[];
  /** The groups that have names. */
  readonly physicalNames: readonly GmshName[];
  /** (pairs, 2): a node on a periodic entity and the node that it copies, as rows of `points`. */
  readonly periodic: NdArray<Int32Array>;
}

/** Options of {@link decodeGmsh}. */
export interface GmshOptions {
  /** The file's name, for error messages. */
  readonly name?: string;
}
