import type { Complex, FloatArray, IterationOptions, IterationStats, NdArray, Operator } from "@ao/core";

/** The systems (K + σ M) x = b, one for each shift σ. */
export interface ShiftedSystems {
  /** Any square operator. b has its length, and is complex if it is. */
  readonly K: Operator;
  /** The identity by default. It needs `inverse`. */
  readonly M?: Operator;
  /** The values of σ. */
  readonly shifts: ArrayLike<number | Complex>;
  /**
   * Makes an operator that applies (K + τ M)⁻¹, exactly or by an inner iteration; a complex one if τ is complex. It is
   * called once for each distinct τ, at set-up. Without it the basis is that of K alone.
   */
  readonly inverse?: (tau: Complex) => Operator;
}

/** How the basis of a shifted solver is built. */
export interface ShiftedBasisOptions {
  /**
   * The preconditioners' shifts τ, used in this order and then again. A number asks for at most so many of the shifts,
   * evenly spaced in the logarithm of their modulus; by default, as many as span those near the spectrum: about five.
   */
  taus?: ArrayLike<number | Complex> | number;
  /** How many iterations in a row use each τ; 1 by default. Not for {@link mpgmresSh}, which uses all in each. */
  stepsPerTau?: number;
  /** How many iterations one basis serves; no limit by default. After a restart every solution is stored in full. */
  restart?: number;
}

/** The options of a shifted solve. The callback sees the largest residual. */
export interface ShiftedOptions extends Omit<IterationOptions, "start" | "preconditioner"> {
  /**
   * "true", the default, forms each solution once to measure its residual. "bound" reports `projected + gap` instead,
   * and forms a solution only where that bound cannot meet the tolerance.
   */
  residuals?: "true" | "bound";
}

/** How the iteration ended for one shift. All residuals are relative to ‖b‖. */
export interface ShiftStats extends IterationStats {
  /** The residual of the small problem, which would be the true one if the inverses and the arithmetic were exact. */
  readonly projected: number;
  /** How far the two can differ: Σ εₖ |yₖ|, where εₖ is the measured residual of inner solve k, and rounding. */
  readonly gap: number;
}

/** How a shifted solve ended: "converged" only if every shift has, and with the largest residual. */
export interface ShiftedStats extends IterationStats {
  /** The same for each shift. */
  readonly shifts: readonly ShiftStats[];
}

/** Why a shift converges as it does on the present basis (Saibaba, Bakhos and Kitanidis, 2013, §3). */
export interface ShiftDiagnostics {
  /** Approximate eigenvalues θ of (K + σ M) M⁻¹, by rising modulus; θ − σ belongs to K x = λ M x. */
  readonly ritzValues: readonly Complex[];
  /** ‖(K + σ M) M⁻¹ u − θ u‖ for each one's unit vector u. */
  readonly ritzResiduals: readonly number[];
  /** The projected residual of FOM. */
  readonly fomResidual: number;
  /** The projected residual of GMRES, which is never larger. */
  readonly gmresResidual: number;
  /** The bound on `fomResidual` from the Ritz pairs, their equation (18). */
  readonly fomBound: number;
  /** The bound on the distance between the two methods' residual vectors, their equation (20). */
  readonly differenceBound: number;
}

/** The solutions for all shifts, held as one basis and a few coefficients each. */
export interface ShiftedSolutions {
  /** Whether the solutions are complex, as they are if an operator, a τ or a shift is. */
  readonly complex: boolean;
  /** The distinct τ. */
  readonly taus: readonly Complex[];
  /** The solution for one shift. */
  solution(index: number): Float64Array;
  /** The same, written into `out`. */
  solution<T extends FloatArray>(index: number, out: T): T;
  /** Σ wⱼ xⱼ, for the cost of one solution. Complex weights need complex solutions. */
  sum(weights: ArrayLike<number | Complex>): Float64Array;
  /** The same, written into `out`. */
  sum<T extends FloatArray>(weights: ArrayLike<number | Complex>, out: T): T;
  /** Σ |wⱼ| ‖rⱼ‖ / ‖b‖, which bounds the residual of a sum. */
  residualOfSum(weights: ArrayLike<number | Complex>): number;
  /**
   * Replaces the shifts and solves for the same b, adding to the basis only if it does not suffice. `maxIterations`
   * and the count it returns are of the additions. Not after a restart.
   */
  reuse(shifts: ArrayLike<number | Complex>, options?: ShiftedOptions): ShiftedStats;
  /** Copies of the basis, `(vectors, unknowns)`, and of the coefficients, `(shifts, vectors)`. Not after a restart. */
  factors(): { readonly basis: NdArray; readonly coefficients: NdArray };
  /** Ritz pairs and bounds for one shift, from the whole basis. Not after a restart. */
  diagnose(index: number): ShiftDiagnostics;
}

/** What a one-call shifted solver returns. */
export interface ShiftedResult {
  /** The answers. Each meets the tolerance only if its status is "converged". */
  readonly solutions: ShiftedSolutions;
  /** How the iteration ended. */
  readonly stats: ShiftedStats;
}

/** A shifted solver that keeps its inverses and its vectors. Once its basis has grown, a solve allocates nothing. */
export interface ShiftedWorkspace extends ShiftedSolutions {
  /** Solves for every shift. The next solve overwrites the solutions, and the stats that it returns. */
  solve(b: FloatArray, options?: ShiftedOptions): ShiftedStats;
}
