import { InputError, NumericalError, type Operator } from "@ao/core";
import { checkChoice, checkInteger, checkOptions, checkPositive, describe, formatShape } from "@ao/core/internal";
import { cgWorkspace } from "@ao/krylov";
import { type Analysis, type Cholesky, cholesky, combine, diagonalMatrix, multigrid } from "@ao/sparse";
import type { SparseMatrix } from "@ao/sparse";
import type { EllipticMatrices, FractionalRule, FractionalSolveOptions } from "./api.js";
import { rationalRule } from "./rational-rule.js";
import { sincRule, sincStep } from "./sinc-rule.js";
import { lowerBound, upperBound } from "./spectrum.js";

export const SOLVE_OPTIONS = [
  ...(["tolerance", "spectrum", "sinc", "taus", "formulation", "maxIterations"] as const),
  ...(["inner", "analysis", "threads"] as const),
];

const DEFAULT_TOLERANCE = 1e-8;
const MIN_TOLERANCE = 1e-13;
/** The share of the tolerance that an inner iteration aims for. */
const INNER_SHARE = 1e-3;
const MAX_INNER_ITERATIONS = 500;
/** Any smaller power of any float64 rounds to one, and its weights would underflow. */
export const MIN_POWER = 1e-20;

/** Checks that a value is a real, square sparse matrix, with `size` rows if that is given. */
export function checkSparse(name: string, A: SparseMatrix, size?: number): void {
  if (typeof A?.toCsr !== "function") {
    throw new InputError(`${name} is ${describe(A)}, expected a matrix from sparseMatrix.`);
  }
  if (A.complex) throw new InputError(`${name} is complex, expected a real matrix.`);
  const expected = size ?? Math.max(A.rows, 1);
  if (A.rows === expected && A.columns === expected) return;
  throw new InputError(`${name} has shape ${formatShape(A.shape)}, expected ${formatShape([expected, expected])}.`);
}

export function checkTolerance(tolerance: number, least = MIN_TOLERANCE): void {
  checkPositive("tolerance", tolerance);
  if (tolerance >= least && tolerance < 1) return;
  throw new InputError(`tolerance is ${tolerance}, expected at least ${least} and less than 1.`);
}

function checkDiagonal(name: string, A: SparseMatrix): void {
  const entries = A.diagonal();
  const row = entries.findIndex((entry) => !(entry > 0));
  if (row < 0) return;
  throw new NumericalError(`${name} has ${entries[row]} on its diagonal in row ${row}, expected it positive definite.`);
}

function checkSpectrum(spectrum: readonly [number, number]): void {
  const isPair = spectrum?.length === 2 && spectrum.every((end) => typeof end === "number");
  if (isPair && spectrum[0] >= 0 && spectrum[0] < Infinity && spectrum[1] > 0 && spectrum[0] <= spectrum[1]) return;
  const received = isPair ? `[${spectrum.join(", ")}]` : describe(spectrum);
  throw new InputError(`spectrum is ${received}, expected [low, high] with 0 ≤ low ≤ high.`);
}

/** Checked matrices and options, with the inverses of a K + b M, which all share one analysis. */
export class Pencil {
  readonly K: SparseMatrix;
  readonly M: SparseMatrix;
  readonly size: number;
  readonly tolerance: number;
  readonly options: FractionalSolveOptions;
  /** The bounds that are known so far. */
  readonly bounds: [number, number];
  analysis: Analysis | undefined;
  /** How many matrices have been inverted. */
  inversions = 0;
  /** The factor behind each inverse that is in use. */
  readonly factors = new Map<Operator, Cholesky>();
  /** Factors that are no longer needed, whose memory the next ones take. */
  private readonly spare: Cholesky[];
  private readonly step: number | undefined;
  private inverseK: Operator | undefined;
  private workspace: ReturnType<typeof cgWorkspace<"float64">> | undefined;

  constructor(matrices: EllipticMatrices, options: FractionalSolveOptions, spare: Cholesky[] = []) {
    checkSparse("K", matrices?.K);
    // A misspelt M would pass for the identity.
    checkOptions(matrices, ["K", "M"]);
    this.K = matrices.K;
    this.size = this.K.rows;
    this.M = matrices.M === undefined ? diagonalMatrix(new Float64Array(this.size).fill(1)) : matrices.M;
    checkSparse("M", this.M, this.size);
    const { tolerance = DEFAULT_TOLERANCE, spectrum = [0, Infinity], sinc, taus, maxIterations, threads } = options;
    checkTolerance(tolerance);
    checkSpectrum(spectrum);
    checkChoice("inner", options.inner ?? "cholesky", ["cholesky", "multigrid"]);
    checkChoice("formulation", options.formulation ?? "scaled", ["scaled", "unscaled", "split"]);
    if (maxIterations !== undefined) checkInteger("maxIterations", maxIterations, 1);
    if (threads !== undefined) checkInteger("threads", threads, 1);
    if (taus !== undefined) {
      if (!(taus?.length > 0)) throw new InputError(`taus is ${describe(taus)}, expected a list of positive numbers.`);
      Array.from(taus).forEach((tau, i) => checkPositive(`taus[${i}]`, tau));
    }
    checkDiagonal("K", this.K);
    checkDiagonal("M", this.M);
    this.step = sinc === undefined ? undefined : sincStep(sinc);
    this.tolerance = tolerance;
    this.options = { ...options };
    this.bounds = [spectrum[0], spectrum[1]];
    this.analysis = options.analysis;
    this.spare = spare;
  }

  /** K⁻¹, made once. */
  stiffnessInverse(): Operator {
    return (this.inverseK ??= this.invert(1, 0));
  }

  /** Bounds on the eigenvalues, estimated where none was given. */
  spectrum(): readonly [number, number] {
    const { M, bounds } = this;
    if (bounds[0] === 0) {
      const inverse = this.inverseK ?? this.invert(1, 0);
      bounds[0] = lowerBound(M, inverse);
      if (inverse !== this.inverseK) this.release(inverse);
    }
    this.highest();
    checkSpectrum(bounds);
    return bounds;
  }

  /** The upper bound alone, which seldom needs a factorisation. */
  highest(): number {
    const { K, M, bounds } = this;
    if (bounds[1] === Infinity) {
      let inverse: Operator | undefined;
      bounds[1] = upperBound(K, M, () => (inverse = this.invert(0, 1)));
      if (inverse) this.release(inverse);
    }
    return bounds[1];
  }

  /** The rule for λ⁻ˢ, which is empty for s = 0. */
  rule(s: number): FractionalRule {
    if (s === 0) return { shifts: new Float64Array(), weights: new Float64Array() };
    const power = Math.max(s, MIN_POWER);
    if (this.step === undefined) return rationalRule(power, this.spectrum(), this.tolerance);
    // Every shifted matrix is definite even if K is singular, which would then pass for a huge answer.
    if (!this.options.taus) this.spectrum();
    else if (this.inversions === 0 && this.bounds[0] === 0) this.release(this.invert(1, 0));
    return sincRule(power, this.step);
  }

  /** (a K + b M)⁻¹. */
  invert(a: number, b: number): Operator {
    const A = combine([a, this.K], [b, this.M]);
    this.inversions++;
    try {
      if (this.options.inner === "multigrid") return this.iterativeInverse(A);
      const factor = cholesky(A, { analysis: this.analysis, threads: this.options.threads, recycle: this.spare.pop() });
      this.analysis = factor.analysis;
      this.factors.set(factor.inverse, factor);
      return factor.inverse;
    } catch (cause) {
      // The sparse package calls its matrix A, which the caller has never seen.
      const name = b === 0 ? "K" : a === 0 ? "M" : "K or M";
      if (cause instanceof InputError) throw new InputError(cause.message.replace(/\bA\b/, name), { cause });
      if (!(cause instanceof NumericalError)) throw cause;
      const hint = b === 0 ? "; with Neumann conditions it needs a reaction term" : "";
      throw new NumericalError(`${name} is singular or indefinite, expected it positive definite${hint}.`, { cause });
    }
  }

  /** The factor behind an inverse, which with Cholesky's method each has. */
  factorOf(inverse: Operator): Cholesky {
    return this.factors.get(inverse) as Cholesky;
  }

  /** Gives up an inverse, so that the next one can have its memory. */
  release(inverse: Operator): void {
    const factor = this.factors.get(inverse);
    if (factor) this.spare.push(factor);
    this.factors.delete(inverse);
  }

  /** Leaves the memory of the inverses that were given up to the garbage collector. */
  dropSpares(): void {
    this.spare.length = 0;
  }

  private iterativeInverse(A: SparseMatrix): Operator {
    const solver = (this.workspace ??= cgWorkspace(this.size));
    const { size, tolerance } = this;
    const options = {
      preconditioner: multigrid(A),
      tolerance: INNER_SHARE * tolerance,
      maxIterations: MAX_INNER_ITERATIONS,
    };
    return {
      rows: size,
      columns: size,
      apply(b, out) {
        const { status, residual } = solver.solve(A, b, options);
        if (!(residual <= tolerance)) {
          const ending = `ended in ${status} at a residual of ${residual.toPrecision(2)}`;
          throw new NumericalError(`An inner iteration ${ending}, expected at most the tolerance of ${tolerance}.`);
        }
        out.set(solver.x);
      },
    };
  }
}
