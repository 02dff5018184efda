import type { NdArray } from "@ao/core";
import type { Mesh } from "../mesh/api.js";

/**
 * A kind of element: piecewise constant, continuous linear or quadratic, discontinuous linear, or the Raviart-Thomas
 * or Brezzi-Douglas-Marini element of the first or second order, whose normal component is continuous.
 */
export type Family = "P0" | "P1" | "P2" | "DP1" | "RT" | "RT2" | "BDM" | "BDM2";

/** Options of `functionSpace`. */
export interface FunctionSpaceOptions {
  /** Makes the functions vectors of this length. A node's components are consecutive unknowns. */
  readonly components?: number;
}

/** The functions that one kind of element spans on a mesh. */
export interface FunctionSpace {
  /** Its mesh. */
  readonly mesh: Mesh;
  /** Its element. */
  readonly family: Family;
  /** The number of unknowns. */
  readonly size: number;
  /** The shape of a function's value: `[]` for a scalar, and `[n]` for a vector. */
  readonly shape: readonly number[];
  /** (nodes, coordinates): where each node is. That of a flux is the middle of its facet or cell. */
  readonly points: NdArray;
  /** For P1 and P2, each vertex's node, which is its own number unless the mesh is periodic. Otherwise empty. */
  readonly vertexNodes: Int32Array;
}

/** Several spaces on one mesh, with their unknowns one after another. */
export interface MixedSpace {
  /** Its mesh. */
  readonly mesh: Mesh;
  /** The number of unknowns. */
  readonly size: number;
  /** The spaces. */
  readonly parts: readonly FunctionSpace[];
  /** The first unknown of each part. */
  readonly offsets: readonly number[];
}
