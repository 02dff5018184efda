// The unknowns of a flux space, from moments over facets and cells.
import { lu, sparseMatrix } from "@ao/sparse";
import { cellDomain, facetDomain } from "../assembly/domain.js";
import { quadrature, type Rule } from "../assembly/quadrature.js";
import type { Coefficient } from "../forms/api.js";
import { geometryOf } from "../forms/geometry.js";
import { Lowering } from "../forms/lowering.js";
import type { Scalar } from "../forms/scalars.js";
import type { FacetSides } from "../mesh/internal.js";
import type { FluxDefinition, VectorPolynomial } from "../spaces/flux-elements.js";
import { valueAt } from "../spaces/polynomials.js";
import type { Space } from "../spaces/space.js";
import { cached } from "../support.js";
import { componentsOf, sample } from "./sample.js";

/** Three Gauss points on an edge. */
const DEGREE = 5;

type Table = readonly (readonly number[])[];

/** (functions, points × components). */
const tabulate = (functions: readonly VectorPolynomial[], { points }: Rule): Table =>
  functions.map((each) => points.flatMap((point) => each.map((polynomial) => valueAt(polynomial, point))));

const dotAt = (row: readonly number[], values: ArrayLike<number>, start = 0): number =>
  row.reduce((sum, weight, k) => sum + weight * values[start + k], 0);

const DUALS = new WeakMap<object, Table>();

/** The rows that take values at a rule's points to the combination of `functions` that has the same moments. */
function dualRows(functions: readonly VectorPolynomial[], weights: readonly VectorPolynomial[], rule: Rule): Table {
  const components = functions[0].length;
  const moments = tabulate(weights, rule).map((row) => row.map((x, k) => x * rule.weights[Math.floor(k / components)]));
  const values = tabulate(functions, rule);
  const [size, width] = [moments.length, moments[0].length];
  const gram = Float64Array.from(moments.flatMap((row) => values.map((each) => dotAt(row, each))));
  const factor = lu(sparseMatrix({ data: gram, shape: [size, size] }));
  const { data } = factor.solveMatrix({ data: Float64Array.from(moments.flat()), shape: [size, width] });
  return moments.map((_, k) => Array.from(data.subarray(k * width, (k + 1) * width)));
}

/** Gives `take` each unknown that a flux space has on some facets, from the moments of the normal component there. */
export function fluxMoments(
  { mesh, element, numbering }: Space,
  sides: FacetSides,
  componentOf: (at: Lowering) => Scalar,
  take: (node: number, value: number) => void,
): void {
  const { cellNodes, signs, width } = numbering;
  const { traces } = element.flux as FluxDefinition;
  const at = new Lowering(facetDomain(mesh, sides));
  const rule = quadrature(mesh.dimension - 1, DEGREE);
  const fluxes = sample(at.domain, [at.graph.multiply(componentOf(at), at.measure())], rule);
  const scalars = traces.map((trace) => [trace]);
  const rows = cached(DUALS, traces, () => dualRows(scalars, scalars, rule));
  sides.cells.forEach((cell, item) => {
    rows.forEach((row, k) => {
      const place = cell * width + (mesh.dimension + 1) * k + sides.locals[item];
      take(cellNodes[place], dotAt(row, fluxes, item * row.length) * (signs?.[place] ?? 1));
    });
  });
}

/** Sets the bubbles' unknowns, once those on facets are set, so that the function has a vector's moments in each cell. */
export function fillBubbles(
  { mesh, element, numbering, shape }: Space,
  vector: Coefficient,
  values: Float64Array,
): void {
  const { functions, weights } = element.flux as FluxDefinition;
  if (weights.length === 0) return;
  const { cellNodes, signs, width } = numbering;
  const at = new Lowering(cellDomain(mesh));
  const { components } = componentsOf(at, "value", vector, shape);
  // The inverse of Piola's map takes the vector to the reference cell.
  const { inverse, determinant } = geometryOf(at.graph, at.domain.sides[0]);
  const pulled = inverse.map((row) => at.graph.multiply(determinant, at.graph.dot(row, components)));
  const rule = quadrature(mesh.dimension, DEGREE);
  const samples = sample(at.domain, pulled, rule);
  const first = width - weights.length;
  const onFacets = tabulate(functions.slice(0, first), rule);
  cached(DUALS, weights, () => dualRows(functions.slice(first), weights, rule)).forEach((row, k) => {
    const shares = onFacets.map((each) => dotAt(row, each));
    for (let cell = 0, start = 0; cell < at.domain.count; cell++, start += width) {
      let rest = dotAt(row, samples, cell * row.length);
      for (let i = 0; i < first; i++) rest -= shares[i] * values[cellNodes[start + i]] * (signs?.[start + i] ?? 1);
      values[cellNodes[start + first + k]] = rest;
    }
  });
}
