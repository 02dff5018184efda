// What Thiébaut and Tallon (2010) write with whole matrices, for small grids.
import { adjoint, compose, diagonal, type NdArray, type Operator, sum, toDense } from "@ao/core";
import { dot, rowsOf } from "@ao/core/internal";
import { cholesky, transpose } from "@ao/linalg";
import type { WavefrontProblem } from "./problem.js";
import { normalEquations } from "./solvers.js";

/** R, with a row for each point and a column for each slope, by Eq. 5: one equation for each slope. */
export function covarianceForm({ S, variances, prior }: WavefrontProblem): NdArray {
  const cross = compose(S, prior.covariance);
  const slopeCovariance = toDense(sum(compose(cross, adjoint(S)), diagonal(variances)));
  return transpose(cholesky(slopeCovariance).solveMatrix(toDense(cross)));
}

/** The same by Eq. 6: one equation for each point. */
export function precisionForm(problem: WavefrontProblem): NdArray {
  const { A, B } = normalEquations(problem, "w");
  return cholesky(toDense(A)).solveMatrix(toDense(B));
}

/**
 * The approximate inverses of Eqs. 33 and 36, for an unknown whose covariance is `root` times its transpose. With the
 * identity they are those of Eqs. 34 and 37.
 */
export function generalDiagonals(A: Operator, root: Operator): { jacobi: Float64Array; diagonal: Float64Array } {
  const [R, AR] = [root, compose(A, root)].map((B) => rowsOf(toDense(B)));
  return {
    jacobi: Float64Array.from(R, (row, i) => dot(row, row) / dot(AR[i], row)),
    diagonal: Float64Array.from(R, (row, i) => dot(AR[i], row) / dot(AR[i], AR[i])),
  };
}
