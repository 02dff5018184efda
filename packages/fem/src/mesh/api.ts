import type { NdArray } from "@ao/core";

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
}
