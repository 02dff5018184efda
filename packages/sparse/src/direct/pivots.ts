import type { Complex } from "@ao/core";
import type { Fronts } from "./multifrontal.js";

const times = (a: Complex, b: Complex): Complex => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });

/** What solves and summaries need of the block diagonal D. */
export class Pivots {
  /** The diagonal of D⁻¹. */
  readonly inverses: Float64Array;
  /** The first row of each 2 x 2 block, and the entries of its inverse above and below the diagonal. */
  readonly pairs: number[] = [];
  readonly couplings: number[] = [];
  /** ln |det D|. */
  logDeterminant = 0;
  /** How many eigenvalues are negative, if D is real or Hermitian. */
  negatives = 0;
  /** The argument of det D, if D is complex and diagonal. */
  angle = 0;

  /** `labels` are the pivots' rows, in the order of elimination. */
  constructor(
    { diagonal, below }: Fronts,
    labels: Int32Array,
    private readonly parts: number,
    hermitian: boolean,
  ) {
    this.inverses = new Float64Array(diagonal.length);
    const read = (list: Float64Array, p: number): Complex => ({
      re: list[labels[p] * parts],
      im: parts === 2 ? list[2 * labels[p] + 1] : 0,
    });
    for (let p = 0; p < labels.length; p++) {
      const at = labels[p] * parts;
      if (below[at] === 0 && below[at + parts - 1] === 0) {
        this.addSingle(p, diagonal, at);
      } else {
        this.addPair(p, read(diagonal, p), read(below, p), read(diagonal, p + 1), hermitian);
        p++;
      }
    }
  }

  private addSingle(p: number, diagonal: Float64Array, at: number): void {
    const { parts, inverses } = this;
    const size = parts === 2 ? Math.hypot(diagonal[at], diagonal[at + 1]) : Math.abs(diagonal[at]);
    inverses[p * parts] = diagonal[at] / size / size;
    if (parts === 2) inverses[2 * p + 1] = -diagonal[at + 1] / size / size;
    this.logDeterminant += Math.log(size);
    if (parts === 2) this.angle = (this.angle + Math.atan2(diagonal[at + 1], diagonal[at])) % (2 * Math.PI);
    if (diagonal[at] < 0) this.negatives++;
  }

  /** The block has a and c on its diagonal, and b below. */
  private addPair(p: number, a: Complex, b: Complex, c: Complex, hermitian: boolean): void {
    const { parts, inverses, couplings } = this;
    const above = hermitian ? { re: b.re, im: -b.im } : b;
    const along = times(a, c);
    const across = times(b, above);
    const determinant = { re: along.re - across.re, im: along.im - across.im };
    const size = Math.hypot(determinant.re, determinant.im);
    const inverse = { re: determinant.re / size / size, im: -determinant.im / size / size };
    for (let k = 0; k < 2; k++) {
      const own = times(k === 0 ? c : a, inverse);
      const coupling = times(k === 0 ? above : b, inverse);
      inverses[(p + k) * parts] = own.re;
      couplings.push(-coupling.re);
      if (parts === 1) continue;
      inverses[2 * (p + k) + 1] = own.im;
      couplings.push(-coupling.im);
    }
    this.logDeterminant += Math.log(size);
    this.negatives += determinant.re < 0 ? 1 : a.re < 0 ? 2 : 0;
    this.pairs.push(p);
  }
}
