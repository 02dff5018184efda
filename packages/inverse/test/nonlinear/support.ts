import { createRandom, fromDense } from "@ao/core";
import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { arrayOf, column, densePrior, lopsided, matrixOf, operatorOf, tabulate } from "../support.js";

export const largestGap = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));

/** f(m) = A exp(m / 2), with all its derivatives. It counts its own solves. */
export function blurredExponential(A, { hasMatrix = true } = {}) {
  const calls = { forward: 0, linearized: 0, adjoint: 0, jacobianMatrices: 0 };
  const jacobianAt = (m) => A.clone().mulRowVector(Array.from(m, (value) => Math.exp(value / 2) / 2));
  const hessianAt = (m, w, W) => {
    const J = jacobianAt(m);
    const second = J.transpose().mmul(column(w)).div(2).to1DArray();
    return J.transpose().mmul(W).mmul(J).add(Matrix.diag(second));
  };
  const counted = (names, product) => (x, out) => (names.forEach((name) => calls[name]++), product(x, out));
  const model = {
    parameterCount: A.columns,
    dataCount: A.rows,
    solve(m) {
      calls.forward++;
      const matrix = jacobianAt(m);
      const J = operatorOf(matrix);
      return {
        data: Float64Array.from(matrix.sum("row"), (value) => 2 * value),
        jacobian: { ...J, apply: counted(["linearized"], J.apply), applyAdjoint: counted(["adjoint"], J.applyAdjoint) },
        ...(hasMatrix && { jacobianMatrix: () => (calls.jacobianMatrices++, arrayOf(matrix)) }),
        hessian(w, W) {
          const H = operatorOf(hessianAt(m, w, matrixOf(W)));
          return { ...H, apply: counted(["linearized", "adjoint"], H.apply) };
        },
      };
    },
  };
  return { model, calls, jacobianAt, hessianAt };
}

/** A nonlinear problem with nothing symmetric in it, whose prior has a covariance alone, and its dense answers. */
export function curved({ hasMatrix = true, ...shape } = {}) {
  const { A, Q, R, truth, problem: linear } = lopsided({ level: 0.03, ...shape });
  const parts = blurredExponential(A, { hasMatrix });
  const errors = densePrior(R).sample((shape.seed ?? 1) + 3);
  const data = parts.model.solve(truth).data.map((datum, i) => datum + errors[i]);
  const prior = { ...linear.prior, precision: undefined };
  const problem = { model: parts.model, data, prior, noise: linear.noise, drift: linear.drift };
  const W = inverse(R);
  let P = inverse(Q);
  if (problem.drift.length > 0) {
    const X = new Matrix(problem.drift.map((field) => [...field])).transpose();
    const PX = P.mmul(X);
    P = Matrix.sub(P, PX.mmul(inverse(X.transpose().mmul(PX))).mmul(PX.transpose()));
  }
  const pullAt = (m) => W.mmul(Matrix.sub(column(parts.jacobianAt(m).sum("row")).mul(2), column(data)));
  const misfitHessian = (m, isExact) => parts.hessianAt(m, pullAt(m).mul(Number(isExact)).to1DArray(), W);
  /** The length of the Gauss-Newton step from m, under its Hessian. */
  const distanceAt = (m, lambda = 1) => {
    const weighed = Matrix.mul(P, lambda ** 2);
    const g = parts.jacobianAt(m).transpose().mmul(pullAt(m));
    g.add(weighed.mmul(Matrix.sub(column(m), column(prior.mean))));
    return Math.sqrt(g.dot(inverse(misfitHessian(m, false).add(weighed)).mmul(g)));
  };
  return { ...parts, problem, precision: linear.prior.precision, truth, Q, R, P, misfitHessian, distanceAt };
}

/** The eigenvalues of Q H, descending. */
export const spectrumOf = (H, Q) => new EigenvalueDecomposition(Q.mmul(H)).realEigenvalues.sort((a, b) => b - a);

/** A model from a function and its Jacobian's rows. */
export const modelOf = (parameterCount, dataCount, rowAt) => ({
  parameterCount,
  dataCount,
  solve(m) {
    const rows = Array.from({ length: dataCount }, (_, i) => rowAt(m, i));
    const slopes = Float64Array.from(rows.flatMap((row) => row.slice(1)));
    return {
      data: Float64Array.from(rows, (row) => row[0]),
      jacobian: fromDense({ data: slopes, shape: [dataCount, parameterCount] }),
    };
  },
});

/** The heads at some points of a rod with unit flux, −(eᵐ u′)′ = 0, and a prior that does not depend on its n cells. */
export function rod(n, points = 12) {
  const A = tabulate(points, n, (i, j) => Math.min(Math.max(((i + 1) / points) ** 1.3 * n - j, 0), 1) / n);
  const { model } = blurredExponential(A);
  const truth = Float64Array.from({ length: n }, (_, j) => 2 * Math.sin((7 * (j + 0.5)) / n));
  const random = createRandom(3);
  return { model, data: model.solve(truth).data.map((datum) => datum + 0.005 * random.normal()), noise: 0.005 };
}
