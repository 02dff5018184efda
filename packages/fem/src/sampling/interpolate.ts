import { cellDomain, type Domain, facetsWhere } from "../assembly/domain.js";
import type { Coefficient, Field } from "../forms/api.js";
import { checkShape } from "../forms/expression.js";
import type { Lowering } from "../forms/lowering.js";
import type { Scalar } from "../forms/scalars.js";
import type { FunctionSpace } from "../spaces/api.js";
import { field } from "../spaces/field.js";
import { firstPlaces } from "../spaces/numbering.js";
import { singleSpace, type Space } from "../spaces/space.js";
import { fillBubbles, fluxMoments } from "./moments.js";
import { componentsOf, sampleCoefficient } from "./sample.js";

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

/** The function of a space with a coefficient's values at the nodes, or for RT and BDM its moments on facets and cells. */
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
  fillBubbles(own, value, result.values);
  return result;
}
