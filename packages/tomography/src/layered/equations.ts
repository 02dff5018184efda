// The layered equations of Ono et al. (2018), Eq. 9, for white spectra u with layers φ = S u:
// (I + Hᵀ W H) u = Hᵀ W s, where H = G P S and W is the noise's precision. They are solved by preconditioned CG.
import type { Report } from "../engine.js";
import { DOUBLE, type KernelOperator, type LayeredKernels, newVector, type Product } from "./kernels.js";
import type { NoisePrecision } from "./noise.js";

/** The places in `#values` of the kernels' `Scalars`, and of our own. */
const [RHO, EARLIER_RHO, ALPHA, SIGNAL, REFERENCE] = [0, 1, 2, 3, 4];

/** It keeps windows on the kernels' memory, so nothing may be allocated there after it is made. */
export class LayeredEquations {
  /** Pointers to u, and to a right-hand side for `solveFor`. */
  readonly solution: number;
  readonly residual: number;
  readonly #direction: number;
  readonly #work: number;
  /** Pointers to H u, to H p and to what W has weighted, and windows on them. */
  readonly #slopePointers: readonly number[];
  readonly #predicted: Float64Array;
  readonly #seen: Float64Array;
  readonly #weighted: Float64Array;
  readonly #spectra: Float64Array;
  readonly #scalars: number;
  readonly #values: Float64Array;
  #isWarm = false;

  constructor(
    private readonly kernels: LayeredKernels,
    private readonly H: KernelOperator,
    private readonly W: NoisePrecision,
    private readonly precondition: Product,
    private readonly tolerance: number,
  ) {
    [this.solution, this.residual, this.#direction, this.#work] = [0, 1, 2, 3].map(() => newVector(kernels, H.columns));
    this.#slopePointers = [0, 1, 2].map(() => newVector(kernels, H.rows));
    this.#scalars = newVector(kernels, REFERENCE + 1);
    [this.#predicted, this.#seen, this.#weighted] = this.#slopePointers.map((at) =>
      kernels.view(Float64Array, at, H.rows),
    );
    this.#spectra = kernels.view(Float64Array, this.solution, H.columns);
    this.#values = kernels.view(Float64Array, this.#scalars, REFERENCE + 1);
  }

  reset(): void {
    this.#spectra.fill(0);
    this.#predicted.fill(0);
    this.#isWarm = false;
  }

  /** Solves for a frame, from the last one's solution unless that fits it worse than none, as after a glitch. */
  solve(slopes: Float64Array, limit: number, isFixed: boolean, report: Report): void {
    const { W, H } = this;
    const values = this.#values;
    W.apply(slopes, this.#weighted);
    // The right-hand side is not formed on a warm start; its squared length is taken to go as the slopes' own.
    if (this.#isWarm) values[REFERENCE] *= W.energy[0] / values[SIGNAL];
    values[SIGNAL] = W.energy[0];
    if (this.#isWarm) {
      for (let i = 0; i < slopes.length; i++) this.#seen[i] = slopes[i] - this.#predicted[i];
      W.apply(this.#seen, this.#seen);
      if (W.energy[0] < values[SIGNAL]) this.#weighted.set(this.#seen);
      else this.reset();
    }
    H.applyAdjoint(this.#slopePointers[2], this.residual);
    this.kernels.exports.subtract(this.residual, this.solution, DOUBLE * H.columns);
    this.#iterate(limit, isFixed, report);
    if (report.iterations > 0) this.#isWarm = true;
  }

  /** Solves for the right-hand side that the caller has put in `residual`, and writes W H u. */
  solveFor(slopes: Float64Array, limit: number, report: Report): void {
    this.reset();
    this.#iterate(limit, false, report);
    this.W.apply(this.#predicted, slopes);
    this.reset();
  }

  /** The residual's length is √(rᵀ M r), which for a good preconditioner M is the error's, in the posterior's metric. */
  #iterate(limit: number, isFixed: boolean, report: Report): void {
    const { H, solution, residual } = this;
    const { exports } = this.kernels;
    const scalars = this.#scalars;
    const values = this.#values;
    const direction = this.#direction;
    const work = this.#work;
    const bytes = DOUBLE * H.columns;
    values[EARLIER_RHO] = values[ALPHA] = 0;
    for (report.iterations = 0; ; report.iterations++) {
      this.precondition(residual, work);
      exports.measureResidual(scalars, residual, work, bytes);
      if (!this.#isWarm && report.iterations === 0) values[REFERENCE] = values[RHO];
      report.residual = values[RHO] === 0 ? 0 : Math.sqrt(values[RHO] / values[REFERENCE]);
      const isSolved = report.residual <= (isFixed ? Number.EPSILON : this.tolerance);
      report.status = isSolved ? "converged" : report.residual < Infinity ? "max-iterations" : "breakdown";
      if (report.status !== "max-iterations" || report.iterations === limit) return;

      exports.turn(scalars, direction, work, bytes);
      H.apply(direction, this.#slopePointers[1]);
      this.W.apply(this.#seen, this.#weighted);
      H.applyAdjoint(this.#slopePointers[2], work);
      exports.descend(scalars, solution, residual, direction, work, bytes);
      exports.follow(scalars, this.#slopePointers[0], this.#slopePointers[1], DOUBLE * H.rows);
    }
  }
}
