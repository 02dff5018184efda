// The vector work of conjugate gradients, in float64 whatever the vectors hold. Numbers come and go through the
// float64 array at `scalars`, since passing one to or from JavaScript allocates.
import { addProduct, clearPadding, paddedBytes, sumLanes } from "./padding";

function loadPair<T>(address: usize): v128 {
  return sizeof<T>() === 8 ? v128.load(address) : f64x2.promote_low_f32x4(v128.load64_zero(address));
}

function storePair<T>(address: usize, pair: v128): void {
  if (sizeof<T>() === 8) v128.store(address, pair);
  else v128.store64_lane(address, f32x4.demote_f64x2_zero(pair), 0);
}

/** out = x + factor · y on two values, which it returns. */
function updatePair<T>(out: usize, x: usize, factor: v128, y: usize, at: usize): v128 {
  const pair = addProduct(inline.always(loadPair<T>(x + at)), factor, inline.always(loadPair<T>(y + at)));
  inline.always(storePair<T>(out + at, pair));
  return pair;
}

function dotOf<T>(scalars: usize, x: usize, y: usize, length: i32): void {
  const end = paddedBytes<T>(length);
  let sums0 = f64x2.splat(0);
  let sums1 = sums0;
  for (let at: usize = 0; at < end; at += 4 * sizeof<T>()) {
    const next = at + 2 * sizeof<T>();
    sums0 = addProduct(sums0, inline.always(loadPair<T>(x + at)), inline.always(loadPair<T>(y + at)));
    sums1 = addProduct(sums1, inline.always(loadPair<T>(x + next)), inline.always(loadPair<T>(y + next)));
  }
  store<f64>(scalars, sumLanes(f64x2.add(sums0, sums1)));
}

function turnOf<T>(scalars: usize, p: usize, z: usize, length: i32): void {
  const end = paddedBytes<T>(length);
  const beta = v128.load64_splat(scalars);
  for (let at: usize = 0; at < end; at += 4 * sizeof<T>()) {
    inline.always(updatePair<T>(p, z, beta, p, at));
    inline.always(updatePair<T>(p, z, beta, p, at + 2 * sizeof<T>()));
  }
  clearPadding<T>(p, length);
}

function descendOf<T>(scalars: usize, x: usize, r: usize, p: usize, Ap: usize, length: i32): void {
  const end = paddedBytes<T>(length);
  const minusAlpha = f64x2.neg(v128.load64_splat(scalars));
  const stride = v128.load64_splat(scalars, 8);
  let sums0 = f64x2.splat(0);
  let sums1 = sums0;
  for (let at: usize = 0; at < end; at += 4 * sizeof<T>()) {
    const next = at + 2 * sizeof<T>();
    inline.always(updatePair<T>(x, x, stride, p, at));
    inline.always(updatePair<T>(x, x, stride, p, next));
    const pair0 = inline.always(updatePair<T>(r, r, minusAlpha, Ap, at));
    const pair1 = inline.always(updatePair<T>(r, r, minusAlpha, Ap, next));
    sums0 = addProduct(sums0, pair0, pair0);
    sums1 = addProduct(sums1, pair1, pair1);
  }
  clearPadding<T>(x, length);
  clearPadding<T>(r, length);
  store<f64>(scalars, sumLanes(f64x2.add(sums0, sums1)));
}

/** scalars[0] = xᵀy. */
export function dot(single: bool, scalars: usize, x: usize, y: usize, length: i32): void {
  if (single) dotOf<f32>(scalars, x, y, length);
  else dotOf<f64>(scalars, x, y, length);
}

/** p = z + scalars[0] · p. */
export function turn(single: bool, scalars: usize, p: usize, z: usize, length: i32): void {
  if (single) turnOf<f32>(scalars, p, z, length);
  else turnOf<f64>(scalars, p, z, length);
}

/** r −= scalars[0] · Ap and x += scalars[1] · p; then scalars[0] = rᵀr. */
export function descend(single: bool, scalars: usize, x: usize, r: usize, p: usize, Ap: usize, length: i32): void {
  if (single) descendOf<f32>(scalars, x, r, p, Ap, length);
  else descendOf<f64>(scalars, x, r, p, Ap, length);
}
