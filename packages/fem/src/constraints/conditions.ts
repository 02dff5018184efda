// Turns conditions into equations on the unknowns of single nodes.
import { InputError } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import { facetDomain, facetsNamed } from "../assembly/domain.js";
import type { Coefficient } from "../forms/api.js";
import { namesOf } from "../forms/expression.js";
import { Lowering } from "../forms/lowering.js";
import { type FacetSides, LOCAL_FACETS, named } from "../mesh/internal.js";
import { readIndices } from "../mesh/tables.js";
import { nodeDomain, normalComponent } from "../sampling/interpolate.js";
import { fluxMoments } from "../sampling/moments.js";
import { atPoints, sample, sampleCoefficient } from "../sampling/sample.js";
import { elementOf } from "../spaces/elements.js";
import { firstPlaces } from "../spaces/numbering.js";
import type { Space } from "../spaces/space.js";
import { cached, range } from "../support.js";
import type { DirichletCondition } from "./api.js";

/** direction · (a node's unknowns) = value, for a unit direction. */
export interface Equation {
  readonly direction: readonly number[];
  readonly value: number;
}

type Take = (node: number, equation: Equation) => void;

/** Facets whose normals are more than about 37° apart meet at a corner, where each holds the flow. */
const SMOOTH_COSINE = 0.8;
/** A component of a unit normal that is this small is rounding. */
const NEGLIGIBLE = 1e-13;

export const dotOf = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, x, k) => sum + x * b[k], 0);
export const axisOf = (length: number, axis: number): number[] => range(length).map((k) => (k === axis ? 1 : 0));

/** The points of a facet that are nodes, and which node each is on each facet. */
function facetNodes({ mesh: { dimension }, family, element, numbering }: Space, { cells, locals }: FacetSides) {
  const points = dimension === 1 ? [[1]] : elementOf(family, dimension - 1).nodes;
  const localNodes = LOCAL_FACETS[dimension].map((corners) =>
    points.map((point) => element.nodes.findIndex((node) => corners.every((corner, k) => node[corner] === point[k]))),
  );
  const nodes = Array.from(cells).flatMap((cell, item) =>
    localNodes[locals[item]].map((local) => numbering.cellNodes[cell * numbering.width + local]),
  );
  return { rule: atPoints(points), nodes };
}

/** A node's normal is the sum of its facets' normals, weighted by their sizes, so that no net flow passes. */
function holdNormal(space: Space, sides: FacetSides, value: Coefficient, take: Take): void {
  const at = new Lowering(facetDomain(space.mesh, sides));
  const { rule, nodes } = facetNodes(space, sides);
  const outputs = [normalComponent(at, value), ...at.normal()].map((each) => at.graph.multiply(each, at.measure()));
  const samples = sample(at.domain, outputs, rule);
  const walls = new Map<number, { flux: number; normal: number[] }[]>();
  nodes.forEach((node, i) => {
    const [flux, ...normal] = samples.subarray(i * outputs.length, (i + 1) * outputs.length);
    const known = cached(walls, node, () => []);
    const limit = SMOOTH_COSINE * Math.hypot(...normal);
    const wall = known.find((each) => dotOf(each.normal, normal) > limit * Math.hypot(...each.normal));
    if (!wall) known.push({ flux, normal });
    else [wall.flux, wall.normal] = [wall.flux + flux, wall.normal.map((x, k) => x + normal[k])];
  });
  for (const [node, known] of walls) {
    for (const { flux, normal } of known) {
      const length = Math.hypot(...normal);
      const direction = normal.map((x) => (Math.abs(x) < NEGLIGIBLE * length ? 0 : x / length));
      take(node, { direction, value: flux / length });
    }
  }
}

function holdValues(space: Space, condition: DirichletCondition, component: number | undefined, take: Take): void {
  const { mesh, copies } = space;
  const shape = component === undefined ? space.shape : [];
  const { vertices, value: given = 0 } = condition;
  const value = given === 0 && shape.length > 0 ? new Array<number>(copies).fill(0) : given;
  let nodes: ArrayLike<number>;
  let values: Float64Array;
  if (vertices === undefined) {
    const sides = facetsNamed(mesh, namesOf("on", condition.on));
    const { rule, nodes: found } = facetNodes(space, sides);
    [nodes, values] = [found, sampleCoefficient(facetDomain(mesh, sides), "value", value, { rule, shape }).data];
  } else {
    const chosen =
      typeof vertices === "string"
        ? named(mesh, "vertices", vertices)
        : readIndices("vertices", vertices, mesh.points.shape[0]);
    const places = firstPlaces(space.numbering);
    const found = chosen.map((vertex) => space.vertexNodes[vertex]);
    const domain = nodeDomain(
      space,
      found.map((node) => places[node]),
    );
    [nodes, values] = [found, sampleCoefficient(domain, "value", value, { shape }).data];
  }
  const directions = (component === undefined ? range(copies) : [component]).map((axis) => axisOf(copies, axis));
  for (let i = 0; i < nodes.length; i++) {
    directions.forEach((direction, k) => take(nodes[i], { direction, value: values[i * directions.length + k] }));
  }
}

function hold(space: Space, condition: DirichletCondition, take: Take): void {
  const { mesh, family, element, shape } = space;
  const { on, vertices, component, value = 0 } = condition;
  if (element.kind === "discontinuous") {
    throw new InputError(
      `The space is ${family}, expected P1, P2, RT or BDM; the others take boundary values in a form.`,
    );
  }
  if (on !== undefined && vertices !== undefined)
    throw new InputError("A condition has on and vertices, expected one.");
  if (element.kind !== "flux" && component !== "normal") {
    if (component !== undefined && !(Number.isInteger(component) && component >= 0 && component < shape[0])) {
      const expected =
        shape.length === 0 ? "none for a scalar" : `"normal" or a whole number from 0 to ${shape[0] - 1}`;
      throw new InputError(`component is ${describe(component)}, expected ${expected}.`);
    }
    return holdValues(space, condition, component, take);
  }
  if (vertices !== undefined) throw new InputError("A normal component is held at vertices, expected facets.");
  const sides = facetsNamed(mesh, namesOf("on", on));
  if (element.kind === "flux") {
    if (component !== undefined && component !== "normal") {
      throw new InputError(`component is ${describe(component)}, expected "normal" or none for ${family}.`);
    }
    const flux = (at: Lowering) => normalComponent(at, value);
    return fluxMoments(space, sides, flux, (node, moment) => take(node, { direction: [1], value: moment }));
  }
  if (shape[0] !== mesh.points.shape[1]) {
    throw new InputError(`component is "normal", expected it only in a space of ${mesh.points.shape[1]} components.`);
  }
  holdNormal(space, sides, value, take);
}

/** The equations at each node that has any, by the node's first unknown, in the order of the conditions. */
export function equationsOf(
  blocks: readonly Space[],
  mixed: boolean,
  conditions: readonly DirichletCondition[],
): Map<number, Equation[]> {
  const equations = new Map<number, Equation[]>();
  for (const condition of conditions) {
    if (Array.isArray(condition)) {
      throw new InputError("A condition is a list, expected each condition as an argument of its own.");
    }
    checkOptions(condition, ["on", "vertices", "value", "component", "part"]);
    const { part } = condition;
    if (mixed ? !Number.isInteger(part) || !blocks[part as number] : part !== undefined) {
      const expected = mixed ? `a whole number from 0 to ${blocks.length - 1}` : "none, as the space is not mixed";
      throw new InputError(`part is ${describe(part)}, expected ${expected}.`);
    }
    const space = blocks[part ?? 0];
    hold(space, condition, (node, equation) =>
      cached(equations, space.offset + node * space.copies, () => []).push(equation),
    );
  }
  return equations;
}
