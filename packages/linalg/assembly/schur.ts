// The Schur form A = Z S Zᴴ by the implicit QR algorithm (Francis 1961). A complex S is triangular. A real one may keep
// 2 x 2 blocks on its diagonal, which hold the complex eigenvalues and some real pairs.
import { clearBelow, normalise, scaleMatrix } from "./entries";
import { applyShiftedReflectors, makeReflector } from "./householder";
import { List, list } from "./list";
import { bytes, Matrix, temporaryVector } from "./matrix";
import { reduceToHessenberg } from "./reductions";
import { complex, conjugate, EPSILON, fromReal, imaginary, magnitude, minus, modulus, over } from "./scalar";
import { plus, real, scaled, times } from "./scalar";

/** Two or three sweeps usually split off an eigenvalue. */
const MAX_SWEEPS: i32 = 300;
const SWEEPS_PER_ODD_SHIFT: i32 = 10;
const SWEEPS_BEFORE_RELAXING: i32 = 30;
/** In a matrix scaled to 1, products of entries below this would underflow. */
const TINY: f64 = 1e-140;

function squareRoot(z: v128): v128 {
  const larger = sqrt((modulus<v128>(z) + abs(real<v128>(z))) / 2);
  if (larger === 0) return z;
  const smaller = imaginary<v128>(z) / (2 * larger);
  return real<v128>(z) >= 0 ? complex(larger, smaller) : complex(smaller, larger);
}

function complexEntry<T>(H: Matrix, row: i32, column: i32): v128 {
  const value = load<T>(H.at(row, column));
  return complex(real<T>(value), imaginary<T>(value));
}

/** An eigenvalue of the 2 x 2 block at row k: the one nearer its last entry, or the other. */
export function blockEigenvalue<T>(H: Matrix, k: i32, nearer: bool): v128 {
  const last = complexEntry<T>(H, k + 1, k + 1);
  const half = scaled<v128>(minus<v128>(complexEntry<T>(H, k, k), last), 0.5);
  const cross = times<v128>(complexEntry<T>(H, k, k + 1), complexEntry<T>(H, k + 1, k));
  const root = squareRoot(plus<v128>(times<v128>(half, half), cross));
  const alignment = real<v128>(times<v128>(conjugate<v128>(half), root));
  const far = alignment >= 0 ? plus<v128>(half, root) : minus<v128>(half, root);
  if (!nearer || magnitude<v128>(far) === 0) return plus<v128>(last, far);
  // A real block's complex eigenvalues are exact conjugates.
  if (!isVector<T>() && imaginary<v128>(far) !== 0) return conjugate<v128>(plus<v128>(last, far));
  return minus<v128>(last, over<v128>(cross, far));
}

/** Writes the direction of the first column of the shifted matrix to v: one shift if complex, and two if real. */
function startBulge<T>(H: Matrix, first: i32, last: i32, isOdd: bool, v: List<T>): void {
  let shift = blockEigenvalue<T>(H, last - 1, true);
  if (isOdd) {
    // An arbitrary shift breaks the cycles that the usual one can fall into.
    const size = magnitude<T>(load<T>(H.at(last, last - 1))) + magnitude<T>(load<T>(H.at(first + 1, first)));
    shift = plus<v128>(complexEntry<T>(H, last, last), complex(0.75 * size, 0.66 * size));
  }
  const offset = minus<v128>(complexEntry<T>(H, first, first), shift);
  const below = load<T>(H.at(first + 1, first));
  if (isVector<T>()) {
    v.set(0, offset);
    v.set(1, below);
  } else {
    v.set(0, real<v128>(times<v128>(offset, conjugate<v128>(offset))) / below + load<T>(H.at(first, first + 1)));
    v.set(1, real<v128>(offset) + (load<T>(H.at(first + 1, first + 1)) - real<v128>(shift)));
    v.set(2, load<T>(H.at(first + 2, first + 1)));
  }
}

/** Multiplies `count` row vectors by I − τ v vᴴ, with v = (1, v1) or (1, v1, v2). Their entries are `step` apart. */
function reflectShort<T>(x: usize, step: usize, stride: usize, count: i32, length: i32, tau: T, v1: T, v2: T): void {
  if (!isVector<T>()) {
    if (length === 3 && stride === sizeof<T>()) {
      for (; count >= 2; count -= 2, x += 16) {
        const second = v128.load(x + step);
        const third = v128.load(x + 2 * step);
        const rest = f64x2.add(scaled<v128>(second, v1), scaled<v128>(third, v2));
        const sums = scaled<v128>(f64x2.add(v128.load(x), rest), tau);
        v128.store(x, f64x2.sub(v128.load(x), sums));
        v128.store(x + step, f64x2.sub(second, scaled<v128>(sums, v1)));
        v128.store(x + 2 * step, f64x2.sub(third, scaled<v128>(sums, v2)));
      }
    }
  }
  for (; count > 0; count--, x += stride) {
    let sum = plus<T>(load<T>(x), times<T>(v1, load<T>(x + step)));
    if (length === 3) sum = plus<T>(sum, times<T>(v2, load<T>(x + 2 * step)));
    sum = times<T>(tau, sum);
    store<T>(x, minus<T>(load<T>(x), sum));
    store<T>(x + step, minus<T>(load<T>(x + step), times<T>(conjugate<T>(v1), sum)));
    if (length === 3) store<T>(x + 2 * step, minus<T>(load<T>(x + 2 * step), times<T>(conjugate<T>(v2), sum)));
  }
}

/** Chases the bulge that v starts from row `first` to row `last`. Without Z, only that block is kept up to date. */
function sweep<T>(H: Matrix, Z: Matrix | null, first: i32, last: i32, v: List<T>): void {
  const top = Z ? 0 : first;
  const end = Z ? H.columns : last + 1;
  for (let k = first; k < last; k++) {
    const length = min(isVector<T>() ? 2 : 3, last - k + 1);
    if (k > first) for (let i = 0; i < length; i++) v.set(i, load<T>(H.at(k + i, k - 1)));
    const tau = makeReflector<T>(v.at(0), length);
    if (k > first) for (let i = 0; i < length; i++) store<T>(H.at(k + i, k - 1), i === 0 ? v.get(0) : fromReal<T>(0));
    const v1 = v.get(1);
    const v2 = v.get(2);
    const across = H.columnStride;
    reflectShort<T>(H.at(k, k), sizeof<T>(), across, end - k, length, conjugate<T>(tau), conjugate<T>(v1), v2);
    reflectShort<T>(H.at(top, k), across, sizeof<T>(), min(k + length, last) + 1 - top, length, tau, v1, v2);
    if (Z) reflectShort<T>(Z.at(0, k), Z.columnStride, sizeof<T>(), Z.rows, length, tau, v1, v2);
  }
}

/** The first row of the unreduced block that ends at row `last`. The entry that cuts it off is set to zero. */
function blockStart<T>(H: Matrix, last: i32, floor: f64): i32 {
  for (let k = last; k > 0; k--) {
    const neighbours = magnitude<T>(load<T>(H.at(k, k))) + magnitude<T>(load<T>(H.at(k - 1, k - 1)));
    if (magnitude<T>(load<T>(H.at(k, k - 1))) > max(EPSILON * neighbours, floor)) continue;
    memory.fill(H.at(k, k - 1), 0, bytes<T>(1));
    return k;
  }
  return 0;
}

/**
 * Overwrites the column-major A with S, and multiplies Z, which starts as the identity, into the Schur vectors. If Z is
 * null only the diagonal blocks of S are right. Returns false if the iteration does not converge.
 */
export function reduceToSchur<T>(A: Matrix, Z: Matrix | null): bool {
  const scale = normalise<T>(A);
  const taus = temporaryVector<T>(A.rows);
  reduceToHessenberg<T>(A, taus);
  if (Z) applyShiftedReflectors<T>(A, taus, Z);
  clearBelow<T>(A, 1);
  const v = list<T>(3);
  for (let last = A.rows - 1, sweeps = 0; last > 0;) {
    const first = blockStart<T>(A, last, sweeps < SWEEPS_BEFORE_RELAXING ? TINY : EPSILON);
    if (last - first < (isVector<T>() ? 1 : 2)) {
      last = first - 1;
      sweeps = 0;
    } else {
      if (++sweeps > MAX_SWEEPS) return false;
      startBulge<T>(A, first, last, sweeps % SWEEPS_PER_ODD_SHIFT === 0, v);
      sweep<T>(A, Z, first, last, v);
    }
  }
  scaleMatrix<T>(A, 1 / scale);
  return true;
}

/** Whether rows k and k + 1 of a Schur form are one block. */
export function startsPair<T>(S: Matrix, k: i32): bool {
  return k + 1 < S.rows && magnitude<T>(load<T>(S.at(k + 1, k))) !== 0;
}
