import type { Mesh } from "@ao/fem";
import type { Model } from "@ao/inverse";
import type { Varying } from "@ao/priors";

/**
 * A positive property of an aquifer: its known value, or an unknown whose logarithm is among the parameters, once
 * ("uniform") or at each vertex of the mesh ("field"). A cell has the geometric mean of its vertices' values, or a
 * function's value at its centre.
 */
export type AquiferProperty = Varying | "uniform" | "field";

/** A well or a piezometer. It need not be at a vertex. */
export interface Well {
  /** Its coordinates, in m. */
  readonly position: readonly number[];
  /** With a radius, in m, it pumps and is read evenly round that circle, so that it can observe its own test. */
  readonly radius?: number;
}

/**
 * S ∂h/∂t − ∇·T∇h + L h = sources, for the change h in head. On a 3-D mesh, T is the conductivity and S the specific
 * storage. The parameters are the unknown ones of ln T, ln S and ln L, in that order.
 */
export interface Aquifer {
  /** Triangles or tetrahedra, in m. */
  readonly mesh: Mesh;
  /** The degree of the elements for the head; 1 by default. */
  readonly degree?: 1 | 2;
  /** T, in m²/s. */
  readonly transmissivity: AquiferProperty;
  /** S. */
  readonly storativity: AquiferProperty;
  /** L, in 1/s: one over the resistance of a confining layer. None by default. */
  readonly leakance?: AquiferProperty;
  /** The named facets where h is 0; by default all of the boundary that is not a water table. No water crosses the rest. */
  readonly fixedHead?: readonly string[];
  /** A linearised water table on some named facets. */
  readonly waterTable?: { readonly facets: readonly string[]; readonly specificYield: number };
  /** Tests refer to these by index. */
  readonly wells: readonly Well[];
}

/** How the systems K + σ M are solved. */
export interface AquiferOptions {
  /**
   * A factorisation for each σ, or a real one and a Lanczos basis for each band of them. The default, "auto", takes the
   * one that should be faster for the size.
   */
  solver?: "auto" | "direct" | "shifted";
  /** The most threads to use; all cores by default. Results do not depend on it. */
  threads?: number;
}

/** Where an unknown lies among the parameters. */
export interface ParameterBlock {
  /** Its first index. */
  readonly start: number;
  /** How many values it has. */
  readonly count: number;
}

/** A model of flow to wells. */
export interface AquiferModel extends Model {
  /** Where each unknown's logarithm lies among the parameters. */
  readonly layout: Readonly<Partial<Record<"transmissivity" | "storativity" | "leakance", ParameterBlock>>>;
  /** The solver of the forward problem. Under "auto" the Jacobian, which solves for every well, may use the other. */
  readonly solver: "direct" | "shifted";
}
