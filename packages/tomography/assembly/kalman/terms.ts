// All that the filter does to its state, but for the gain, is separable: a shift, a slope, a frame of wind. So each of
// those maps is a list of terms, which take one line of a spectrum to another, times a factor in x and a factor in y.
// Lines hold imaginary parts first, ready for an inverse transform.
import { PACK, VECTOR } from "../../../fft/assembly/lanes";
import { add, mul, sub } from "../vectors";

/** src/kalman/terms.ts writes these. */
@unmanaged
class Term {
  to: usize;
  from: usize;
  /** A complex number for each column. */
  x: usize;
  /** A pack for each group. */
  y: usize;
  /** Whether it adds to its line or replaces it. */
  adds: i32;
}

/** Where one group's lines are: the first `keptCount` outlast a task, and the rest are a thread's scratch. */
@unmanaged
export class Lines {
  keptCount: usize;
  stride: usize;
  columns: usize;

  at(index: usize, kept: usize, scratch: usize): usize {
    return index < this.keptCount ? kept + index * this.stride : scratch + (index - this.keptCount) * this.stride;
  }
}

function applyTerm(to: usize, from: usize, x: usize, y: usize, columns: usize, adds: bool): void {
  const yRe = v128.load(y);
  const yIm = v128.load(y, VECTOR);
  for (const end = to + columns * PACK; to < end; to += PACK, from += PACK, x += 8) {
    const xRe = v128.load_splat<f32>(x);
    const xIm = v128.load_splat<f32>(x, 4);
    const factorRe = sub(mul(xRe, yRe), mul(xIm, yIm));
    const factorIm = add(mul(xRe, yIm), mul(xIm, yRe));
    const fromIm = v128.load(from);
    const fromRe = v128.load(from, VECTOR);
    const im = add(mul(factorRe, fromIm), mul(factorIm, fromRe));
    const re = sub(mul(factorRe, fromRe), mul(factorIm, fromIm));
    v128.store(to, adds ? add(v128.load(to), im) : im);
    v128.store(to, adds ? add(v128.load(to, VECTOR), re) : re, VECTOR);
  }
}

/** Applies a list, which is its length and then its terms, to one group. */
export function applyTerms(list: usize, lines: Lines, group: usize, kept: usize, scratch: usize): void {
  const columns = lines.columns;
  for (let index: usize = 0; index < load<usize>(list); index++) {
    const term = changetype<Term>(list + sizeof<usize>() + index * offsetof<Term>());
    const to = lines.at(term.to, kept, scratch);
    const from = lines.at(term.from, kept, scratch);
    const x = term.x;
    const y = term.y + group * PACK;
    if (term.adds) inline.always(applyTerm(to, from, x, y, columns, true));
    else inline.always(applyTerm(to, from, x, y, columns, false));
  }
}
