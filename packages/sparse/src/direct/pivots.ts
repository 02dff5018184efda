import type { Complex } from "@ao/core";
import type { Fronts } from "./multifrontal.js";

/** What solves and summaries need of the block diagonal D. */
export interface Pivots {
  /** The diagonal of D⁻¹. */
  readonly inverses: Float64Array;
  /** The first row of each 2 x 2 block, and the entries of its inverse above and below the diagonal. */
  readonly pairs: Int32Array;
  readonly couplings: Float64Array;
  /** ln |det D|. */
  readonly logDeterminant: number;
  /** How many eigenvalues are negative, if D is real or Hermitian. */
  readonly negatives: number;
}

const times = (a: Complex, b: Complex): Complex => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });

/** Inverts the pivots, whose row labels are given in the order of elimination. */
export function invertPivots(
  { diagonal, below }: Fronts,
  labels: Int32Array,
  parts: number,
  hermitian: boolean,
): Pivots {
  const inverses = new Float64Array(diagonal.length);
  const pairs: number[] = [];
  const couplings: number[] = [];
  const read = (list: Float64Array, at: number): Complex => ({ re: list[at], im: parts === 2 ? list[at + 1] : 0 });
  let logDeterminant = 0;
  let negatives = 0;
  for (let p = 0; p < labels.length; p++) {
    const at = labels[p] * parts;
    if (below[at] === 0 && below[at + parts - 1] === 0) {
      const size = parts === 2 ? Math.hypot(diagonal[at], diagonal[at + 1]) : Math.abs(diagonal[at]);
      inverses[p * parts] = diagonal[at] / size / size;
      if (parts === 2) inverses[2 * p + 1] = -diagonal[at + 1] / size / size;
      logDeterminant += Math.log(size);
      if (diagonal[at] < 0) negatives++;
      continue;
    }
    const [a, b, c] = [read(diagonal, at), read(below, at), read(diagonal, labels[p + 1] * parts)];
    const above = hermitian ? { re: b.re, im: -b.im } : b;
    const [along, across] = [times(a, c), times(b, above)];
    const [re, im] = [along.re - across.re, along.im - across.im];
    const size = Math.hypot(re, im);
    const divided = (z: Complex, sign: number): number[] => {
      const quotient = times(z, { re: (sign * re) / size / size, im: (-sign * im) / size / size });
      return [quotient.re, quotient.im].slice(0, parts);
    };
    inverses.set([...divided(c, 1), ...divided(a, 1)], p * parts);
    couplings.push(...divided(above, -1), ...divided(b, -1));
    logDeterminant += Math.log(size);
    negatives += re < 0 ? 1 : a.re < 0 ? 2 : 0;
    pairs.push(p++);
  }
  return {
    inverses,
    pairs: Int32Array.from(pairs),
    couplings: Float64Array.from(couplings),
    logDeterminant,
    negatives,
  };
}
