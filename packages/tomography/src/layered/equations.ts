// The layered equations of Ono et al. (2018), Eq. 9, for white unknowns u with layers φ = S u:
// (I + Hᵀ W H) u = Hᵀ W s, where H = G P S and W is the noise's precision. They are solved by preconditioned CG.
import type { Report } from "../engine.js";
import { DOUBLE, newVector } from "./kernels.js";
import type { LayeredOperators } from "./operators.js";
import type { Preconditioner } from "./preconditioner.js";

/** The places in `#scalars` of the first fields of the kernels' `Descent`. */
const [RHO, EARLIER_RHO, CURVATURE] = [0, 1, 2];
/** The places in `#sizes` of sᵀ W s, and of the right-hand side's squared length. */
const [SIGNAL, REFERENCE] = [0, 1];

/** How a method solves the equations. */
export interface Solver {
  readonly preconditioner: Preconditioner;
  /**
   * Improves a frame's start, before its residual is formed. It is given pointers to u, H u and W (s − H u), and adds
   * some v to the first and H v to the second. It may overwrite the third.
   */
  coarseStep?(solution: number, predicted: number, weighted: number): void;
  /** Told of the start and of each iteration, when `solution` and `report.residual` are up to date. */
  readonly onIteration?: (report: Readonly<Report>) => void;
}

/** It keeps windows on the kernels' memory, so nothing may be allocated there after it is made. */
export class LayeredEquations {
  /** Pointers to u, and to its residual, which is also where `solveFor` takes a right-hand side. */
  readonly solution: number;
  readonly residual: number;
  readonly #direction: number;
  readonly #work: number;
  /** Pointers to H u, to H p and to what W has weighted, and windows on them. */
  readonly #slopePointers: readonly number[];
  readonly #predicted: Float64Array;
  readonly #seen: Float64Array;
  readonly #weighted: Float64Array;
  readonly #unknowns: Float64Array;
  readonly #descent: number;
  readonly #scalars: Float64Array;
  readonly #sizes = new Float64Array(2);
  #isWarm = false;

  constructor(
    private readonly operators: LayeredOperators,
    private readonly solver: Solver,
    private readonly tolerance: number,
  ) {
    const { kernels, H } = operators;
    const [x, r, p, work] = [0, 1, 2, 3].map(() => newVector(kernels, H.columns));
    [this.solution, this.residual, this.#direction, this.#work] = [x, r, p, work];
    this.#slopePointers = [0, 1, 2].map(() => newVector(kernels, H.rows));
    const diagonal = typeof solver.preconditioner === "function" ? 0 : solver.preconditioner.diagonal;
    this.#descent = kernels.exports.createDescent(x, r, p, work, diagonal, DOUBLE * H.columns);
    [this.#predicted, this.#seen, this.#weighted] = this.#slopePointers.map((at) =>
      kernels.view(Float64Array, at, H.rows),
    );
    this.#unknowns = kernels.view(Float64Array, x, H.columns);
    this.#scalars = kernels.view(Float64Array, this.#descent, CURVATURE + 1);
  }

  reset(): void {
    this.#unknowns.fill(0);
    this.#predicted.fill(0);
    this.#isWarm = false;
  }

  /** Solves for a frame, from the last one's solution unless that fits it worse than none, as after a glitch. */
  solve(slopes: Float64Array, limit: number, isFixed: boolean, report: Report): void {
    const { W } = this.operators;
    const sizes = this.#sizes;
    this.#weighted.set(slopes);
    W.weigh(this.#weighted.byteOffset, this.#weighted.byteOffset);
    // The right-hand side is not formed on a warm start; its squared length is taken to go as the slopes' own.
    if (this.#isWarm) sizes[REFERENCE] *= W.energy[0] / sizes[SIGNAL];
    sizes[SIGNAL] = W.energy[0];
    if (this.#isWarm) {
      this.#weighMisfit(slopes, this.#seen);
      if (W.energy[0] < sizes[SIGNAL]) this.#weighted.set(this.#seen);
      else this.reset();
    }
    if (!this.#isWarm) this.#start(true);
    if (this.solver.coarseStep) {
      this.solver.coarseStep(this.solution, this.#slopePointers[0], this.#slopePointers[2]);
      this.#weighMisfit(slopes, this.#weighted);
    }
    if (this.#isWarm || this.solver.coarseStep) this.#start(false);
    this.#iterate(limit, isFixed, report);
    if (report.iterations > 0 || (this.solver.coarseStep && sizes[SIGNAL] > 0)) this.#isWarm = true;
  }

  /** Solves for the right-hand side that the caller has put in `residual`, and writes W H u. */
  solveFor(slopes: Float64Array, limit: number, report: Report): void {
    this.reset();
    this.#measure(true);
    this.#iterate(limit, false, report);
    this.operators.W.apply(this.#predicted, slopes);
    this.reset();
  }

  /** out = W (s − H u), for a window on the kernels' memory. */
  #weighMisfit(slopes: Float64Array, out: Float64Array): void {
    const { kernels, W } = this.operators;
    out.set(slopes);
    kernels.exports.subtract(out.byteOffset, this.#slopePointers[0], out.byteLength);
    W.weigh(out.byteOffset, out.byteOffset);
  }

  /** Forms the residual from the weighted misfit, and measures it. */
  #start(isReference: boolean): void {
    const { kernels, H } = this.operators;
    H.applyAdjoint(this.#slopePointers[2], this.residual);
    kernels.exports.subtract(this.residual, this.solution, DOUBLE * H.columns);
    this.#measure(isReference);
  }

  /** The residual's length is √(rᵀ M r), which for a good preconditioner M is the error's, in the posterior's metric. */
  #measure(isReference: boolean): void {
    const { preconditioner } = this.solver;
    if (typeof preconditioner === "function") preconditioner(this.residual, this.#work);
    this.operators.kernels.exports.measureResidual(this.#descent);
    if (isReference) this.#sizes[REFERENCE] = this.#scalars[RHO];
  }

  #iterate(limit: number, isFixed: boolean, report: Report): void {
    const { kernels, H, W } = this.operators;
    const { exports } = kernels;
    const scalars = this.#scalars;
    scalars[EARLIER_RHO] = 0;
    for (report.iterations = 0; ; report.iterations++) {
      report.residual = scalars[RHO] === 0 ? 0 : Math.sqrt(scalars[RHO] / this.#sizes[REFERENCE]);
      const isSolved = report.residual <= (isFixed ? Number.EPSILON : this.tolerance);
      report.status = isSolved ? "converged" : report.residual < Infinity ? "max-iterations" : "breakdown";
      this.solver.onIteration?.(report);
      if (report.status !== "max-iterations" || report.iterations === limit) return;

      exports.turn(this.#descent);
      H.apply(this.#direction, this.#slopePointers[1]);
      W.weigh(this.#slopePointers[1], this.#slopePointers[2]);
      scalars[CURVATURE] = W.energy[0];
      H.applyAdjoint(this.#slopePointers[2], this.#work);
      exports.descend(this.#descent);
      exports.follow(this.#descent, this.#slopePointers[0], this.#slopePointers[1], DOUBLE * H.rows);
      if (typeof this.solver.preconditioner === "function") this.#measure(false);
    }
  }
}
