import { LOCAL_EDGES, LOCAL_FACETS } from "../mesh/internal.js";
import { cached, range } from "../support.js";
import type { Family } from "./api.js";
import { brezziDouglasMarini, type FluxDefinition, raviartThomas } from "./flux-elements.js";
import { alongAxis, monomial, type Polynomial } from "./polynomials.js";

/** The functions on the reference cell. */
export interface Element {
  readonly kind: "continuous" | "discontinuous" | "flux";
  /** For each component, a polynomial for each node. */
  readonly basis: readonly (readonly Polynomial[])[];
  /** Each node's barycentric coordinates. */
  readonly nodes: readonly (readonly number[])[];
  readonly flux?: FluxDefinition;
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

function flux(dimension: number, definition: FluxDefinition): Element {
  const { traces, functions, weights } = definition;
  const middles = LOCAL_FACETS[dimension].map((corners) => middleOf(dimension, corners));
  return {
    kind: "flux",
    basis: range(dimension).map((axis) => functions.map((each) => each[axis])),
    nodes: [...traces.flatMap(() => middles), ...weights.map(() => middleOf(dimension, range(dimension + 1)))],
    flux: definition,
  };
}

const DEFINITIONS: Record<Family, (dimension: number) => Element> = {
  P0: constant,
  P1: linear,
  P2: quadratic,
  DP1: (dimension) => ({ ...linear(dimension), kind: "discontinuous" }),
  RT: (dimension) => flux(dimension, raviartThomas(dimension, 1)),
  RT2: (dimension) => flux(dimension, raviartThomas(dimension, 2)),
  BDM: (dimension) => flux(dimension, brezziDouglasMarini(dimension, 1)),
  BDM2: (dimension) => flux(dimension, brezziDouglasMarini(dimension, 2)),
};

export const FAMILIES = Object.keys(DEFINITIONS) as Family[];

export const FLUX_FAMILIES: readonly Family[] = ["RT", "RT2", "BDM", "BDM2"];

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
