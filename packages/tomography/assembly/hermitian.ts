import { PACK, VECTOR } from "../../fft/assembly/lanes";
import { add, mul, sub } from "./vectors";

/**
 * Multiplies an even number of lines, in place, by a Hermitian matrix at each frequency, leaving imaginary parts first.
 * The product is bound by reading the matrices, so only their lower halves are stored, and each entry is used twice.
 * For rows i and i + 1 the packs are: both diagonal entries; entry (i + 1, i); then (i, j) and (i + 1, j) for j < i.
 * `saved` is scratch for a pack per line.
 */
export function multiplyHermitian(
  symbol: usize,
  length: usize,
  lines: usize,
  count: usize,
  stride: usize,
  saved: usize,
): void {
  for (; length > 0; length--, lines += PACK) {
    for (let row = lines, x = saved; x < saved + count * PACK; row += 2 * stride, x += 2 * PACK) {
      const aRe = v128.load(row);
      const aIm = v128.load(row, VECTOR);
      const bRe = v128.load(row + stride);
      const bIm = v128.load(row + stride, VECTOR);
      v128.store(x, aRe);
      v128.store(x, aIm, VECTOR);
      v128.store(x, bRe, PACK);
      v128.store(x, bIm, PACK + VECTOR);

      const aa = v128.load(symbol);
      const bb = v128.load(symbol, VECTOR);
      const baRe = v128.load(symbol, PACK);
      const baIm = v128.load(symbol, PACK + VECTOR);
      let sumARe = add(mul(aa, aRe), add(mul(baRe, bRe), mul(baIm, bIm)));
      let sumAIm = add(mul(aa, aIm), sub(mul(baRe, bIm), mul(baIm, bRe)));
      let sumBRe = add(mul(bb, bRe), sub(mul(baRe, aRe), mul(baIm, aIm)));
      let sumBIm = add(mul(bb, bIm), add(mul(baRe, aIm), mul(baIm, aRe)));
      symbol += 2 * PACK;

      for (let column = lines, earlier = saved; earlier < x; column += stride, earlier += PACK, symbol += 2 * PACK) {
        const xRe = v128.load(earlier);
        const xIm = v128.load(earlier, VECTOR);
        let re = v128.load(symbol);
        let im = v128.load(symbol, VECTOR);
        sumARe = add(sumARe, sub(mul(re, xRe), mul(im, xIm)));
        sumAIm = add(sumAIm, add(mul(re, xIm), mul(im, xRe)));
        const upperIm = add(v128.load(column), sub(mul(re, aIm), mul(im, aRe)));
        const upperRe = add(v128.load(column, VECTOR), add(mul(re, aRe), mul(im, aIm)));
        re = v128.load(symbol, PACK);
        im = v128.load(symbol, PACK + VECTOR);
        sumBRe = add(sumBRe, sub(mul(re, xRe), mul(im, xIm)));
        sumBIm = add(sumBIm, add(mul(re, xIm), mul(im, xRe)));
        v128.store(column, add(upperIm, sub(mul(re, bIm), mul(im, bRe))));
        v128.store(column, add(upperRe, add(mul(re, bRe), mul(im, bIm))), VECTOR);
      }
      v128.store(row, sumAIm);
      v128.store(row, sumARe, VECTOR);
      v128.store(row + stride, sumBIm);
      v128.store(row + stride, sumBRe, VECTOR);
    }
  }
}
