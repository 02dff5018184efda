import { LOCAL_EDGES } from "../mesh/internal.js";
import { cached, range } from "../support.js";
import type { Family } from "./api.js";
import { alongAxis, monomial, type Polynomial } from "./polynomials.js";

/** The functions on the reference cell. */
export interface Element {
  readonly kind: "continuous" | "discontinuous" | "flux";
  /** For each component, a polynomial for each node. */
  readonly basis: readonly (readonly Polynomial[])[];
  /** Each node's barycentric coordinates. */
  readonly nodes: readonly (readonly number[])[];
}

const middleOf = (dimension: number, corners: readonly number[]): number[] =>
  range(dimension + 1).map((corner) => (corners.includes(corner) ? 1 / corners.length : 0));

function constant(dimension: number): Element {
  return { kind: "discontinuous", basis: [[monomial(1)]], nodes: [middleOf(dimension, range(dimension + 1))] };
}

function linear(dimension: number): Element {
  const corners = range(dimension + 1);
  const nodes = corners.map((i) => middleOf(dimension, [i]));
  return { kind: "continuous", basis: [corners.map((i) => monomial(1, i))], nodes };
}

function quadratic(dimension: number): Element {
  const edges = LOCAL_EDGES[dimension];
  const atCorners = range(dimension + 1).map((i) => [...monomial(2, i, i), ...monomial(-1, i)]);
  return {
    kind: "continuous",
    basis: [[...atCorners, ...edges.map(([a, b]) => monomial(4, a, b))]],
    nodes: [...linear(dimension).nodes, ...edges.map((edge) => middleOf(dimension, edge))],
  };
}

/** (∂λ/∂y, −∂λ/∂x) of each barycentric coordinate on the reference triangle, by component. */
const CURLS = [
  [-1, 0, 1],
  [1, -1, 0],
];

/**
 * λa curl λb ± λb curl λa for each edge (a, b). Times the edge's length, the outward component there is 1 with the
 * minus sign and λa − λb with the plus sign; on the other edges it is 0.
 */
function flux(signs: readonly number[]): Element {
  const edges = signs.flatMap((sign) => LOCAL_EDGES[2].map(([a, b]) => ({ a, b, sign })));
  return {
    kind: "flux",
    basis: CURLS.map((curl) =>
      edges.map(({ a, b, sign }) => [...monomial(curl[b], a), ...monomial(sign * curl[a], b)]),
    ),
    nodes: edges.map(({ a, b }) => middleOf(2, [a, b])),
  };
}

const DEFINITIONS: Record<Family, (dimension: number) => Element> = {
  P0: constant,
  P1: linear,
  P2: quadratic,
  DP1: (dimension) => ({ ...linear(dimension), kind: "discontinuous" }),
  RT: () => flux([-1]),
  BDM: () => flux([-1, 1]),
};

export const FAMILIES = Object.keys(DEFINITIONS) as Family[];

const ELEMENTS = new Map<string, Element>();
const BASES = new WeakMap<Element, Map<string, readonly Polynomial[]>>();

export function elementOf(family: Family, dimension: number): Element {
  return cached(ELEMENTS, `${family} ${dimension}`, () => DEFINITIONS[family](dimension));
}

/** One component of the basis, differentiated along some reference axes. Equal requests get the same list. */
export function basisOf(element: Element, component: number, axes: readonly number[]): readonly Polynomial[] {
  const known = cached(BASES, element, () => new Map());
  return cached(known, [component, ...axes.toSorted()].join(), () =>
    element.basis[component].map((polynomial) => axes.reduce(alongAxis, polynomial)),
  );
}
