// Elements whose normal component is continuous, in the barycentric form of Arnold, Falk and Winther (2009).
import { LOCAL_EDGES, LOCAL_FACETS } from "../mesh/internal.js";
import { range } from "../support.js";
import { monomial, type Polynomial } from "./polynomials.js";

/** A polynomial for each component. */
export type VectorPolynomial = readonly Polynomial[];

/** Function k (d + 1) + i has trace k on facet i and none on the others. The bubbles follow, with no trace at all. */
export interface FluxDefinition {
  /** A facet's size times the outward component there, in the barycentric coordinates of its `LOCAL_FACETS`. */
  readonly traces: readonly Polynomial[];
  readonly functions: readonly VectorPolynomial[];
  /** One for each bubble: the weights whose moments over the cell an interpolant keeps. */
  readonly weights: readonly VectorPolynomial[];
}

/** Legendre's polynomials on an edge, so that the first unknown is the flux. No term is constant. */
const ON_EDGES: readonly Polynomial[] = [
  [...monomial(1, 0), ...monomial(1, 1)],
  [...monomial(1, 0), ...monomial(-1, 1)],
  [...monomial(1, 0, 0), ...monomial(-4, 0, 1), ...monomial(1, 1, 1)],
];

/** On a triangle they come in threes, one for each vertex, so that turning it only permutes them. */
function tracesOf(dimension: number, degree: number): readonly Polynomial[] {
  if (dimension === 2) return ON_EDGES.slice(0, degree + 1);
  const corners = range(3);
  if (degree === 0) return [corners.flatMap((j) => monomial(1, j))];
  if (degree === 1) return corners.map((j) => monomial(1, j));
  return [...corners.map((j) => monomial(1, j, j)), ...corners.map((j) => monomial(2, (j + 1) % 3, (j + 2) % 3))];
}

/** A monomial times the edge of the reference cell from one vertex to another. */
function alongEdge(dimension: number, from: number, to: number, weight: number, factors: number[]): VectorPolynomial {
  return range(dimension).map((axis) => {
    const step = Number(to === axis + 1) - Number(from === axis + 1);
    return step === 0 ? [] : monomial(step * weight, ...factors);
  });
}

const sumOf = (terms: readonly VectorPolynomial[]): VectorPolynomial =>
  terms[0].map((_, axis) => terms.flatMap((term) => term[axis]));

/** (d − 1)! λⱼ (ξⱼ − ξᵢ) has the trace λⱼ on facet i. On facet j it vanishes, and it runs along the others. */
function lift(dimension: number, facet: number, trace: Polynomial, ...extra: number[]): VectorPolynomial {
  const corners = LOCAL_FACETS[dimension][facet];
  return sumOf(
    trace.map(({ weight, factors }) => {
      const own = factors.map((k) => corners[k]);
      return alongEdge(dimension, facet, own[0], (dimension - 1) * weight, [...own, ...extra]);
    }),
  );
}

function define(
  dimension: number,
  degree: number,
  bubbles: VectorPolynomial[] = [],
  weights: VectorPolynomial[] = [],
): FluxDefinition {
  const traces = tracesOf(dimension, degree);
  const onFacets = traces.flatMap((trace) => range(dimension + 1).map((facet) => lift(dimension, facet, trace)));
  return { traces, functions: [...onFacets, ...bubbles], weights };
}

/** Raviart and Thomas (1977) of order 1 or 2. The bubbles are λᵢ times the lowest function of facet i. */
export function raviartThomas(dimension: number, order: 1 | 2): FluxDefinition {
  if (order === 1) return define(dimension, 0);
  const [unit] = tracesOf(dimension, 0);
  const axes = range(dimension);
  const bubbles = axes.map((facet) => lift(dimension, facet, unit, facet));
  const constants = axes.map((axis) => alongEdge(dimension, 0, axis + 1, 1, []));
  return define(dimension, 1, bubbles, constants);
}

/** Brezzi, Douglas and Marini (1985) of order 1 or 2. Each edge has a bubble along it, and Whitney's function as weight. */
export function brezziDouglasMarini(dimension: number, order: 1 | 2): FluxDefinition {
  if (order === 1) return define(dimension, 1);
  const timesSlope = (weight: number, a: number, b: number): VectorPolynomial =>
    range(dimension).map((axis) => (b === 0 ? monomial(-weight, a) : b === axis + 1 ? monomial(weight, a) : []));
  const edges = LOCAL_EDGES[dimension];
  const bubbles = edges.map(([a, b]) => alongEdge(dimension, a, b, 4, [a, b]));
  const whitney = edges.map(([a, b]) => sumOf([timesSlope(1, a, b), timesSlope(-1, b, a)]));
  return define(dimension, 2, bubbles, whitney);
}
