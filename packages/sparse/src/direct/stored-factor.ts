// P R A C Q = L D U, with permutations P and Q, diagonal scalings R and C, unit triangles and a block diagonal D.
// For the symmetric methods U is Lᵀ or Lᴴ.
import { type Complex, type FloatArray, InputError } from "@ao/core";
import { partsOf, pick } from "../compressed.js";
import type { SparseKernels } from "../kernels.js";
import { Layout, Resident } from "../resident.js";
import type { Fronts, Problem } from "./multifrontal.js";
import { Pivots } from "./pivots.js";
import { Triangle } from "./triangle.js";

/** Offsets of L with P and R, or of Uᵀ with Q and C. */
interface Side {
  readonly triangle: number;
  readonly order: number;
  readonly scales: number;
}

/** A real factor takes this many right-hand sides in one pass. */
export const SIDES_AT_ONCE = 4;

function scalesInOrder(scales: Float64Array, order: Int32Array): Float64Array {
  const picked = new Float64Array(order.length);
  for (let i = 0; i < order.length; i++) picked[i] = scales[order[i]];
  return picked;
}

function sumOfLogs(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += Math.log(values[i]);
  return sum;
}

/** How many exchanges sort a permutation. */
function exchangeCount(order: Int32Array): number {
  const rest = order.slice();
  let count = 0;
  for (let i = 0; i < rest.length; i++) {
    for (let j = rest[i]; j !== i; j = rest[i], count++) {
      rest[i] = rest[j];
      rest[j] = j;
    }
  }
  return count;
}

export class StoredFactor {
  readonly size: number;
  readonly parts: number;
  /** ln |det A|. */
  readonly logDeterminant: number;
  readonly negatives: number;
  /** det A / |det A|, for LU. */
  readonly determinantSign: Complex;
  private readonly hermitian: boolean;
  /** Undefined once another factor has taken it. */
  private memory?: Resident;
  private readonly lower: Side;
  private readonly upper: Side;
  private readonly inverses: number;
  private readonly pairCount: number;
  private readonly pairs: number;
  private readonly couplings: number;
  /** Two vectors. */
  private readonly outer: number;
  private readonly inner: number;

  constructor(fronts: Fronts, { A, method, hermitian, scaling, structure }: Problem, recycled?: StoredFactor) {
    const parts = (this.parts = partsOf(A));
    const size = (this.size = A.shape[0]);
    this.hermitian = hermitian && parts === 2;
    const layout = new Layout();
    const triangles = (method === "lu" ? [0, 1] : [0]).map((side) => new Triangle(fronts, side, parts, layout));
    const pivots = new Pivots(fronts, triangles[0].labels, parts, hermitian);
    let exchanges = 0;
    const sides = triangles.map(({ labels, offset }, side) => {
      const order = pick(side === 0 ? structure.rowOrder : structure.tree.order, labels);
      if (method === "lu") exchanges += exchangeCount(order);
      const scales = scalesInOrder(side === 0 ? scaling.rowScales : scaling.columnScales, order);
      return { triangle: offset, order: layout.add(order), scales: layout.add(scales) };
    });
    this.lower = sides[0];
    this.upper = sides[sides.length - 1];
    this.inverses = layout.add(pivots.inverses);
    this.pairCount = pivots.pairs.length;
    this.pairs = layout.add(Int32Array.from(pivots.pairs));
    this.couplings = layout.add(Float64Array.from(pivots.couplings));
    this.negatives = pivots.negatives;
    const sign = (exchanges + (parts === 1 ? pivots.negatives : 0)) % 2 === 0 ? 1 : -1;
    this.determinantSign = { re: sign * Math.cos(pivots.angle), im: parts === 1 ? 0 : sign * Math.sin(pivots.angle) };
    const rowLogs = sumOfLogs(scaling.rowScales);
    const columnLogs = scaling.columnScales === scaling.rowScales ? rowLogs : sumOfLogs(scaling.columnScales);
    this.logDeterminant = pivots.logDeterminant - rowLogs - columnLogs;

    const vectorBytes = 8 * (parts === 1 ? SIDES_AT_ONCE : parts) * size + 64;
    const donor = recycled?.memory;
    if (recycled) recycled.memory = undefined;
    this.memory = new Resident(layout, 2 * vectorBytes, donor);
    this.outer = this.resident.scratch;
    this.inner = this.outer + vectorBytes;
    for (const triangle of triangles) triangle.write(fronts, this.resident);
  }

  /**
   * out = A⁻¹ b or A⁻ᴴ b, where an unknown is `parts` numbers. Returns false, with `out` untouched, if that is not
   * finite.
   */
  solve(b: FloatArray, out: FloatArray, adjoint: boolean, parts = this.parts): boolean {
    const { resident, size } = this;
    const kernels = resident.enter();
    const { base } = resident;
    const outer = base + this.outer;
    const inner = base + this.inner;
    const first = adjoint ? this.upper : this.lower;
    const second = adjoint ? this.lower : this.upper;
    // The kernels transpose but never conjugate: Mᴴ x is the conjugate of Mᵀ x̄.
    const conjugated = adjoint && parts === 2 && !this.hermitian;
    resident.write(this.outer, b);
    kernels.reorder(parts, size, base + first.order, base + first.scales, outer, inner, false, false);
    if (conjugated) kernels.conjugateVector(size, inner);
    kernels.down(parts, base + first.triangle, inner, false);
    kernels.divideByPivots(
      parts,
      size,
      base + this.inverses,
      this.pairCount,
      base + this.pairs,
      base + this.couplings,
      inner,
      outer,
    );
    if (this.hermitian) kernels.conjugateVector(size, outer);
    kernels.up(parts, base + second.triangle, outer, false);
    if (this.hermitian || conjugated) kernels.conjugateVector(size, outer);
    if (!kernels.reorder(parts, size, base + second.order, base + second.scales, inner, outer, true, false))
      return false;
    resident.read(this.inner, out);
    return true;
  }

  /** For Cholesky, A = G Gᴴ with G = R⁻¹ Pᵀ L √D. This is out = G w, or with `inverse` G⁻ᴴ w. */
  applyRoot(w: FloatArray, out: FloatArray, inverse: boolean): void {
    const { resident, size, parts, lower } = this;
    const kernels = resident.enter();
    const { base } = resident;
    resident.write(this.inner, w);
    this.scaleByRoots(inverse);
    this.conjugateInner(kernels, inverse);
    kernels.up(parts, base + lower.triangle, base + this.inner, !inverse);
    this.conjugateInner(kernels, inverse);
    kernels.reorder(
      parts,
      size,
      base + lower.order,
      base + lower.scales,
      base + this.outer,
      base + this.inner,
      true,
      !inverse,
    );
    resident.read(this.outer, out);
  }

  /** out = Gᴴ y, or with `inverse` G⁻¹ y. */
  applyRootAdjoint(y: FloatArray, out: FloatArray, inverse: boolean): void {
    const { resident, size, parts, lower } = this;
    const kernels = resident.enter();
    const { base } = resident;
    resident.write(this.outer, y);
    kernels.reorder(
      parts,
      size,
      base + lower.order,
      base + lower.scales,
      base + this.outer,
      base + this.inner,
      false,
      !inverse,
    );
    this.conjugateInner(kernels, !inverse);
    kernels.down(parts, base + lower.triangle, base + this.inner, !inverse);
    this.conjugateInner(kernels, !inverse);
    this.scaleByRoots(inverse);
    resident.read(this.inner, out);
  }

  /** Windows on a real factor's L without its diagonal, D⁻¹ and R, in the order of elimination. */
  contents(): { values: Float64Array; inversePivots: Float64Array; scales: Float64Array } {
    const { resident, size, lower } = this;
    return {
      values: Triangle.valuesAt(resident, lower.triangle),
      inversePivots: resident.view(Float64Array, this.inverses, size),
      scales: resident.view(Float64Array, lower.scales, size),
    };
  }

  private get resident(): Resident {
    if (!this.memory) throw new InputError("This factor was recycled into another, and can no longer be used.");
    return this.memory;
  }

  private conjugateInner(kernels: SparseKernels, wanted: boolean): void {
    if (wanted && this.hermitian) kernels.conjugateVector(this.size, this.resident.base + this.inner);
  }

  /** Multiplies the inner vector by √D, or divides it. */
  private scaleByRoots(divide: boolean): void {
    const length = this.size * this.parts;
    const x = this.resident.vector(this.inner, length);
    const inverses = this.resident.vector(this.inverses, length);
    for (let i = 0; i < length; i++) {
      const root = Math.sqrt(inverses[i & -this.parts]);
      x[i] = divide ? x[i] * root : x[i] / root;
    }
  }
}
