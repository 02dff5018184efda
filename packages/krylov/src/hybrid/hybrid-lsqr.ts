// Chung and Saibaba, "Generalized hybrid iterative methods for large-scale Bayesian inverse problems" (2017), as
// Antil and Saibaba (2022) give it in §4.3.
import {
  createRandom,
  type FloatArray,
  InputError,
  type IterationOptions,
  type IterationStatus,
  type Operator,
  type OperatorWithAdjoint,
} from "@ao/core";
import { checkFiniteVector, checkOperator, checkPositive, dot, randomSigns } from "@ao/core/internal";
import { Limits, STOPPING_OPTIONS } from "../limits.js";
import type { HybridOptions, HybridSolution } from "./api.js";
import { Bidiagonalization } from "./bidiagonalization.js";
import { ProjectedTikhonov } from "./projected-tikhonov.js";
import { checkRegularization } from "./rules.js";
import { WeightSearch } from "./weight-search.js";

const OPTIONS = [
  ...STOPPING_OPTIONS,
  ...["covariance", "noisePrecision", "regularization", "noiseNorm", "noiseSample", "seed"],
];
/** The error's bound is seldom tight, and a chosen λ is itself uncertain by far more than 1%. */
const DEFAULT_TOLERANCE = { fixed: 1e-6, chosen: 1e-2 };
/** No true residual need be smaller than this. */
const ROUNDING = 1e-12;
/** Operators that iterate can part the true residual from the recurrence's by this much. More means a wrong adjoint. */
const LARGEST_GAP = 1e-6;

function checkReal(name: string, operator: Operator, size?: number): void {
  checkOperator(name, operator, size);
  if (operator.complex) throw new InputError(`${name} is complex, expected a real operator.`);
}

function checkProblem(A: Operator, b: FloatArray, options: HybridOptions): asserts A is OperatorWithAdjoint {
  const { covariance, noisePrecision, regularization = "gcv", noiseNorm, noiseSample } = options;
  checkReal("A", A);
  if (typeof A.applyAdjoint !== "function") throw new InputError("A has no applyAdjoint, which LSQR needs.");
  checkFiniteVector("b", b, A.rows);
  if (covariance !== undefined) checkReal("covariance", covariance, A.columns);
  if (noisePrecision !== undefined) checkReal("noisePrecision", noisePrecision, A.rows);
  checkRegularization(regularization);
  if (noiseNorm !== undefined) checkPositive("noiseNorm", noiseNorm);
  if (noiseSample !== undefined) checkFiniteVector("noiseSample", noiseSample, A.rows);
  else if (noisePrecision && regularization === "gcv") {
    throw new InputError('"gcv" has a noisePrecision but no noiseSample, expected a random draw of the noise as well.');
  }
}

/** x = Q V z with its misfit, and the norm of Aᵀ R⁻¹ (b − A x) − λ² V z relative to that of Aᵀ R⁻¹ b. */
function measure(
  A: OperatorWithAdjoint,
  b: FloatArray,
  noisePrecision: Operator | undefined,
  process: Bidiagonalization,
  z: Float64Array,
  lambda: number,
): { x: Float64Array; misfit: number; residual: number } {
  const { V, normOfB, diagonal } = process;
  const [x, gradient] = [process.expand(z), new Float64Array(A.columns)];
  if (z.length === 0) return { x, misfit: normOfB, residual: diagonal[0] === 0 ? 0 : 1 };
  const r = new Float64Array(A.rows);
  A.apply(x, r);
  for (let i = 0; i < r.length; i++) r[i] = (b[i] - r[i]) / normOfB;
  const weighted = r.slice();
  noisePrecision?.apply(r, weighted);
  A.applyAdjoint(weighted, gradient);
  const pull = new Float64Array(V.count);
  z.forEach((entry, j) => (pull[j] = lambda * (entry / normOfB) * lambda));
  V.vectors.subtract(pull, gradient);
  const misfit = normOfB * Math.sqrt(Math.abs(dot(r, weighted)));
  return { x, misfit, residual: V.lengthOf(gradient) / diagonal[0] };
}

/**
 * Minimises (b − A x)ᵀ R⁻¹ (b − A x) + λ² xᵀ Q⁻¹ x by generalised Golub-Kahan bidiagonalisation, and can choose λ as it
 * goes. An iteration takes one product with each of A, Aᵀ, Q and R⁻¹, or two under "gcv". By default it may go on until the Krylov space
 * runs out. It computes in float64.
 */
export function hybridLsqr(A: Operator, b: FloatArray, options: HybridOptions = {}): HybridSolution {
  const limits = new Limits("float64", OPTIONS);
  limits.read(options as IterationOptions, Number.MAX_SAFE_INTEGER);
  checkProblem(A, b, options);
  const { covariance, noisePrecision, regularization: rule = "gcv", seed = 0, callback, signal } = options;
  const tolerance = options.tolerance ?? DEFAULT_TOLERANCE[typeof rule === "number" ? "fixed" : "chosen"];
  const random = createRandom(seed);

  const process = new Bidiagonalization(A, covariance, noisePrecision);
  const probe = rule === "gcv" ? new Bidiagonalization(A, covariance, noisePrecision) : undefined;
  const search = new WeightSearch(rule, A.rows, options.noiseNorm, probe);
  let status: IterationStatus | undefined =
    process.start(b) ?? probe?.start(options.noiseSample ?? randomSigns(random, A.rows));
  let latest = { z: new Float64Array() as Float64Array, residual: 1, error: process.isExhausted ? 0 : Infinity };
  let iterations = 0;
  if (process.isExhausted) status ??= "converged";

  while (status === undefined) {
    if (iterations === limits.maxIterations) status = "max-iterations";
    else if (signal?.aborted) status = "aborted";
    for (const sequence of [process, probe]) if (sequence && !sequence.isExhausted) status ??= sequence.step();
    if (status) break;
    iterations++;
    const problem = new ProjectedTikhonov(process);
    search.update(problem, process.steps === Math.min(A.rows, A.columns));
    latest = problem.solve(search.lambda);
    const isAccurate = tolerance > 0 && latest.error <= tolerance && search.isSettled && search.isAttained;
    const { z, residual } = latest;
    const progress = { iterations, residual, regularization: search.lambda, estimate: () => process.expand(z) };
    if (callback?.(progress) === false) status = "aborted";
    else if (isAccurate) status = "converged";
    else if (process.isExhausted && (probe?.isExhausted ?? true))
      status = search.isAttained ? "converged" : "breakdown";
  }

  const { lambda: regularization, freedom: degreesOfFreedom } = search;
  const { x, misfit, residual } = measure(A, b, noisePrecision, process, latest.z, regularization);
  const allowed = Math.min(Math.max(tolerance, ROUNDING), 2 * latest.residual + LARGEST_GAP);
  if (!Number.isFinite(residual + misfit)) status = "non-finite";
  else if (status === "converged" && residual > allowed) status = "breakdown";
  const stats = { status, iterations, residual, regularization, error: latest.error, misfit, degreesOfFreedom };
  return { x, stats, basis: process.basis() };
}
