// The solver of Bakhos, Saibaba and Kitanidis (2015), §3, for any linear parabolic problem.
import {
  type Complex,
  type FloatArray,
  InputError,
  type IterationOptions,
  type IterationStats,
  type NdArray,
  type Operator,
} from "@ao/core";
import {
  addScaled,
  checkChoice,
  checkFiniteVector,
  checkOperator,
  checkOptions,
  describe,
  dot,
  norm,
} from "@ao/core/internal";
import { shiftedFomWorkspace, shiftedGmresWorkspace } from "@ao/krylov";
import { modulus } from "@ao/krylov/internal";
import { cholesky, combine, type Ldl, ldl, type SparseMatrix } from "@ao/sparse";
import { storageOf } from "@ao/sparse/internal";
import { checkEntry } from "../lists.js";
import type { Contour, PumpingRate } from "./api.js";
import { checkContour, talbotContour } from "./contours.js";
import { IMPULSE } from "./kernels.js";
import { planShifts, weightsAt } from "./plan.js";
import { checkTimes, type Onset, readRate } from "./rates.js";

/** M u′ + K u = q(t) b. */
export interface ParabolicProblem {
  /** Symmetric and positive semidefinite. */
  readonly K: SparseMatrix;
  /** Symmetric and positive definite. */
  readonly M: SparseMatrix;
  /** b; none by default. */
  readonly load?: FloatArray;
  /** q; 1 from time 0 by default. */
  readonly rate?: PumpingRate;
  /** u at time 0; zero by default. */
  readonly initial?: FloatArray;
}

/** The options of {@link solveParabolic}. The tolerance, 1e-10 by default, is on each shifted system's residual. */
export interface ParabolicOptions extends Omit<IterationOptions, "start" | "preconditioner"> {
  /** Talbot's with 20 nodes by default. */
  contour?: Contour;
  /** "fom" by default. */
  method?: "fom" | "gmres";
  /**
   * "single" preconditions with the node of least real part. "flexible", the default, repeats three steps with that
   * node and two with the one of greatest real part.
   */
  preconditioners?: "flexible" | "single";
  /** The most threads for the factorisations; all cores by default. */
  threads?: number;
}

/** What {@link solveParabolic} returns. Neither measure of error includes the contour's own. */
export interface ParabolicResult {
  /** u, with shape (times, unknowns). */
  readonly states: NdArray;
  /** For each time, Σ |wₖ| ‖rₖ‖ over the nodes; for FOM that is the paper's Σ |wₖ| |ηₖ|. */
  readonly residuals: Float64Array;
  /**
   * For each time, a bound on the error √(eᵀ M e) that the iteration leaves: the paper's Proposition 1, with the norm
   * of each resolvent replaced by one over its node's distance from the negative real axis. It forms every solution.
   */
  errorBounds(): Float64Array;
  /** The iterations of the load and the initial state together, and the largest relative residual. Check the status. */
  readonly stats: IterationStats;
}

const ascending = (a: Complex, b: Complex): number => a.re - b.re;

/** ‖b − (K + z M) x‖ under M⁻¹, for a complex x and a real b. */
function dualResidual(
  { K, M }: ParabolicProblem,
  solveMass: (r: FloatArray) => FloatArray,
  z: Complex,
  x: Float64Array,
  b: Float64Array,
): number {
  const parts = [0, 1].map((part) => b.map((_, i) => x[2 * i + part]));
  const [stiff, heavy] = [K, M].map((A) =>
    parts.map((part) => {
      const product = new Float64Array(b.length);
      A.apply(part, product);
      return product;
    }),
  );
  const re = b.map((load, i) => load - stiff[0][i] - z.re * heavy[0][i] + z.im * heavy[1][i]);
  const im = b.map((_, i) => stiff[1][i] + z.re * heavy[1][i] + z.im * heavy[0][i]);
  return Math.sqrt(dot(re, solveMass(re)) + dot(im, solveMass(im)));
}

/** The right-hand sides b and M u(0), each with its course in time. */
function familiesOf(problem: ParabolicProblem, last: number): { b: Float64Array; onsets: Onset[] }[] {
  checkEntry("problem", problem, ["K", "M", "load", "rate", "initial"]);
  const { K, M, load, rate = 1, initial } = problem;
  for (const [name, matrix] of Object.entries({ K, M })) {
    if (storageOf(name, matrix).complex) throw new InputError(`${name} is complex, expected a real matrix.`);
  }
  checkOperator("K", K, K.rows);
  checkOperator("M", M, K.rows);
  const families = [];
  if (load !== undefined) {
    checkFiniteVector("load", load, K.rows);
    families.push({ b: Float64Array.from(load), onsets: readRate("rate", rate)(last) });
  } else if (problem.rate !== undefined) throw new InputError("rate is given without a load, expected both.");
  if (initial !== undefined) {
    checkFiniteVector("initial", initial, K.rows);
    const b = new Float64Array(K.rows);
    M.apply(initial, b);
    families.push({ b, onsets: [{ from: 0, size: 1, kernel: IMPULSE }] });
  }
  if (families.length === 0) throw new InputError("problem has no load and no initial state, expected at least one.");
  return families;
}

/**
 * Solves M u′ + K u = q(t) b at some positive times, without steps. The nodes of all the times share one or two
 * factorisations, and one Krylov basis for the load and one for the initial state.
 */
export function solveParabolic(
  problem: ParabolicProblem,
  times: ArrayLike<number>,
  options: ParabolicOptions = {},
): ParabolicResult {
  checkOptions(options, [
    "contour",
    "method",
    "preconditioners",
    "tolerance",
    "maxIterations",
    "callback",
    "signal",
    "threads",
  ]);
  const {
    contour = talbotContour(),
    method = "fom",
    preconditioners = "flexible",
    tolerance = 1e-10,
    threads,
    ...limits
  } = options;
  checkContour(contour);
  checkChoice("method", method, ["fom", "gmres"]);
  checkChoice("preconditioners", preconditioners, ["flexible", "single"]);
  checkTimes("times", times);
  const list = Array.from(times);
  if (list.length === 0 || list.some((time) => time <= 0)) {
    throw new InputError(`times is ${describe(times)}, expected at least one time and all of them positive.`);
  }
  const families = familiesOf(
    problem,
    list.reduce((a, b) => Math.max(a, b)),
  );
  const plan = planShifts(
    families.map(({ onsets }) => ({ onsets, times })),
    contour,
  );
  const { K, M } = problem;
  const { shifts } = plan;
  const size = K.rows;

  const sorted = shifts.toSorted(ascending);
  const [left, right] = [sorted[0], sorted[sorted.length - 1]];
  const taus = preconditioners === "single" ? [left] : [left, left, left, right, right];
  const factors = new Map<string, Ldl>();
  const inverse = (tau: Complex): Operator => {
    const [key, [earlier]] = [`${tau.re} ${tau.im}`, [...factors.values()]];
    const factor = factors.get(key) ?? ldl(combine([1, K], [tau, M]), { analysis: earlier?.analysis, threads });
    factors.set(key, factor);
    return factor.inverse;
  };

  const states = new Float64Array(list.length * size);
  const residuals = new Float64Array(list.length);
  let stats: IterationStats = { status: "converged", iterations: 0, residual: 0 };
  const solved = (shifts.length === 0 ? [] : families).map(({ b, onsets }) => {
    const solver = (method === "fom" ? shiftedFomWorkspace : shiftedGmresWorkspace)(
      { K, M, shifts, inverse },
      { taus },
    );
    const { status, iterations, residual } = solver.solve(b, { ...limits, tolerance, residuals: "bound" });
    stats = {
      status: stats.status === "converged" ? status : stats.status,
      iterations: stats.iterations + iterations,
      residual: Math.max(stats.residual, residual),
    };
    const weights = list.map((time) => {
      const parts = weightsAt(plan, onsets, time);
      return shifts.map((_, k) => ({ re: parts[2 * k], im: parts[2 * k + 1] }));
    });
    weights.forEach((row, t) => {
      const sum = solver.sum(row);
      for (let i = 0; i < size; i++) states[t * size + i] += sum[2 * i];
      residuals[t] += norm(b) * solver.residualOfSum(row);
    });
    return { b, solver, weights };
  });

  function errorBounds(): Float64Array {
    const mass = cholesky(M, { threads });
    const bounds = new Float64Array(list.length);
    for (const { b, solver, weights } of solved) {
      shifts.forEach((z, k) => {
        const distance = z.re > 0 ? modulus(z) : Math.abs(z.im);
        const error = dualResidual(problem, (r) => mass.solve(r), z, solver.solution(k), b) / distance;
        addScaled(
          bounds,
          error,
          Float64Array.from(weights, (row) => modulus(row[k])),
        );
      });
    }
    return bounds;
  }

  return { states: { data: states, shape: [list.length, size] }, residuals, errorBounds, stats };
}
