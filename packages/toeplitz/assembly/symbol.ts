// A convolution between channels is one small complex matrix per frequency: its symbol.
import { PACK, VECTOR } from "../../fft/assembly/lanes";

/**
 * One entry of the product at one frequency: Σ symbol[k] · x[k] over `count` packs, with the symbol conjugated for an
 * adjoint. It is stored imaginary part first, ready for the inverse transform.
 */
function multiplyRow<T>(
  symbol: usize,
  symbolStep: usize,
  conjugate: bool,
  x: usize,
  xStep: usize,
  count: usize,
  to: usize,
): void {
  let reRe = v128.splat<T>(0);
  let imIm = reRe;
  let reIm = reRe;
  let imRe = reRe;
  for (const end = x + count * xStep; x < end; symbol += symbolStep, x += xStep) {
    const re = v128.load(symbol);
    const im = v128.load(symbol, VECTOR);
    const xRe = v128.load(x);
    const xIm = v128.load(x, VECTOR);
    reRe = v128.add<T>(reRe, v128.mul<T>(re, xRe));
    imIm = v128.add<T>(imIm, v128.mul<T>(im, xIm));
    reIm = v128.add<T>(reIm, v128.mul<T>(re, xIm));
    imRe = v128.add<T>(imRe, v128.mul<T>(im, xRe));
  }
  v128.store(to, conjugate ? v128.sub<T>(reIm, imRe) : v128.add<T>(reIm, imRe));
  v128.store(to, conjugate ? v128.add<T>(reRe, imIm) : v128.sub<T>(reRe, imIm), VECTOR);
}

/** Multiplies `inputs` lines into `outputs` lines. `symbol` holds a row-major matrix of packs for each of `length`. */
export function multiplyLines<T>(
  symbol: usize,
  adjoint: bool,
  length: usize,
  from: usize,
  inputs: usize,
  to: usize,
  outputs: usize,
  lineStride: usize,
): void {
  const rowStep = adjoint ? PACK : inputs * PACK;
  const columnStep = adjoint ? outputs * PACK : PACK;
  for (; length > 0; length--, symbol += inputs * outputs * PACK, from += PACK, to += PACK) {
    for (let row: usize = 0; row < outputs; row++) {
      const entry = to + row * lineStride;
      inline.always(multiplyRow<T>(symbol + row * rowStep, columnStep, adjoint, from, lineStride, inputs, entry));
    }
  }
}
