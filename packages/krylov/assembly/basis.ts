// One float64 vector w against four of a basis, so that w is read once for all four. `scalars` holds their four
// coefficients, as complex numbers whether or not the vectors are.
import { addProduct, clearPadding, paddedBytes, sumLanes } from "./padding";

function swap(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 0);
}

/** Stores Σ v̄ w, from the sums of v · w and of v · swap(w). */
function storeConjugateProduct(address: usize, straight: v128, crossed: v128): void {
  store<f64>(address, sumLanes(straight));
  store<f64>(address, f64x2.extract_lane(crossed, 0) - f64x2.extract_lane(crossed, 1), 8);
}

/** cⱼ = vⱼᵀ w. */
export function projectReal(scalars: usize, w: usize, v0: usize, v1: usize, v2: usize, v3: usize, length: i32): void {
  const end = paddedBytes<f64>(length);
  const zero = f64x2.splat(0);
  let sums0 = zero;
  let sums1 = zero;
  let sums2 = zero;
  let sums3 = zero;
  for (let at: usize = 0; at < end; at += 16) {
    const pair = v128.load(w + at);
    sums0 = addProduct(sums0, pair, v128.load(v0 + at));
    sums1 = addProduct(sums1, pair, v128.load(v1 + at));
    sums2 = addProduct(sums2, pair, v128.load(v2 + at));
    sums3 = addProduct(sums3, pair, v128.load(v3 + at));
  }
  storeConjugateProduct(scalars, sums0, zero);
  storeConjugateProduct(scalars + 16, sums1, zero);
  storeConjugateProduct(scalars + 32, sums2, zero);
  storeConjugateProduct(scalars + 48, sums3, zero);
}

/** cⱼ = vⱼ* w. */
export function projectComplex(
  scalars: usize,
  w: usize,
  v0: usize,
  v1: usize,
  v2: usize,
  v3: usize,
  length: i32,
): void {
  const end = paddedBytes<f64>(length);
  const zero = f64x2.splat(0);
  let straight0 = zero;
  let crossed0 = zero;
  let straight1 = zero;
  let crossed1 = zero;
  let straight2 = zero;
  let crossed2 = zero;
  let straight3 = zero;
  let crossed3 = zero;
  for (let at: usize = 0; at < end; at += 16) {
    const pair = v128.load(w + at);
    const swapped = swap(pair);
    const entry0 = v128.load(v0 + at);
    straight0 = addProduct(straight0, entry0, pair);
    crossed0 = addProduct(crossed0, entry0, swapped);
    const entry1 = v128.load(v1 + at);
    straight1 = addProduct(straight1, entry1, pair);
    crossed1 = addProduct(crossed1, entry1, swapped);
    const entry2 = v128.load(v2 + at);
    straight2 = addProduct(straight2, entry2, pair);
    crossed2 = addProduct(crossed2, entry2, swapped);
    const entry3 = v128.load(v3 + at);
    straight3 = addProduct(straight3, entry3, pair);
    crossed3 = addProduct(crossed3, entry3, swapped);
  }
  storeConjugateProduct(scalars, straight0, crossed0);
  storeConjugateProduct(scalars + 16, straight1, crossed1);
  storeConjugateProduct(scalars + 32, straight2, crossed2);
  storeConjugateProduct(scalars + 48, straight3, crossed3);
}

/** w += Σ Re(cⱼ) vⱼ. */
export function addReal(scalars: usize, w: usize, v0: usize, v1: usize, v2: usize, v3: usize, length: i32): void {
  const end = paddedBytes<f64>(length);
  const c0 = v128.load64_splat(scalars, 0);
  const c1 = v128.load64_splat(scalars, 16);
  const c2 = v128.load64_splat(scalars, 32);
  const c3 = v128.load64_splat(scalars, 48);
  for (let at: usize = 0; at < end; at += 16) {
    let pair = v128.load(w + at);
    pair = addProduct(pair, c0, v128.load(v0 + at));
    pair = addProduct(pair, c1, v128.load(v1 + at));
    pair = addProduct(pair, c2, v128.load(v2 + at));
    pair = addProduct(pair, c3, v128.load(v3 + at));
    v128.store(w + at, pair);
  }
  clearPadding<f64>(w, length);
}

/** w += Σ cⱼ vⱼ. */
export function addComplex(scalars: usize, w: usize, v0: usize, v1: usize, v2: usize, v3: usize, length: i32): void {
  const end = paddedBytes<f64>(length);
  const signs = f64x2(1, -1);
  const re0 = v128.load64_splat(scalars, 0);
  const im0 = f64x2.mul(signs, v128.load64_splat(scalars, 8));
  const re1 = v128.load64_splat(scalars, 16);
  const im1 = f64x2.mul(signs, v128.load64_splat(scalars, 24));
  const re2 = v128.load64_splat(scalars, 32);
  const im2 = f64x2.mul(signs, v128.load64_splat(scalars, 40));
  const re3 = v128.load64_splat(scalars, 48);
  const im3 = f64x2.mul(signs, v128.load64_splat(scalars, 56));
  for (let at: usize = 0; at < end; at += 16) {
    const entry0 = v128.load(v0 + at);
    const entry1 = v128.load(v1 + at);
    const entry2 = v128.load(v2 + at);
    const entry3 = v128.load(v3 + at);
    const straight = addProduct(addProduct(addProduct(f64x2.mul(re0, entry0), re1, entry1), re2, entry2), re3, entry3);
    const crossed = addProduct(addProduct(addProduct(f64x2.mul(im0, entry0), im1, entry1), im2, entry2), im3, entry3);
    v128.store(w + at, f64x2.add(v128.load(w + at), f64x2.add(straight, swap(crossed))));
  }
  clearPadding<f64>(w, length);
}

/** out = scalars[0] · w. */
export function scale(scalars: usize, out: usize, w: usize, length: i32): void {
  const end = paddedBytes<f64>(length);
  const factor = v128.load64_splat(scalars);
  for (let at: usize = 0; at < end; at += 16) v128.store(out + at, f64x2.mul(factor, v128.load(w + at)));
  clearPadding<f64>(out, length);
}
