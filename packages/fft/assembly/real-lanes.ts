// Real rows of even length, one in each lane. The step between the half-length complex spectrum Z and the real one X is
// done in the lanes, where it needs no shuffles.
// With a = Z[k] and b = conj Z[half − k], 2 X[k] = (a + b) + twiddle[k] (a − b). The inverse conjugates the twiddle.
import { evenLanes, oddLanes } from "./gather";
import { complexSize } from "./interleaved";
import { copyPack, differenceOfProducts, PACK, sumOfProducts, VECTOR } from "./lanes";

/** A vector of complex numbers: the one at `first`, and if there is room the one at `second`. */
function loadComplex<T>(first: usize, second: usize): v128 {
  return sizeof<T>() === 8 ? v128.load(first) : v128.load64_lane(second, v128.load64_zero(first), 1);
}

/** From `half` packs of Z to `half` + 1 of 2 X, in place. */
export function untanglePacks<T>(packs: usize, half: usize, twiddles: usize): void {
  let mirror = packs + half * PACK;
  copyPack(packs, mirror);
  for (; packs <= mirror; packs += PACK, mirror -= PACK, twiddles += complexSize<T>()) {
    const aRe = v128.load(packs);
    const aIm = v128.load(packs, VECTOR);
    const bRe = v128.load(mirror);
    const bIm = v128.load(mirror, VECTOR);
    const cos = v128.load_splat<T>(twiddles);
    const sin = v128.load_splat<T>(twiddles, sizeof<T>());
    const evenRe = v128.add<T>(aRe, bRe);
    const evenIm = v128.sub<T>(aIm, bIm);
    const re = v128.sub<T>(aRe, bRe);
    const im = v128.add<T>(aIm, bIm);
    const oddRe = inline.always(differenceOfProducts<T>(re, cos, im, sin));
    const oddIm = inline.always(sumOfProducts<T>(re, sin, im, cos));
    v128.store(packs, v128.add<T>(evenRe, oddRe));
    v128.store(packs, v128.add<T>(evenIm, oddIm), VECTOR);
    v128.store(mirror, v128.sub<T>(evenRe, oddRe));
    v128.store(mirror, v128.sub<T>(oddIm, evenIm), VECTOR);
  }
}

/** From rows of X to `half` + 1 packs of 2 Z, with real and imaginary parts exchanged for the inverse transform. */
export function tangleFromRows<T>(
  from: usize,
  stride: usize,
  rows: usize,
  half: usize,
  twiddles: usize,
  packs: usize,
): void {
  const size = complexSize<T>();
  const second = min<usize>(1, rows - 1) * stride;
  // Where the second vector's rows start.
  const third = sizeof<T>() === 8 ? second : min<usize>(2, rows - 1) * stride;
  const fourth = min<usize>(3, rows - 1) * stride;
  let end = from + half * size;
  // The mean and the Nyquist frequency are taken as real.
  for (let row: usize = 0; row < rows; row++) {
    store<T>(from + row * stride, <T>0, sizeof<T>());
    store<T>(end + row * stride, <T>0, sizeof<T>());
  }
  for (let mirror = packs + half * PACK; packs <= mirror; packs += PACK, mirror -= PACK, from += size, end -= size) {
    const aLow = inline.always(loadComplex<T>(from, from + second));
    const aHigh = inline.always(loadComplex<T>(from + third, from + fourth));
    const bLow = inline.always(loadComplex<T>(end, end + second));
    const bHigh = inline.always(loadComplex<T>(end + third, end + fourth));
    const aRe = evenLanes<T>(aLow, aHigh);
    const aIm = oddLanes<T>(aLow, aHigh);
    const bRe = evenLanes<T>(bLow, bHigh);
    const bIm = oddLanes<T>(bLow, bHigh);
    const cos = v128.load_splat<T>(twiddles);
    const sin = v128.load_splat<T>(twiddles, sizeof<T>());
    twiddles += size;
    const evenRe = v128.add<T>(aRe, bRe);
    const evenIm = v128.sub<T>(aIm, bIm);
    const re = v128.sub<T>(aRe, bRe);
    const im = v128.add<T>(aIm, bIm);
    const oddRe = inline.always(sumOfProducts<T>(re, cos, im, sin));
    const oddIm = inline.always(differenceOfProducts<T>(im, cos, re, sin));
    v128.store(packs, v128.add<T>(evenIm, oddIm));
    v128.store(packs, v128.add<T>(evenRe, oddRe), VECTOR);
    v128.store(mirror, v128.sub<T>(oddIm, evenIm));
    v128.store(mirror, v128.sub<T>(evenRe, oddRe), VECTOR);
  }
}
