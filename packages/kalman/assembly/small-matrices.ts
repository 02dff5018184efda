// Complex float64 matrices of a few dozen rows at most, row-major, with one entry in each vector. They are too small to
// repay the packing of @ao/linalg's products, and each thread works on its own.
export const COMPLEX: usize = 16;

/** Σ a b from Σ Re(a) b and Σ Im(a) b, times `sign`, added to the entry at `to`. */
function accumulate(to: usize, byRe: v128, byIm: v128, sign: v128): void {
  const turned = v128.mul<f64>(v128.shuffle<f64>(byIm, byIm, 1, 0), f64x2(-1, 1));
  v128.store(to, v128.add<f64>(v128.load(to), v128.mul<f64>(sign, v128.add<f64>(byRe, turned))));
}

/** Adds to `width` entries at `to` the product of `inner` entries at `a` with as many rows at `b`, times `sign`. */
export function addRowProduct(
  to: usize,
  a: usize,
  b: usize,
  bStep: usize,
  inner: usize,
  width: usize,
  sign: f64,
): void {
  const signs = v128.splat<f64>(sign);
  const zero = v128.splat<f64>(0);
  const end = a + inner * COMPLEX;
  for (; width >= 3; width -= 3, to += 3 * COMPLEX, b += 3 * COMPLEX) {
    let re0 = zero;
    let im0 = zero;
    let re1 = zero;
    let im1 = zero;
    let re2 = zero;
    let im2 = zero;
    for (let at = a, row = b; at < end; at += COMPLEX, row += bStep) {
      const re = v128.load_splat<f64>(at);
      const im = v128.load_splat<f64>(at, 8);
      const b0 = v128.load(row);
      const b1 = v128.load(row, COMPLEX);
      const b2 = v128.load(row, 2 * COMPLEX);
      re0 = v128.add<f64>(re0, v128.mul<f64>(re, b0));
      im0 = v128.add<f64>(im0, v128.mul<f64>(im, b0));
      re1 = v128.add<f64>(re1, v128.mul<f64>(re, b1));
      im1 = v128.add<f64>(im1, v128.mul<f64>(im, b1));
      re2 = v128.add<f64>(re2, v128.mul<f64>(re, b2));
      im2 = v128.add<f64>(im2, v128.mul<f64>(im, b2));
    }
    inline.always(accumulate(to, re0, im0, signs));
    inline.always(accumulate(to + COMPLEX, re1, im1, signs));
    inline.always(accumulate(to + 2 * COMPLEX, re2, im2, signs));
  }
  for (; width > 0; width--, to += COMPLEX, b += COMPLEX) {
    let byRe = zero;
    let byIm = zero;
    for (let at = a, row = b; at < end; at += COMPLEX, row += bStep) {
      byRe = v128.add<f64>(byRe, v128.mul<f64>(v128.load_splat<f64>(at), v128.load(row)));
      byIm = v128.add<f64>(byIm, v128.mul<f64>(v128.load_splat<f64>(at, 8), v128.load(row)));
    }
    inline.always(accumulate(to, byRe, byIm, signs));
  }
}

/** to += sign · a b, for a of (rows, inner) and b of (inner, columns). */
export function addProduct(to: usize, a: usize, b: usize, rows: usize, inner: usize, columns: usize, sign: f64): void {
  for (; rows > 0; rows--, to += columns * COMPLEX, a += inner * COMPLEX) {
    addRowProduct(to, a, b, columns * COMPLEX, inner, columns, sign);
  }
}

export function multiply(to: usize, a: usize, b: usize, rows: usize, inner: usize, columns: usize): void {
  memory.fill(to, 0, rows * columns * COMPLEX);
  addProduct(to, a, b, rows, inner, columns, 1);
}

function conjugate(value: v128): v128 {
  return v128.mul<f64>(value, f64x2(1, -1));
}

/** to += a b where both terms are Hermitian, from the lower triangle, which keeps the sum exactly so. */
export function addHermitianProduct(to: usize, a: usize, b: usize, size: usize, inner: usize): void {
  const step = size * COMPLEX;
  for (let i: usize = 0; i < size; i++) {
    // Whole blocks of three are quicker, and what they add above the diagonal is overwritten by later rows.
    addRowProduct(to + i * step, a + i * inner * COMPLEX, b, step, inner, min(size, (i / 3) * 3 + 3), 1);
    store<f64>(to + i * (step + COMPLEX), 0, 8);
    for (let j: usize = 0; j < i; j++) {
      v128.store(to + j * step + i * COMPLEX, conjugate(v128.load(to + i * step + j * COMPLEX)));
    }
  }
}

/** The conjugate transpose of a matrix of (rows, columns). */
export function adjoint(to: usize, from: usize, rows: usize, columns: usize): void {
  for (let i: usize = 0; i < rows; i++) {
    for (let j: usize = 0; j < columns; j++, from += COMPLEX) {
      v128.store(to + (j * rows + i) * COMPLEX, conjugate(v128.load(from)));
    }
  }
}

/** Sets a matrix to a real multiple of the identity. */
export function setIdentity(to: usize, size: usize, value: f64): void {
  memory.fill(to, 0, size * size * COMPLEX);
  for (let i: usize = 0; i < size; i++) store<f64>(to + i * (size + 1) * COMPLEX, value);
}

export function squaredModulus(at: usize): f64 {
  return load<f64>(at) * load<f64>(at) + load<f64>(at, 8) * load<f64>(at, 8);
}

export function squaredNorm(values: usize, count: usize): f64 {
  let sum = v128.splat<f64>(0);
  for (; count > 0; count--, values += COMPLEX) {
    sum = v128.add<f64>(sum, v128.mul<f64>(v128.load(values), v128.load(values)));
  }
  return v128.extract_lane<f64>(sum, 0) + v128.extract_lane<f64>(sum, 1);
}

/** Multiplies `count` entries by re + i im. */
export function scale(values: usize, count: usize, re: f64, im: f64): void {
  const direct = v128.splat<f64>(re);
  const crossed = v128.mul<f64>(v128.splat<f64>(im), f64x2(-1, 1));
  for (; count > 0; count--, values += COMPLEX) {
    const value = v128.load(values);
    const exchanged = v128.shuffle<f64>(value, value, 1, 0);
    v128.store(values, v128.add<f64>(v128.mul<f64>(direct, value), v128.mul<f64>(crossed, exchanged)));
  }
}

/** to = a + factor · b, for `count` entries. */
export function addScaled(to: usize, a: usize, b: usize, count: usize, factor: f64): void {
  for (let at: usize = 0; at < count * COMPLEX; at += COMPLEX) {
    v128.store(to + at, v128.add<f64>(v128.load(a + at), v128.mul<f64>(v128.splat<f64>(factor), v128.load(b + at))));
  }
}
