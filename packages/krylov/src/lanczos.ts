// Wu and Simon, "Thick-restart Lanczos method for large symmetric eigenvalue problems" (2000), with full
// reorthogonalisation. A Krylov space holds only one vector of each eigenspace, so converged pairs are locked and the
// search is repeated from a new vector until it finds nothing better.
import {
  type Eigenpairs,
  InputError,
  type IterationOptions,
  type IterationStats,
  type IterationStatus,
  type NdArray,
  type Operator,
} from "@ao/core";
import { checkChoice, checkFiniteVector, checkInteger, checkOperator, checkOptions } from "@ao/core/internal";
import { Basis } from "./basis.js";
import { DEFAULT_ITERATIONS_PER_UNKNOWN, Limits, NO_OPTIONS, Stats, STOPPING_OPTIONS } from "./limits.js";
import type { Failure } from "./method.js";
import { RitzPairs } from "./ritz-pairs.js";
import { dotInto, Scalar, unitInto } from "./vectors.js";

const ENDS = ["largest", "smallest"] as const;
const BASIS_OPTIONS = ["count", "basisSize"] as const;
const SOLVE_OPTIONS = [...STOPPING_OPTIONS, "start", "which", "B", "inverseB", "seed"] as const;
const MIN_DEFAULT_ITERATIONS = 1000;
/** An eigenvalue below this fraction of the largest is judged against that fraction, which rounding allows. */
const SMALLEST_SCALE = 1e-4;
/** The share of the tolerance that the estimates must meet, since the errors of locked pairs add up. */
const SAFETY = 0.1;
/** A search has found nothing once its best vector can hold at most this much of a better eigenvector. */
const HIDDEN_SHARE = 1e-4;

/** What sizes a Lanczos workspace. */
export interface LanczosBasisOptions {
  /** How many eigenpairs; 1 by default. */
  count?: number;
  /** The most vectors before a restart: at least `count` + 2, and by default 2 `count` + 30. */
  basisSize?: number;
}

/** The options of {@link lanczos}. An iteration is one product with A, and `start` is the basis's first vector. */
export interface LanczosOptions extends Omit<IterationOptions, "preconditioner"> {
  /** The end of the spectrum, with signs counted; "largest" by default. */
  which?: (typeof ENDS)[number];
  /** A positive definite B, for A x = λ B x. It needs `inverseB`. */
  B?: Operator;
  /** Applies B⁻¹, to better than the tolerance. */
  inverseB?: Operator;
  /** For the random vectors; 0 by default. */
  seed?: number;
}

/** Eigenpairs, from the wanted end inwards. Those that a stopped run did not reach are NaN. */
export interface LanczosPairs extends Eigenpairs {
  /** Each ‖A x − λ B x‖, in the norm of B⁻¹, over the larger of |λ| and 10⁻⁴ of the largest eigenvalue's modulus. */
  readonly residuals: Float64Array;
}

/** {@link lanczos} with its vectors kept, so that repeated solves allocate nothing. */
export interface LanczosWorkspace extends LanczosPairs {
  /** Overwrites the pairs, and the stats that it returns, whose residual is the largest of `residuals`. */
  solve(A: Operator, options?: LanczosOptions): IterationStats;
}

class ThickRestartLanczos implements LanczosWorkspace {
  readonly values: Float64Array;
  vectors: NdArray;
  readonly residuals: Float64Array;
  /** `vectors` for either kind of operator, on the same data. */
  private readonly realVectors: NdArray;
  private readonly complexVectors: NdArray;
  private readonly length: number;
  private readonly count: number;
  private readonly basisSize: number;
  /** The basis, its newest vector, and then room for the vectors that a restart keeps. */
  private readonly V: Basis;
  private readonly ritz: RitzPairs;
  private readonly lockedValues: Float64Array;
  private readonly h: Float64Array;
  private readonly scratch: Float64Array;
  private readonly limits = new Limits("float64", SOLVE_OPTIONS);
  private readonly stats = new Stats();
  private readonly sum = new Scalar();
  private readonly randomState = new Int32Array(1);
  /** The count of unknowns, real or complex. */
  private dimension = 0;
  /** The columns of the projection so far. */
  private size = 0;
  private sign = 1;
  /** The largest Ritz value's modulus so far. */
  private norm = NaN;

  constructor(length: number, { count = Math.min(length, 1), basisSize = 2 * count + 30 }: LanczosBasisOptions) {
    checkInteger("size", length, 0);
    checkInteger("count", count, 0);
    checkCount(count, length);
    checkInteger("basisSize", basisSize, Math.min(count + 2, length));
    this.length = length;
    this.count = count;
    this.basisSize = Math.min(basisSize, length);
    this.values = new Float64Array(count);
    this.residuals = new Float64Array(count);
    this.lockedValues = new Float64Array(count);
    const data = new Float64Array(length * count);
    this.vectors = this.realVectors = { data, shape: [length, count] };
    this.complexVectors = { data, shape: [length / 2, count], complex: true };
    this.V = new Basis(length, this.basisSize + 1 + this.keptCount());
    this.ritz = new RitzPairs(this.basisSize);
    this.h = new Float64Array(2 * this.basisSize + 2);
    this.scratch = new Float64Array(this.h.length);
  }

  solve(A: Operator, options: LanczosOptions = NO_OPTIONS): IterationStats {
    this.limits.enter();
    try {
      return this.run(A, options);
    } finally {
      this.limits.leave();
    }
  }

  private run(A: Operator, options: LanczosOptions): IterationStats {
    const { stats, limits } = this;
    this.pose(A, options);
    stats.iterations = this.size = this.norm = 0;
    limits.progress.residual = Infinity;
    const status = this.count === 0 ? "converged" : this.iterate(A, options);
    this.extractPairs(A, options);
    stats.status = status === "converged" && !(stats.residual <= limits.tolerance) ? "breakdown" : status;
    return stats;
  }

  private pose(A: Operator, options: LanczosOptions): void {
    const { length, V } = this;
    this.limits.read(options, Math.max(DEFAULT_ITERATIONS_PER_UNKNOWN * length, MIN_DEFAULT_ITERATIONS));
    const { B, inverseB, start, which = "largest", seed = 0 } = options;
    checkOperator("A", A, length);
    if (B !== undefined || inverseB !== undefined) {
      checkOperator("B", B as Operator, length);
      checkOperator("inverseB", inverseB as Operator, length);
      if (!B?.complex !== !A.complex) throw new InputError("Only one of A and B is complex, expected both or neither.");
    }
    if (start !== undefined) checkFiniteVector("start", start, length);
    checkChoice("which", which, ENDS);
    checkInteger("seed", seed, 0);
    this.dimension = A.complex ? length / 2 : length;
    checkCount(this.count, this.dimension);
    this.sign = which === "largest" ? 1 : -1;
    this.randomState[0] = Math.imul(seed, 0x2545f491);
    V.complex = A.complex === true;
    V.metric = B;
    this.vectors = V.complex ? this.complexVectors : this.realVectors;
  }

  private keptCount(): number {
    return this.count + ((this.basisSize - this.count) >> 1);
  }

  private iterate(A: Operator, options: LanczosOptions): IterationStatus {
    const { count, ritz } = this;
    // One pair from a random vector cannot be hidden behind another.
    const needsSearch = count > 1 || options.start !== undefined;
    let isLocked = false;
    ritz.truncate(0, false);
    let status: IterationStatus | undefined = this.addDirection(options.start);
    while (!status) {
      status = this.fillBasis(A, options);
      this.project();
      if (this.size === this.dimension) return "converged";
      if (status) break;
      if (!this.areWantedConverged() || (isLocked && !this.isSearchOver())) {
        this.restart(this.keptCount(), true);
        continue;
      }
      if (!needsSearch || (isLocked && !this.hasImproved())) return "converged";
      isLocked = true;
      for (let i = 0; i < count; i++) this.lockedValues[i] = ritz.values[i];
      this.restart(count, false);
      status = this.addDirection(undefined);
      if (status) this.project();
    }
    return status;
  }

  private fillBasis(A: Operator, { inverseB, signal, callback }: LanczosOptions): IterationStatus | undefined {
    const { V, h, stats, limits } = this;
    while (this.size < Math.min(this.basisSize, this.dimension)) {
      if (stats.iterations === limits.maxIterations) return "max-iterations";
      if (signal?.aborted) return "aborted";
      const j = this.size;
      A.apply(V.at(j), inverseB ? V.image : V.work);
      inverseB?.apply(V.image, V.work);
      V.orthogonalise(j + 1, h, this.scratch);
      if (Number.isNaN(V.norm)) return V.normSquared < 0 ? "indefinite" : "non-finite";
      h[2 * j + 2] = V.norm;
      this.ritz.setColumn(j, h);
      this.size++;
      limits.progress.iterations = ++stats.iterations;
      if (V.norm > 0) V.normaliseInto(this.size);
      else if (this.size < this.dimension) {
        const failure = this.addDirection(undefined);
        if (failure) return failure;
      }
      if (callback?.(limits.progress) === false) return "aborted";
    }
    return undefined;
  }

  /** Makes the newest vector from `start`, or at random if that is missing or zero. */
  private addDirection(start: LanczosOptions["start"]): Failure | undefined {
    const { V, randomState } = this;
    const { work } = V;
    if (start) {
      unitInto(this.sum, start);
      for (let i = 0; i < work.length; i++) work[i] = start[i] / this.sum.value;
    } else {
      // A hashed counter, since the stream of @ao/core allocates.
      for (let i = 0; i < work.length; i++) {
        randomState[0] += 0x61c88647;
        let bits = Math.imul(randomState[0] ^ (randomState[0] >>> 16), 0x21f0aaad);
        bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
        work[i] = ((bits ^ (bits >>> 15)) + 0.5) / 2 ** 31;
      }
    }
    V.orthogonalise(this.size, this.h, this.scratch);
    if (Number.isNaN(V.norm)) return V.normSquared < 0 ? "indefinite" : "non-finite";
    if (V.norm === 0) return start ? this.addDirection(undefined) : "breakdown";
    V.normaliseInto(this.size);
    return undefined;
  }

  private project(): void {
    const { ritz, size } = this;
    if (size === 0) return;
    ritz.solve(size, this.sign);
    this.norm = Math.max(this.norm, Math.abs(ritz.values[0]), Math.abs(ritz.values[size - 1]));
  }

  /** All are held to the smallest one's scale, as the error of a locked pair passes to those found later. */
  private areWantedConverged(): boolean {
    const { values, couplings } = this.ritz;
    let largestCoupling = 0;
    let smallestValue = Infinity;
    for (let i = 0; i < this.count; i++) {
      largestCoupling = Math.max(largestCoupling, Math.abs(couplings[i]));
      smallestValue = Math.min(smallestValue, Math.abs(values[i]));
    }
    const estimate = largestCoupling === 0 ? 0 : largestCoupling / Math.max(smallestValue, SMALLEST_SCALE * this.norm);
    this.limits.progress.residual = estimate;
    return estimate <= SAFETY * this.limits.tolerance;
  }

  /** Whether the best unwanted pair has converged, or is clearly no rival to the wanted ones. */
  private isSearchOver(): boolean {
    const { count } = this;
    const { values, couplings } = this.ritz;
    const allowed = this.limits.tolerance * Math.max(Math.abs(values[count]), SMALLEST_SCALE * this.norm);
    return Math.abs(couplings[count]) <= Math.max(allowed, HIDDEN_SHARE * Math.abs(values[count - 1] - values[count]));
  }

  private hasImproved(): boolean {
    const { values } = this.ritz;
    for (let i = 0; i < this.count; i++) {
      const allowed = this.limits.tolerance * Math.max(Math.abs(values[i]), SMALLEST_SCALE * this.norm);
      if (Math.abs(values[i] - this.lockedValues[i]) > allowed) return true;
    }
    return false;
  }

  /** Replaces the basis by its best Ritz vectors, followed by its newest vector. */
  private restart(kept: number, isCoupled: boolean): void {
    const { V, h, size } = this;
    for (let i = 0; i < kept; i++) {
      this.ritz.coefficients(i, size, h);
      V.combine(h, size);
      V.at(size + 1 + i).set(V.work);
    }
    for (let i = 0; i < kept; i++) V.at(i).set(V.at(size + 1 + i));
    V.at(kept).set(V.at(size));
    this.ritz.truncate(kept, isCoupled);
    this.size = kept;
  }

  private extractPairs(A: Operator, { B, inverseB }: LanczosOptions): void {
    const { V, h, size, values, residuals, stats, sum } = this;
    const { work, image } = V;
    // The newest vector is no part of the Ritz vectors, so its room is free.
    const x = V.at(size);
    stats.residual = 0;
    for (let i = 0; i < this.count; i++) {
      if (i >= size) {
        this.setVector(i, x.fill(NaN));
        values[i] = residuals[i] = stats.residual = NaN;
        continue;
      }
      this.ritz.coefficients(i, size, h);
      V.combine(h, size);
      x.set(work);
      this.setVector(i, x);
      const value = this.ritz.values[i];
      A.apply(x, work);
      B?.apply(x, image);
      const Bx = B ? image : x;
      // Scaled before it is squared, so that underflow cannot pass for convergence.
      const scale = Math.max(Math.abs(value), SMALLEST_SCALE * this.norm);
      let isExact = true;
      for (let j = 0; j < x.length; j++) {
        const entry = work[j] - value * Bx[j];
        work[j] = entry / scale;
        isExact &&= entry === 0;
      }
      values[i] = value;
      residuals[i] = 0;
      if (isExact) continue;
      inverseB?.apply(work, image);
      dotInto(sum, work, B ? image : work);
      residuals[i] = Math.sqrt(sum.value);
      stats.residual = Math.max(stats.residual, residuals[i]);
    }
  }

  private setVector(column: number, x: Float64Array): void {
    const { data } = this.vectors;
    const parts = this.V.complex ? 2 : 1;
    for (let i = 0; i < x.length; i += parts) {
      for (let part = 0; part < parts; part++) data[i * this.count + parts * column + part] = x[i + part];
    }
  }
}

function checkCount(count: number, dimension: number): void {
  if (count > dimension) throw new InputError(`count is ${count}, expected at most the ${dimension} unknowns.`);
}

/**
 * The largest or smallest eigenpairs of a symmetric or Hermitian A, or of the pencil A x = λ B x, by the Lanczos
 * method. Repeated eigenvalues are found as often as they occur.
 */
export function lanczos(
  A: Operator,
  options: LanczosOptions & LanczosBasisOptions = {},
): LanczosPairs & { readonly stats: IterationStats } {
  checkOperator("A", A);
  checkOptions(options, [...BASIS_OPTIONS, ...SOLVE_OPTIONS]);
  const { count, basisSize, ...others } = options;
  const workspace = new ThickRestartLanczos(A.rows, { count, basisSize });
  const stats = { ...workspace.solve(A, others) };
  return { values: workspace.values, vectors: workspace.vectors, residuals: workspace.residuals, stats };
}

/** {@link lanczos} for repeated solves with vectors of length `size`. */
export function lanczosWorkspace(size: number, options: LanczosBasisOptions = {}): LanczosWorkspace {
  checkOptions(options, BASIS_OPTIONS);
  return new ThickRestartLanczos(size, options);
}
