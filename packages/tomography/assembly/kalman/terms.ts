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

/** The parts of the product of two complex numbers. */
function realPart(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return sub(mul(aRe, bRe), mul(aIm, bIm));
}

function imaginaryPart(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return add(mul(aRe, bIm), mul(aIm, bRe));
}

/** Applies a term, and with `isPair` a second one for the same line, which is then read and written once for both. */
function apply(first: Term, second: Term, isPair: bool, lines: Lines, group: usize, kept: usize, scratch: usize): void {
  let to = lines.at(first.to, kept, scratch);
  let from = lines.at(first.from, kept, scratch);
  let x = first.x;
  let otherFrom = lines.at(second.from, kept, scratch);
  let otherX = second.x;
  const adds = first.adds;
  const yRe = v128.load(first.y + group * PACK);
  const yIm = v128.load(first.y + group * PACK, VECTOR);
  const otherYRe = v128.load(second.y + group * PACK);
  const otherYIm = v128.load(second.y + group * PACK, VECTOR);
  for (const end = to + lines.columns * PACK; to < end; to += PACK, from += PACK, x += 8) {
    let xRe = v128.load_splat<f32>(x);
    let xIm = v128.load_splat<f32>(x, 4);
    let factorRe = realPart(xRe, xIm, yRe, yIm);
    let factorIm = imaginaryPart(xRe, xIm, yRe, yIm);
    let fromIm = v128.load(from);
    let fromRe = v128.load(from, VECTOR);
    let im = imaginaryPart(factorRe, factorIm, fromRe, fromIm);
    let re = realPart(factorRe, factorIm, fromRe, fromIm);
    if (isPair) {
      xRe = v128.load_splat<f32>(otherX);
      xIm = v128.load_splat<f32>(otherX, 4);
      factorRe = realPart(xRe, xIm, otherYRe, otherYIm);
      factorIm = imaginaryPart(xRe, xIm, otherYRe, otherYIm);
      fromIm = v128.load(otherFrom);
      fromRe = v128.load(otherFrom, VECTOR);
      im = add(im, imaginaryPart(factorRe, factorIm, fromRe, fromIm));
      re = add(re, realPart(factorRe, factorIm, fromRe, fromIm));
      otherFrom += PACK;
      otherX += 8;
    }
    if (adds) {
      im = add(im, v128.load(to));
      re = add(re, v128.load(to, VECTOR));
    }
    v128.store(to, im);
    v128.store(to, re, VECTOR);
  }
}

/** Applies a list, which is its length and then its terms, to one group. */
export function applyTerms(list: usize, lines: Lines, group: usize, kept: usize, scratch: usize): void {
  const size = offsetof<Term>();
  const start = list + sizeof<usize>();
  for (let at = start, end = start + load<usize>(list) * size; at < end; at += size) {
    const term = changetype<Term>(at);
    const next = changetype<Term>(at + size);
    if (at + size < end && next.adds && next.to === term.to) {
      inline.always(apply(term, next, true, lines, group, kept, scratch));
      at += size;
    } else inline.always(apply(term, term, false, lines, group, kept, scratch));
  }
}
