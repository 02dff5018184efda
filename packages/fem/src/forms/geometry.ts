// The affine map from the reference cell, as nodes of a graph.
import type { View } from "../assembly/view.js";
import { range } from "../support.js";
import type { Graph, Scalar } from "./scalars.js";

type Matrix = readonly (readonly Scalar[])[];

export interface Geometry {
  /** Each coordinate of each corner. */
  readonly corners: Matrix;
  /** ∂x/∂ξ, with a row for each coordinate. */
  readonly jacobian: Matrix;
  /** ∂ξ/∂x, with a row for each reference axis: the pseudo-inverse, on a curve or a surface. */
  readonly inverse: Matrix;
  /** Signed, if the cell fills its space. */
  readonly determinant: Scalar;
  readonly volume: Scalar;
}

function cofactor(graph: Graph, A: Matrix, i: number, j: number): Scalar {
  if (A.length === 1) return graph.one;
  if (A.length === 2) return i === j ? A[1 - i][1 - j] : graph.negate(A[1 - i][1 - j]);
  const [first, second, left, right] = [A[(i + 1) % 3], A[(i + 2) % 3], (j + 1) % 3, (j + 2) % 3];
  return graph.subtract(graph.multiply(first[left], second[right]), graph.multiply(first[right], second[left]));
}

function invert(graph: Graph, A: Matrix): [inverse: Matrix, determinant: Scalar] {
  const cofactors = A.map((row, i) => row.map((_, j) => cofactor(graph, A, i, j)));
  const determinant = graph.dot(A[0], cofactors[0]);
  const reciprocal = graph.divide(graph.one, determinant);
  return [A.map((row, i) => row.map((_, j) => graph.multiply(cofactors[j][i], reciprocal))), determinant];
}

export function geometryOf(graph: Graph, view: View): Geometry {
  const { dimension, points, cells } = view.mesh;
  const stride = points.shape[1];
  const corners = range(stride).map((offset) =>
    range(dimension + 1).map((column) => {
      const nodes = { table: cells.data, width: dimension + 1, column };
      return graph.lookup({ view, values: points.data, stride, offset, nodes });
    }),
  );
  const jacobian = corners.map(([origin, ...others]) => others.map((corner) => graph.subtract(corner, origin)));
  const referenceVolume = 1 / [1, 1, 2, 6][dimension];
  if (stride === dimension) {
    const [inverse, determinant] = invert(graph, jacobian);
    const volume = graph.scale(referenceVolume, graph.unary("abs", determinant));
    return { corners, jacobian, inverse, determinant, volume };
  }
  const edges = range(dimension).map((axis) => jacobian.map((row) => row[axis]));
  const metric = edges.map((a) => edges.map((b) => graph.dot(a, b)));
  const [inverseMetric, square] = invert(graph, metric);
  const inverse = inverseMetric.map((weights) => jacobian.map((row) => graph.dot(weights, row)));
  const determinant = graph.unary("sqrt", square);
  return { corners, jacobian, inverse, determinant, volume: graph.scale(referenceVolume, determinant) };
}

/** A facet's outward normal and its size, from the gradient of the barycentric coordinate that vanishes on it. */
export function facetGeometry(graph: Graph, view: View): { normal: Scalar[]; size: Scalar } {
  const { inverse, volume, corners } = geometryOf(graph, view);
  const { dimension } = view.mesh;
  const [first, ...others] = range(dimension + 1).map((corner) =>
    graph.node(`${graph.identify(view)} ${corner}`, { kind: "opposite", view, corner }, [], 0),
  );
  const descent = others.map((other) => graph.subtract(first, other));
  const outward = corners.map((_, axis) =>
    graph.sum(descent.map((slope, k) => graph.multiply(slope, inverse[k][axis]))),
  );
  const length = graph.unary("sqrt", graph.dot(outward, outward));
  return {
    normal: outward.map((entry) => graph.divide(entry, length)),
    size: graph.multiply(graph.scale(dimension, volume), length),
  };
}
