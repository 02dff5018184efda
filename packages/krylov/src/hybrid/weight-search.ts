import type { Regularization } from "./api.js";
import type { Bidiagonalization } from "./bidiagonalization.js";
import { ProjectedTikhonov } from "./projected-tikhonov.js";
import { DISCREPANCY_SLACK, discrepancyWeight, gcvWeight, stationaryGcvWeight } from "./rules.js";

/** λ has settled when, over this many iterations, its logarithm or the GCV function's stays within a band. */
const WINDOW = 6;
const LAMBDA_BAND = 0.1;
const GCV_BAND = 0.005;
/** A window in which the unregularised misfit falls by more than this, in the logarithm, may still be finding signal. */
const SIGNAL_BAND = 0.05;
/** That is asked only if λ leaves this many times that misfit, or exceeds every singular value. */
const SUSPECT_MISFIT = 4;
/** The trace is a quadratic form, whose error is the square of the solution's, so it can do with a loose bound. */
const PROBE_TOLERANCE = 0.1;

function isWithin(history: readonly number[], band: number): boolean {
  const recent = history.slice(-WINDOW);
  return recent.length === WINDOW && Math.log(Math.max(...recent) / Math.min(...recent)) <= band;
}

/**
 * Chooses λ again at each iteration, and judges whether it has settled. The tests compare recent values with each
 * other, never with the first, so they hold at any scale and noise level.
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
  private readonly noiseNorm: number;
  private readonly probe: Bidiagonalization | undefined;
  private readonly lambdas: number[] = [];
  private readonly scores: number[] = [];
  private readonly leastMisfits: number[] = [];
  private weightSum = 0;

  /** `probe` is the sequence from noise that "randomized-gcv" needs. The caller advances it. */
  constructor(rule: Regularization, dataCount: number, noiseNorm: number, probe?: Bidiagonalization) {
    this.rule = rule;
    this.dataCount = dataCount;
    this.noiseNorm = noiseNorm;
    this.probe = probe;
    this.lambda = typeof rule === "number" ? rule : 1;
  }

  update(problem: ProjectedTikhonov, steps: number): void {
    const { rule, probe } = this;
    const noise = probe && probe.steps > 0 ? new ProjectedTikhonov(probe) : undefined;
    const lambda = (this.lambda = typeof rule === "number" ? rule : this.choose(problem, steps, noise));
    const { misfit, freedom } = problem.fit(lambda);
    this.freedom = noise ? noise.normOfB ** 2 * (1 - unfittedShare(noise, lambda)) : freedom;
    if (typeof rule === "number") return;

    this.lambdas.push(lambda);
    this.scores.push(misfit / (this.dataCount - freedom) ** 2);
    const leastMisfit = problem.fit(problem.smallest).misfit;
    this.leastMisfits.push(leastMisfit);
    this.isSettled = isWithin(this.lambdas, LAMBDA_BAND) || isWithin(this.scores, GCV_BAND);
    if (rule === "discrepancy") {
      this.isAttained = Math.sqrt(misfit) * problem.normOfB <= DISCREPANCY_SLACK * this.noiseNorm;
    } else if (noise) {
      this.isSettled &&= noise.solve(lambda).error <= PROBE_TOLERANCE;
    } else if (lambda > problem.largest || misfit > SUSPECT_MISFIT * leastMisfit) {
      // A short basis spreads the signal over all its few rows, and projected GCV takes that for noise.
      this.isSettled &&= isWithin(this.leastMisfits, SIGNAL_BAND);
    }
  }

  private choose(problem: ProjectedTikhonov, steps: number, noise: ProjectedTikhonov | undefined): number {
    if (this.rule === "discrepancy") return discrepancyWeight(problem, this.noiseNorm);
    if (noise) return gcvWeight(problem, (_, lambda) => unfittedShare(noise, lambda));
    let weight = 1;
    if (this.rule === "weighted-gcv") {
      this.weightSum += stationaryGcvWeight(problem, steps + 1);
      weight = this.weightSum / steps;
    }
    // A weight acts as more rows would, and there cannot be more than the data.
    const rows = Math.min((steps + 1) / weight, this.dataCount);
    return gcvWeight(problem, ({ freedom }) => rows - freedom);
  }
}

/** ξᵀ (I − influence) ξ / ξᵀξ, which is the least value of the Tikhonov functional for data ξ. */
function unfittedShare(noise: ProjectedTikhonov, lambda: number): number {
  const { misfit, penalty } = noise.fit(lambda);
  return misfit + penalty;
}
