import { cellDomain, type Domain, facetDomain, facetsWhere } from "../assembly/domain.js";
import { quadrature } from "../assembly/quadrature.js";
import type { Coefficient, Field } from "../forms/api.js";
import { checkShape } from "../forms/expression.js";
import { Lowering } from "../forms/lowering.js";
import type { Scalar } from "../forms/scalars.js";
import type { FacetSides } from "../mesh/internal.js";
import type { FunctionSpace } from "../spaces/api.js";
import { field } from "../spaces/field.js";
import { firstPlaces } from "../spaces/numbering.js";
import { singleSpace, type Space } from "../spaces/space.js";
import { componentsOf, sample, sampleCoefficient } from "./sample.js";

/** Three Gauss points on each edge. */
const FLUX_DEGREE = 5;

/** The nodes at these places of `cellNodes`, as scattered points. */
export function nodeDomain({ mesh, element, numbering: { width } }: Space, places: Int32Array): Domain {
  const corners = mesh.dimension + 1;
  const barycentric = new Float64Array(places.length * corners);
  for (let i = 0; i < places.length; i++) {
    const node = element.nodes[places[i] % width];
    for (let k = 0; k < corners; k++) barycentric[i * corners + k] = node[k];
  }
  return cellDomain(
    mesh,
    places.map((place) => place / width),
    barycentric,
  );
}

/** The normal component of a vector. A scalar is taken to be that already. */
export function normalComponent(at: Lowering, value: Coefficient): Scalar {
  const { shape, components } = componentsOf(at, "value", value);
  if (shape.length === 0) return components[0];
  checkShape("value", shape, [at.coordinates]);
  return at.graph.dot(components, at.normal());
}

/** Gives `take` each unknown that a flux space has on some edges, from the moments of the normal component there. */
export function fluxMoments(
  { mesh, numbering }: Space,
  sides: FacetSides,
  componentOf: (at: Lowering) => Scalar,
  take: (node: number, value: number) => void,
): void {
  const { cellNodes, signs, width } = numbering;
  const at = new Lowering(facetDomain(mesh, sides));
  const rule = quadrature(1, FLUX_DEGREE);
  const fluxes = sample(at.domain, [at.graph.multiply(componentOf(at), at.measure())], rule);
  const moments = [rule.weights, rule.points.map(([a, b], q) => 3 * (a - b) * rule.weights[q])].slice(0, width / 3);
  sides.cells.forEach((cell, item) => {
    moments.forEach((weights, k) => {
      const place = cell * width + 3 * k + sides.locals[item];
      const moment = weights.reduce((sum, weight, q) => sum + weight * fluxes[item * weights.length + q], 0);
      take(cellNodes[place], moment * (signs?.[place] ?? 1));
    });
  });
}

/** The function of a space with a coefficient's values at the nodes, or for RT and BDM its fluxes through the edges. */
export function interpolate(space: FunctionSpace, value: Coefficient): Field {
  const own = singleSpace("space", space);
  const { mesh, shape } = own;
  if (own.element.kind !== "flux") {
    return field(space, sampleCoefficient(nodeDomain(own, firstPlaces(own.numbering)), "value", value, { shape }).data);
  }
  const result = field(space);
  const flux = (at: Lowering) => at.graph.dot(componentsOf(at, "value", value, shape).components, at.normal());
  fluxMoments(
    own,
    facetsWhere(mesh, () => true),
    flux,
    (node, moment) => (result.values[node] = moment),
  );
  return result;
}
