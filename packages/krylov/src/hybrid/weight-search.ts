import type { Regularization } from "./api.js";
import type { Bidiagonalization } from "./bidiagonalization.js";
import { ProjectedTikhonov } from "./projected-tikhonov.js";
import { DISCREPANCY_SLACK, discrepancyWeight, gcvWeight, likelyNoiseNorm } from "./rules.js";

/** λ has settled when, over this many iterations, its logarithm or the GCV function's stays within a band. */
const WINDOW = 6;
const LAMBDA_BAND = 0.1;
const GCV_BAND = 0.005;
/** The trace is a quadratic form, whose error is the square of the solution's, so it can do with a loose bound. */
const PROBE_TOLERANCE = 0.1;
/** A misfit this many times the known noise holds signal, or an error of the model. */
const SUSPECT_MISFIT = 1.25;
/** Signal may lie far down the spectrum, so the search then goes this many times as far as λ first took to settle. */
const LOOK_AHEAD = 10;

function isWithin(history: readonly number[], band: number): boolean {
  const recent = history.slice(-WINDOW);
  return recent.length === WINDOW && Math.log(Math.max(...recent) / Math.min(...recent)) <= band;
}

/** ξᵀ (I − influence) ξ / ξᵀξ, which is the least value of the Tikhonov functional for data ξ. */
function unfittedShare(noise: ProjectedTikhonov, lambda: number): number {
  const { misfit, penalty } = noise.fit(lambda);
  return misfit + penalty;
}

/**
 * Chooses λ again at each iteration, and judges whether it has settled. The tests compare recent values with each
 * other, never with the first, so they hold at any scale and noise level.
 *
 * The data's own basis gives the misfit long before it gives the trace of the influence matrix. GCV with its trace and
 * k + 1 rows, weighted or not, takes signal for noise; with its trace and all the rows, it fits the noise. So "gcv"
 * takes the trace from a second sequence.
 */
export class WeightSearch {
  lambda: number;
  /** The trace of the influence matrix at λ. */
  freedom = 0;
  /** Whether further iterations are unlikely to move λ. */
  isSettled = true;
  /** False while no λ brings the misfit down to the noise. */
  isAttained = true;
  private readonly rule: Regularization;
  private readonly dataCount: number;
  private readonly noiseNorm: number | undefined;
  private readonly probe: Bidiagonalization | undefined;
  private readonly lambdas: number[] = [];
  private readonly scores: number[] = [];
  private firstSettled: number | undefined;

  /** `probe` is the sequence from noise that "gcv" needs. The caller advances it. */
  constructor(rule: Regularization, dataCount: number, noiseNorm?: number, probe?: Bidiagonalization) {
    this.rule = rule;
    this.dataCount = dataCount;
    this.noiseNorm = noiseNorm;
    this.probe = probe;
    this.lambda = typeof rule === "number" ? rule : 1;
  }

  /** `isComplete` says that the basis has every direction there is, and so the exact trace. */
  update(problem: ProjectedTikhonov, isComplete: boolean): void {
    if (this.rule === "gcv") this.crossValidate(problem, this.dataCount, isComplete ? undefined : this.probe);
    else if (this.rule === "projected-gcv") this.crossValidate(problem, Math.min(problem.rows, this.dataCount));
    else if (this.rule === "discrepancy") this.matchNoise(problem);
    else this.freedom = problem.fit(this.lambda).freedom;
  }

  private matchNoise(problem: ProjectedTikhonov): void {
    const { noiseNorm = likelyNoiseNorm(this.dataCount) } = this;
    this.lambda = discrepancyWeight(problem, noiseNorm);
    const { misfit, freedom } = problem.fit(this.lambda);
    this.freedom = freedom;
    this.record(misfit, this.dataCount - freedom);
    this.isAttained = Math.sqrt(misfit) * problem.normOfB <= DISCREPANCY_SLACK * noiseNorm;
  }

  private crossValidate(problem: ProjectedTikhonov, dataCount: number, probe?: Bidiagonalization): void {
    const { noiseNorm = Infinity } = this;
    // A probe that A does not see, as can happen on a few data, leaves only the data's own trace.
    const noise = probe && probe.steps > 0 ? new ProjectedTikhonov(probe) : undefined;
    const unfittedAt = (lambda: number): number =>
      noise ? dataCount * unfittedShare(noise, lambda) : dataCount - problem.fit(lambda).freedom;
    const lambda = (this.lambda = gcvWeight(problem, unfittedAt));
    const [{ misfit }, unfitted] = [problem.fit(lambda), unfittedAt(lambda)];
    this.freedom = noise ? noise.normOfB ** 2 * (1 - unfitted / dataCount) : dataCount - unfitted;
    this.record(misfit, unfitted);
    if (noise) this.isSettled &&= noise.solve(lambda).error <= PROBE_TOLERANCE;
    if (this.isSettled && Math.sqrt(misfit) * problem.normOfB > SUSPECT_MISFIT * noiseNorm) {
      const iterations = this.lambdas.length;
      this.isSettled = iterations >= LOOK_AHEAD * (this.firstSettled ??= iterations);
    }
  }

  private record(misfit: number, unfitted: number): void {
    this.lambdas.push(this.lambda);
    this.scores.push(misfit / unfitted ** 2);
    this.isSettled = isWithin(this.lambdas, LAMBDA_BAND) || isWithin(this.scores, GCV_BAND);
  }
}
