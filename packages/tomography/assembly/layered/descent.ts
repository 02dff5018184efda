// The vector work of conjugate gradients on I + B, where the caller applies B. A scalar that crossed to JavaScript would
// be boxed, so they all stay in memory.
import { PACK, VECTOR } from "../../../fft/assembly/lanes";
import { addMultiple, plus, sumOfLanes, times } from "./pairs";

@unmanaged
export class Scalars {
  /** rᵀ z, now and a step earlier; the earlier is 0 before the first step. */
  rho: f64;
  earlierRho: f64;
  alpha: f64;
}

function scalarProduct(x: usize, y: usize, bytes: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (const end = x + bytes; x < end; x += PACK, y += PACK) {
    even = plus(even, times(v128.load(x), v128.load(y)));
    odd = plus(odd, times(v128.load(x, VECTOR), v128.load(y, VECTOR)));
  }
  return sumOfLanes(plus(even, odd));
}

export function subtract(r: usize, x: usize, bytes: usize): void {
  addMultiple(r, -1, x, bytes);
}

export function measureResidual(scalars: Scalars, r: usize, z: usize, bytes: usize): void {
  scalars.rho = scalarProduct(r, z, bytes);
}

/** p = z + β p. */
export function turn(scalars: Scalars, p: usize, z: usize, bytes: usize): void {
  if (scalars.earlierRho === 0) {
    memory.copy(p, z, bytes);
  } else {
    const beta = f64x2.splat(scalars.rho / scalars.earlierRho);
    for (let at: usize = 0; at < bytes; at += VECTOR) {
      v128.store(p + at, plus(v128.load(z + at), times(beta, v128.load(p + at))));
    }
  }
  scalars.earlierRho = scalars.rho;
}

/** x += α p and r −= α (p + B p). */
export function descend(scalars: Scalars, x: usize, r: usize, p: usize, image: usize, bytes: usize): void {
  let curvature = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const direction = v128.load(p + at);
    curvature = plus(curvature, times(direction, plus(direction, v128.load(image + at))));
  }
  scalars.alpha = scalars.rho / sumOfLanes(curvature);
  const alpha = f64x2.splat(scalars.alpha);
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const direction = v128.load(p + at);
    v128.store(x + at, plus(v128.load(x + at), times(alpha, direction)));
    v128.store(r + at, f64x2.sub(v128.load(r + at), times(alpha, plus(direction, v128.load(image + at)))));
  }
}

/** y += α x, for what depends linearly on the solution. */
export function follow(scalars: Scalars, y: usize, x: usize, bytes: usize): void {
  addMultiple(y, scalars.alpha, x, bytes);
}

/** z −= Y Yᵀ r, for the `count` adjacent vectors at `vectors`. */
export function subtractOuterProducts(z: usize, vectors: usize, count: usize, r: usize, bytes: usize): void {
  for (; count > 0; count--, vectors += bytes) addMultiple(z, -scalarProduct(vectors, r, bytes), vectors, bytes);
}
