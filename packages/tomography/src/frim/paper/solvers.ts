// The six solvers of Thiébaut and Tallon (2010, §5.A). The frim method is the last three, in the kernels.
import {
  adjoint,
  compose,
  diagonal,
  identity,
  type IterationOptions,
  type IterationStats,
  type Operator,
  sum,
} from "@ao/core";
import { cgWorkspace } from "@ao/krylov";
import { type DiagonalKind, exactRowSums, inverseDiagonal } from "../diagonals.js";
import type { WavefrontProblem } from "./problem.js";

/** The wavefront itself, or its generators. */
export type Unknown = "w" | "u";

/** A x = B d. */
export interface NormalEquations {
  readonly A: Operator;
  readonly B: Operator;
}

export interface WavefrontSolveOptions extends Pick<IterationOptions, "tolerance" | "maxIterations"> {
  /** A first guess at the wavefront (Eqs. B1 and B2); zero by default. */
  start?: Float64Array;
  /** Given the wavefront after each iteration, in an array that the next overwrites. Return `false` to stop. */
  onWavefront?: (wavefront: Float64Array) => boolean;
}

export interface WavefrontSolution {
  readonly wavefront: Float64Array;
  readonly stats: IterationStats;
  /** The relative residual after each iteration. */
  readonly residuals: number[];
}

/** Eq. 38 or Eq. 39. */
export function normalEquations({ S, variances, prior }: WavefrontProblem, unknown: Unknown): NormalEquations {
  const H = unknown === "w" ? S : compose(S, prior.root);
  const B = compose(adjoint(H), diagonal(variances.map((variance) => 1 / variance)));
  return { A: sum(compose(B, H), unknown === "w" ? prior.precision : identity(H.columns)), B };
}

export function wavefrontSolver(
  problem: WavefrontProblem,
  unknown: Unknown,
  kind: DiagonalKind | "none",
): (slopes: Float64Array, options?: WavefrontSolveOptions) => WavefrontSolution {
  const { A, B } = normalEquations(problem, unknown);
  const { root, inverseRoot } = problem.prior;
  const [toWavefront, toUnknown] = unknown === "w" ? [identity(A.rows), identity(A.rows)] : [root, inverseRoot];
  const preconditioner =
    kind === "none" ? undefined : diagonal(inverseDiagonal(kind, exactRowSums(A, Math.sqrt(A.rows), 1)));
  const solver = cgWorkspace(A.rows);
  const b = new Float64Array(A.rows);

  return (slopes, { start, onWavefront, ...limits } = {}) => {
    const wavefront = new Float64Array(A.rows);
    const residuals: number[] = [];
    B.apply(slopes, b);
    if (start) toUnknown.apply(start, solver.x);
    const stats = solver.solve(A, b, {
      ...limits,
      start: start && solver.x,
      preconditioner,
      callback({ residual }) {
        residuals.push(residual);
        if (!onWavefront) return true;
        toWavefront.apply(solver.x, wavefront);
        return onWavefront(wavefront);
      },
    });
    toWavefront.apply(solver.x, wavefront);
    return { wavefront, stats: { ...stats }, residuals };
  };
}
