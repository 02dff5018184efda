import type { FloatArray, Operator, OperatorWithAdjoint } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import type { Failure } from "../method.js";
import { OrthonormalColumns } from "../orthonormal-columns.js";
import type { GolubKahanBasis } from "./api.js";

/** An entry of B below this fraction of the largest is rounding error, and ends the Krylov space. */
const NEGLIGIBLE = 16 * Number.EPSILON;

/** The generalised Golub-Kahan process (Chung and Saibaba, 2017), with full reorthogonalisation. */
export class Bidiagonalization {
  readonly U: OrthonormalColumns;
  readonly V: OrthonormalColumns;
  /** γ₁, γ₂, … */
  readonly diagonal: number[] = [];
  /** δ₂, δ₃, … */
  readonly subdiagonal: number[] = [];
  /** δ₁ = ‖b‖ under R⁻¹. */
  normOfB = 0;
  private readonly A: OperatorWithAdjoint;
  private readonly u: Float64Array;
  private readonly v: Float64Array;
  private largest = 0;

  constructor(A: OperatorWithAdjoint, covariance?: Operator, noisePrecision?: Operator) {
    this.A = A;
    this.U = new OrthonormalColumns(A.rows, noisePrecision);
    this.V = new OrthonormalColumns(A.columns, covariance);
    this.u = new Float64Array(A.rows);
    this.v = new Float64Array(A.columns);
  }

  /** The columns of B so far. */
  get steps(): number {
    return this.subdiagonal.length;
  }

  get isExhausted(): boolean {
    return this.diagonal[this.steps] === 0;
  }

  /** δ₁ u₁ = b and γ₁ v₁ = Aᵀ R⁻¹ u₁. */
  start(b: FloatArray): Failure | undefined {
    this.u.set(b);
    const failure = this.U.append(this.u) ?? this.appendV();
    this.normOfB = this.U.norm;
    this.diagonal.push(this.V.count > 0 ? this.V.norm : 0);
    return failure;
  }

  /** δₖ₊₁ uₖ₊₁ = A Q vₖ − γₖ uₖ and γₖ₊₁ vₖ₊₁ = Aᵀ R⁻¹ uₖ₊₁ − δₖ₊₁ vₖ. A step that fails leaves B as it was. */
  step(): Failure | undefined {
    const { U, V, u, steps: k } = this;
    this.largest = Math.max(this.largest, this.diagonal[k], this.subdiagonal[k - 1] ?? 0);
    this.A.apply(V.images.at(k), u);
    addScaled(u, -this.diagonal[k], U.vectors.at(k));
    const failure = U.append(u, NEGLIGIBLE * this.largest) ?? this.appendV();
    if (failure) return failure;
    this.subdiagonal.push(U.norm);
    this.diagonal.push(U.norm > 0 ? V.norm : 0);
    return undefined;
  }

  /** x = Q V z, for as many vectors as z has entries. */
  expand(z: Float64Array): Float64Array {
    const x = new Float64Array(this.A.columns);
    if (z.length > 0) this.V.images.combine(z, x);
    return x;
  }

  basis(): GolubKahanBasis {
    const { U, V, steps } = this;
    return {
      U: U.vectors.list().slice(0, steps + 1),
      V: V.vectors.list(),
      covarianceV: V.images.list(),
      diagonal: Float64Array.from(this.diagonal),
      subdiagonal: Float64Array.from(this.subdiagonal),
    };
  }

  private appendV(): Failure | undefined {
    const { U, V, v } = this;
    if (U.norm === 0) return undefined;
    this.A.applyAdjoint(U.images.at(U.count - 1), v);
    if (V.count > 0) addScaled(v, -U.norm, V.vectors.at(V.count - 1));
    return V.append(v, NEGLIGIBLE * this.largest);
  }
}
