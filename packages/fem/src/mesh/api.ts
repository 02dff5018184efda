import type { NdArray, NumericArray } from "@ao/core";

/** A conforming mesh of intervals, triangles or tetrahedra. It never changes, and its arrays must not be written to. */
export interface Mesh {
  /** 1 for intervals, 2 for triangles, 3 for tetrahedra. */
  readonly dimension: 1 | 2 | 3;
  /** (vertices, coordinates). A curve or a surface in space has more coordinates than `dimension`. */
  readonly points: NdArray;
  /** (cells, dimension + 1): each cell's vertices, in positive orientation where the cells fill their space. */
  readonly cells: NdArray<Int32Array>;
  /** Named sets of cells, as their rows of `cells`. */
  readonly regions: Readonly<Record<string, Int32Array>>;
  /**
   * Named sets of facets, each (facets, dimension) vertices: parts of the boundary, and interfaces inside the mesh.
   * On an interface the order of a facet's vertices sets the direction of its normal.
   */
  readonly facets: Readonly<Record<string, NdArray<Int32Array>>>;
  /** Named sets of vertices. */
  readonly vertices: Readonly<Record<string, Int32Array>>;
  /** On a periodic mesh, the vertex whose unknowns each vertex shares. Most are their own. */
  readonly periodic?: Int32Array;
  /** On a submesh, the mesh that it is part of. */
  readonly parent?: MeshParent;
}

/** Where a submesh lies in the mesh that it was taken from. */
export interface MeshParent {
  /** The whole mesh. */
  readonly mesh: Mesh;
  /** For each vertex of the submesh, its number in the whole. */
  readonly vertices: Int32Array;
  /** For each cell of the submesh, the cell of the whole that it is, or that its normal points out of. */
  readonly cells: Int32Array;
}

/** A table of numbers: `{ data, shape }`, or a list of rows. */
export type Rows = NdArray<NumericArray> | readonly ArrayLike<number>[];

/** A mesh as plain arrays. Indices start at 0. */
export interface MeshArrays {
  /** Each vertex's coordinates. */
  readonly points: Rows;
  /** Each cell's 2, 3 or 4 vertices. */
  readonly cells: Rows;
  /** Named sets of cells. */
  readonly regions?: Readonly<Record<string, ArrayLike<number>>>;
  /** Named sets of facets, each facet as its vertices. */
  readonly facets?: Readonly<Record<string, Rows>>;
  /** Named sets of vertices. */
  readonly vertices?: Readonly<Record<string, ArrayLike<number>>>;
  /** The vertex whose unknowns each vertex shares. The sides that this joins must be translates of one another. */
  readonly periodic?: ArrayLike<number>;
}

/** A function of position, such as `([x, y]) => x * y`. Its argument is reused, so copy it to keep it. */
export type OfPosition<T> = (point: Float64Array) => T;
