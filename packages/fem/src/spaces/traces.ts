import { quadrature, type Rule } from "../assembly/quadrature.js";
import { facetsIn, facetsOf } from "../mesh/internal.js";
import type { FunctionSpace } from "./api.js";
import type { FluxDefinition } from "./flux-elements.js";
import { degreeOf, valueAt } from "./polynomials.js";
import { singleSpace } from "./space.js";

/** The normal component of a flux space on some named facets, which are the cells of their `submesh`, in order. */
export interface NormalTraces {
  /** Their numbers in the mesh. */
  readonly facets: Int32Array;
  /** Whether each is on the boundary. */
  readonly outer: Uint8Array;
  /** The unknowns on one facet. */
  readonly width: number;
  /** (facets, width). */
  readonly unknowns: Int32Array;
  /** (facets, width): −1 where the space's function is the negative of the table's. */
  readonly signs: Float64Array;
  /** Exact for the product of two traces and a cubic. */
  readonly rule: Rule;
  /** (points, width): the facet's size times u·n at the rule's points, for each of its unknowns. */
  readonly table: Float64Array;
}

export function normalTraces(space: FunctionSpace, name: string): NormalTraces {
  const { mesh, element, numbering } = singleSpace("space", space);
  const { traces } = element.flux as FluxDefinition;
  const { facets, cells, locals } = facetsIn(mesh, [name]);
  const width = traces.length;
  const places = new Int32Array(facets.length * width).map((_, i) => {
    const item = Math.floor(i / width);
    return cells[item] * numbering.width + (i % width) * (mesh.dimension + 1) + locals[item];
  });
  const rule = quadrature(mesh.dimension - 1, 3 + (width > 1 ? 2 * degreeOf(traces) : 0));
  return {
    facets,
    outer: Uint8Array.from(facets, (facet) => Number(facetsOf(mesh).cells[2 * facet + 1] < 0)),
    width,
    unknowns: places.map((place) => numbering.cellNodes[place]),
    signs: Float64Array.from(places, (place) => numbering.signs?.[place] ?? 1),
    rule,
    table: Float64Array.from(rule.points.flatMap((point) => traces.map((trace) => valueAt(trace, point)))),
  };
}
