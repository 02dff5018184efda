// The posterior, fault by fault.
import { dot } from "@ao/core/internal";
import { functionSpace, lumpedMass, type Mesh } from "@ao/fem";
import type { Fault } from "@ao/models";
import type { FaultEstimate } from "./api.js";

/** The vertices of one unbranched line, from the end nearest to `origin` or else the first. A ring ends where it began. */
function pathOf({ dimension, cells, points }: Mesh, origin?: readonly number[]): FaultEstimate["path"] {
  if (dimension !== 1) return undefined;
  const neighbors = Array.from({ length: points.shape[0] }, (): number[] => []);
  cells.data.forEach((vertex, i) => neighbors[vertex].push(cells.data[i ^ 1]));
  if (neighbors.some(({ length }) => length > 2)) return undefined;
  const at = (vertex: number) => [points.data[2 * vertex], points.data[2 * vertex + 1]];
  const apart = ([ax, ay]: readonly number[], [bx, by]: readonly number[]) => Math.hypot(ax - bx, ay - by);
  const ends = neighbors.flatMap(({ length }, vertex) => (length === 1 ? [vertex] : []));
  if (origin) ends.sort((a, b) => apart(at(a), origin) - apart(at(b), origin));
  const [vertices, distances] = [[ends.at(0) ?? cells.data[0]], [0]];
  for (let i = 0; i < cells.shape[0]; i++) {
    const next = neighbors[vertices[i]].find((vertex) => vertex !== vertices[i - 1]);
    // Either way the fault is in several pieces.
    if (next === undefined || (i > 0 && vertices[i] === vertices[0])) return undefined;
    vertices.push(next);
    distances.push(distances[i] + apart(at(next), at(vertices[i])));
  }
  return { vertices: Int32Array.from(vertices), distances: Float64Array.from(distances) };
}

/** A fault's share of the parameters, at its vertices. */
export const onVertices = ({ mesh, offset }: Fault, values: Float64Array): Float64Array =>
  Float64Array.from(functionSpace(mesh, "P1").vertexNodes, (node) => values[offset + node]);

export interface Moments {
  readonly mean: Float64Array;
  readonly variance: Float64Array;
}

export function estimateOn(
  fault: Fault,
  posterior: Moments,
  prior: Moments,
  origin?: readonly number[],
): FaultEstimate {
  const { name, mesh, offset, size } = fault;
  const weights = lumpedMass(functionSpace(mesh, "P1"));
  const integral = (values: Float64Array) => dot(weights, values.subarray(offset, offset + size));
  const path = pathOf(mesh, origin);
  return {
    name,
    mesh,
    ...(path && { path }),
    estimate: onVertices(fault, posterior.mean),
    deviation: onVertices(fault, posterior.variance).map(Math.sqrt),
    priorMean: onVertices(fault, prior.mean),
    priorDeviation: onVertices(fault, prior.variance).map(Math.sqrt),
    resistance: Math.exp(integral(posterior.mean) / weights.reduce((sum, weight) => sum + weight)),
    varianceRatio: integral(posterior.variance) / integral(prior.variance),
  };
}
