// Work on contiguous float64 vectors, real or complex.
import { mark, parallelFor, release, reserve, threadCount } from "../../simd/assembly";
import { largestIn } from "./entries";
import { bytes, divideUp, Matrix } from "./matrix";
import { complex, imaginary, isSafeSquare, minus, normaliser, real, swapParts, times } from "./scalar";
import { dot, subtractFourDots, subtractFourRows, subtractRow } from "./vectors";

/** Some microseconds of work: less does not repay a barrier. */
export const MIN_PARALLEL_ENTRIES: i32 = 1 << 16;

/** xᴴ y. */
export function innerProduct<T>(x: usize, y: usize, length: i32): T {
  if (isVector<T>()) {
    let straight = f64x2.splat(0);
    let crossed = straight;
    for (let at: usize = 0; at < bytes<T>(length); at += 16) {
      const left = v128.load(x + at);
      const right = v128.load(y + at);
      straight = f64x2.add(straight, f64x2.mul(left, right));
      crossed = f64x2.add(crossed, f64x2.mul(left, swapParts(right)));
    }
    return complex(real<T>(straight) + imaginary<T>(straight), real<T>(crossed) - imaginary<T>(crossed));
  } else return dot<T>(x, y, length);
}

/** y −= factor · x. */
export function subtractMultiple<T>(y: usize, x: usize, factor: T, length: i32): void {
  if (isVector<T>()) {
    for (let at: usize = 0; at < bytes<T>(length); at += 16) {
      v128.store(y + at, minus<T>(v128.load(y + at), times<T>(factor, v128.load(x + at))));
    }
  } else subtractRow<T>(y, x, factor, length);
}

export function multiplyVector<T>(x: usize, length: i32, factor: T): void {
  for (const end = x + bytes<T>(length); x < end; x += sizeof<T>()) store<T>(x, times<T>(factor, load<T>(x)));
}

/** The Euclidean norm, free of overflow and underflow. */
export function vectorNorm<T>(x: usize, length: i32): f64 {
  const parts = isVector<T>() ? 2 * length : length;
  let sum = dot<f64>(x, x, parts);
  if (isSafeSquare(sum)) return sqrt(sum);
  const factor = normaliser(largestIn<f64>(x, parts));
  sum = 0;
  for (let i = 0; i < parts; i++) {
    const part = factor * load<f64>(x + bytes<f64>(i));
    sum += part * part;
  }
  return sqrt(sum) / factor;
}

/** (x, y) = (c x + s y, c y − s x), on real vectors. */
export function rotate(x: usize, y: usize, length: i32, c: f64, s: f64): void {
  for (let at: usize = 0; at < bytes<f64>(length); at += 8) {
    const first = load<f64>(x + at);
    const second = load<f64>(y + at);
    store<f64>(x + at, c * first + s * second);
    store<f64>(y + at, c * second - s * first);
  }
}

function hasPlainColumns<T>(A: Matrix): bool {
  return A.rowStride === sizeof<T>() && !(isVector<T>() && A.conjugated);
}

/** Whether A is a column-major matrix or the adjoint of one, as `subtractProduct` needs. */
export function isStreamable<T>(A: Matrix): bool {
  return hasPlainColumns<T>(A) || (A.columnStride === sizeof<T>() && (!isVector<T>() || A.conjugated));
}

/** y −= A x, on rows `first` up to `end`. */
function subtractRows<T>(y: usize, A: Matrix, x: usize, first: i32, end: i32): void {
  if (hasPlainColumns<T>(A)) {
    const step = A.columnStride;
    const out = y + bytes<T>(first);
    let j = 0;
    if (!isVector<T>()) {
      for (let a = A.at(first, 0); j + 4 <= A.columns; j += 4, a += 4 * step) {
        subtractFourRows<T>(out, a, a + step, a + 2 * step, a + 3 * step, x + bytes<T>(j), end - first);
      }
    }
    for (; j < A.columns; j++) subtractMultiple<T>(out, A.at(first, j), load<T>(x + bytes<T>(j)), end - first);
    return;
  }
  const step = A.rowStride;
  let i = first;
  if (!isVector<T>()) {
    for (let a = A.at(first, 0); i + 4 <= end; i += 4, a += 4 * step) {
      subtractFourDots<T>(y + bytes<T>(i), a, a + step, a + 2 * step, a + 3 * step, x, A.columns);
    }
  }
  for (; i < end; i++) {
    store<T>(y + bytes<T>(i), minus<T>(load<T>(y + bytes<T>(i)), innerProduct<T>(A.at(i, 0), x, A.columns)));
  }
}

@unmanaged
class Job {
  y: usize;
  A: Matrix;
  x: usize;
  /** A multiple of four, so that each row takes the same path through the kernels however they are shared. */
  taskRows: i32;
}

function runTask<T>(job: Job, task: i32): void {
  subtractRows<T>(job.y, job.A, job.x, task * job.taskRows, min((task + 1) * job.taskRows, job.A.rows));
}

/** y −= A x, where `isStreamable(A)`. */
export function subtractProduct<T>(y: usize, A: Matrix, x: usize): void {
  if (A.rows * A.columns < MIN_PARALLEL_ENTRIES) {
    subtractRows<T>(y, A, x, 0, A.rows);
    return;
  }
  const top = mark();
  const job = changetype<Job>(reserve(<f64>offsetof<Job>()));
  job.y = y;
  job.A = A;
  job.x = x;
  job.taskRows = 8 * divideUp(A.rows, 8 * threadCount());
  parallelFor<Job>((context, task) => runTask<T>(context, task), job, divideUp(A.rows, job.taskRows));
  release(top);
}
