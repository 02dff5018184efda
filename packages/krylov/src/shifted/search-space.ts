// Saibaba, Bakhos and Kitanidis, "A flexible Krylov solver for shifted systems with application to oscillatory
// hydraulic tomography" (2013), Algorithm 3, and its form for several preconditioners in Antil and Saibaba, "Efficient
// algorithms for Bayesian inverse problems with Whittle-Matérn priors" (2022), §3.1.
import { Arnoldi } from "../arnoldi.js";
import { Basis } from "../basis.js";
import { grown } from "../vectors.js";
import type { Pencil, Preconditioner } from "./pencil.js";

const EXPECTED_SIZE = 8;

/**
 * Vectors zₖ = (K + τₖ M)⁻¹ v, each from some earlier v, with M Z = V H̄. For every shift then
 * (K + σ M) Z = V (E + H̄ (σ I − T)), where T holds the τₖ and E has a one in the row of each v.
 * Without preconditioners Z = V, K Z = V H̄, and the small matrix is H̄ + σ E.
 */
export class SearchSpace {
  readonly arnoldi: Arnoldi;
  readonly Z: Basis;
  /** For each column, ‖v − (K + τ M) z‖ as measured: the εₖ of equation (23). */
  innerResiduals: Float64Array = new Float64Array();
  /** For each column, the length of that of H̄. */
  lengths: Float64Array = new Float64Array();
  /** For each column, the iteration that made it. */
  readonly iterations: number[] = [];
  private readonly sources: number[] = [];
  private readonly used: (Preconditioner | undefined)[] = [];
  private readonly pencil: Pencil;

  constructor(pencil: Pencil) {
    const length = pencil.isBasisComplex ? 2 * pencil.size : pencil.size;
    this.pencil = pencil;
    this.arnoldi = new Arnoldi(length, EXPECTED_SIZE);
    this.Z = pencil.schedule.length > 0 ? new Basis(length, EXPECTED_SIZE) : this.arnoldi.V;
    this.Z.complex = this.arnoldi.V.complex = pencil.isBasisComplex;
  }

  /** Makes the next column from basis vector `source`, for the caller to accept as for `Arnoldi.propose`. */
  propose(source: number, preconditioner: Preconditioner | undefined, iteration: number): void {
    const { arnoldi, Z } = this;
    const { V, size: k } = arnoldi;
    const { K, M } = this.pencil.on(V.complex);
    this.sources[k] = source;
    this.used[k] = preconditioner;
    this.iterations[k] = iteration;
    this.innerResiduals = grown(this.innerResiduals, k + 1);
    this.lengths = grown(this.lengths, k + 1);
    if (preconditioner) {
      Z.reserve(k + 1);
      preconditioner.inverse.apply(V.at(source), Z.at(k));
      if (M) M.apply(Z.at(k), V.work);
      else V.work.set(Z.at(k));
      K.apply(Z.at(k), V.image);
      this.measureInnerResidual(V.at(source), V.image, V.work, preconditioner.tau);
    } else K.apply(V.at(source), V.work);
    arnoldi.propose();
    this.lengths[k] = V.originalNorm;
  }

  /** Writes the factor of column k of H̄ for shift σ: σ − τₖ, or 1 without preconditioners. */
  factor(k: number, sigma: Float64Array, out: Float64Array): void {
    const preconditioner = this.used[k];
    out[0] = preconditioner ? sigma[0] - preconditioner.tau[0] : 1;
    out[1] = preconditioner ? sigma[1] - preconditioner.tau[1] : 0;
  }

  /** Column k of V* (K + σ M) Z. Overwrites `factor`. */
  shiftedColumn(k: number, sigma: Float64Array, factor: Float64Array): Float64Array {
    const column = this.arnoldi.fetch(k);
    const at = 2 * this.sources[k];
    if (!this.used[k]) {
      column[at] += sigma[0];
      column[at + 1] += sigma[1];
      return column;
    }
    this.factor(k, sigma, factor);
    const re = factor[0];
    const im = factor[1];
    for (let i = 0; i < 2 * k + 4; i += 2) {
      const entry = column[i];
      column[i] = re * entry - im * column[i + 1];
      column[i + 1] = re * column[i + 1] + im * entry;
    }
    column[at] += 1;
    return column;
  }

  /** Column k of V* M Z. */
  massColumn(k: number): Float64Array {
    const column = this.arnoldi.fetch(k);
    if (!this.used[k]) column.fill(0)[2 * k] = 1;
    return column;
  }

  private measureInnerResidual(v: Float64Array, Kz: Float64Array, Mz: Float64Array, tau: Float64Array): void {
    const re = tau[0];
    const im = tau[1];
    let squares = 0;
    if (im === 0) for (let i = 0; i < v.length; i++) squares += (v[i] - Kz[i] - re * Mz[i]) ** 2;
    else {
      for (let i = 0; i < v.length; i += 2) {
        squares += (v[i] - Kz[i] - re * Mz[i] + im * Mz[i + 1]) ** 2;
        squares += (v[i + 1] - Kz[i + 1] - re * Mz[i + 1] - im * Mz[i]) ** 2;
      }
    }
    this.innerResiduals[this.arnoldi.size] = Math.sqrt(squares);
  }
}
