import { fromDense } from "@ao/core";
import { Matrix, QrDecomposition } from "ml-matrix";
import { randomVector } from "../../../tooling/test/helpers.js";
import { box, fista, lbfgs, newtonCg, trustRegion } from "../src/index.js";

export const smoothMethods = {
  lbfgs,
  newtonCg,
  trustRegion,
  "trustRegion with bfgs": (objective, options) => trustRegion(objective, { model: "bfgs", ...options }),
};

export const methods = { ...smoothMethods, fista: (objective, options) => fista(objective, box({}), options) };

export const dot = (x, y) => x.reduce((sum, entry, i) => sum + entry * y[i], 0);

export function times(A, x) {
  const out = new Float64Array(A.rows);
  A.apply(x, out);
  return out;
}

export function gradientAt(objective, x) {
  const out = new Float64Array(x.length);
  objective.value(x);
  objective.gradient(x, out);
  return out;
}

export const operatorOf = (matrix) =>
  fromDense({ data: Float64Array.from(matrix.to1DArray()), shape: [matrix.rows, matrix.columns] });

export const randomMatrix = (rows, columns, seed) =>
  Matrix.from1DArray(rows, columns, randomVector(rows * columns, seed));

/** A positive definite matrix with eigenvalues from 1 down to 1 / condition. */
export function positiveMatrix(size, condition, seed) {
  const Q = new QrDecomposition(randomMatrix(size, size, seed)).orthogonalMatrix;
  const eigenvalues = Array.from({ length: size }, (_, i) => condition ** (-i / Math.max(size - 1, 1)));
  return Q.mmul(Matrix.diag(eigenvalues)).mmul(Q.transpose());
}

/** ½ xᵀ A x − bᵀx + constant. */
export const quadratic = (A, b, constant = 0) => ({
  size: b.length,
  value: (x) => dot(x, times(A, x)) / 2 - dot(b, x) + constant,
  gradient: (x, out) => out.set(times(A, x).map((entry, i) => entry - b[i])),
  hessian: () => A,
});

/** Σ φ(xᵢ, i), where φ gives its value and two derivatives. */
export const separable = (size, phi) => ({
  size,
  value: (x) => x.reduce((sum, entry, i) => sum + phi(entry, i)[0], 0),
  gradient: (x, out) => x.forEach((entry, i) => (out[i] = phi(entry, i)[1])),
  hessian: (x) => ({
    rows: size,
    columns: size,
    apply: (v, out) => x.forEach((at, i) => (out[i] = phi(at, i)[2] * v[i])),
  }),
});

/** A symmetric tridiagonal matrix and its inverse. */
function tridiagonal(middle, beside) {
  const size = middle.length;
  const pivots = Float64Array.from(middle);
  for (let i = 1; i < size; i++) pivots[i] -= beside[i - 1] ** 2 / pivots[i - 1];
  function multiply(x, out) {
    for (let i = 0; i < size; i++) out[i] = middle[i] * x[i];
    for (let i = 1; i < size; i++) {
      out[i] += beside[i - 1] * x[i - 1];
      out[i - 1] += beside[i - 1] * x[i];
    }
  }
  function solve(b, out) {
    out.set(b);
    for (let i = 1; i < size; i++) out[i] -= (beside[i - 1] / pivots[i - 1]) * out[i - 1];
    out[size - 1] /= pivots[size - 1];
    for (let i = size - 2; i >= 0; i--) out[i] = (out[i] - beside[i] * out[i + 1]) / pivots[i];
  }
  return {
    matrix: { rows: size, columns: size, apply: multiply },
    inverse: { rows: size, columns: size, apply: solve },
  };
}

/**
 * Finds the m of −u″ / 20 + u = m + √(1 + m²) on [0, 1] from u, with linear elements on a graded mesh:
 * f = ½ ∫(u − d)² + ½ α ∫m². Like a real model it keeps its solutions between calls.
 */
export function sourceProblem(cells) {
  const alpha = 0.05;
  const nodes = Float64Array.from({ length: cells + 1 }, (_, i) => (i / cells) ** 2);
  const widths = nodes.subarray(1).map((node, i) => node - nodes[i]);
  const gather = (part) => nodes.map((_, i) => (i > 0 ? part(widths[i - 1]) : 0) + (i < cells ? part(widths[i]) : 0));
  const lumped = gather((h) => h / 2);
  const mass = tridiagonal(
    gather((h) => h / 3),
    widths.map((h) => h / 6),
  );
  const { inverse } = tridiagonal(
    gather((h) => h / 2 + 0.05 / h),
    widths.map((h) => -0.05 / h),
  );
  const data = nodes.map((at) => 2 + Math.cos(Math.PI * at) + 0.4 * Math.cos(3 * Math.PI * at));
  let slopes, bends, misfit, adjoint;
  const curvature = (secondOrder) => ({
    rows: cells + 1,
    columns: cells + 1,
    apply(v, out) {
      const change = times(
        inverse,
        slopes.map((entry, i) => entry * v[i]),
      );
      const back = times(inverse, times(mass.matrix, change));
      for (let i = 0; i <= cells; i++)
        out[i] = (alpha * lumped[i] + secondOrder * bends[i] * adjoint[i]) * v[i] + slopes[i] * back[i];
    },
  });
  const objective = {
    size: cells + 1,
    value(m) {
      const roots = m.map((entry) => Math.sqrt(1 + entry * entry));
      const source = roots.map((root, i) => lumped[i] * (m[i] + root));
      slopes = roots.map((root, i) => source[i] / root);
      bends = roots.map((root, i) => lumped[i] / root ** 3);
      misfit = times(inverse, source).map((u, i) => u - data[i]);
      adjoint = undefined;
      return (
        (dot(misfit, times(mass.matrix, misfit)) +
          alpha *
            dot(
              lumped,
              m.map((entry) => entry * entry),
            )) /
        2
      );
    },
    gradient(m, out) {
      adjoint = times(inverse, times(mass.matrix, misfit));
      out.set(m.map((entry, i) => alpha * lumped[i] * entry + slopes[i] * adjoint[i]));
    },
    hessian: () => curvature(1),
    gaussNewton: () => curvature(0),
  };
  return { objective, mass, lumped };
}
