// The product of a Hermitian matrix and a vector, reading each entry of the lower triangle once.
import { mark, parallelFor, release, reserve } from "../../simd/assembly";
import { bytes, Matrix, roundUp, temporaryColumns } from "./matrix";
import { innerProduct, MIN_PARALLEL_ENTRIES, subtractMultiple } from "./matrix-vector";
import { fromReal, minus, plus, scaled } from "./scalar";
import { subtract } from "./vectors";

/** A large triangle is cut into this many strips whatever the thread count, which fixes the order of the sums. */
const STRIPS: i32 = 8;

/** The share of y −= A x that falls to column j, from its diagonal down to row `end`. */
function subtractColumn<T>(y: usize, A: Matrix, x: usize, j: i32, end: i32): void {
  const here = bytes<T>(j);
  const below = here + sizeof<T>();
  const factor = load<T>(x + here);
  const sum = plus<T>(
    scaled<T>(factor, load<f64>(A.at(j, j))),
    innerProduct<T>(A.at(j + 1, j), x + below, end - j - 1),
  );
  store<T>(y + here, minus<T>(load<T>(y + here), sum));
  subtractMultiple<T>(y + below, A.at(j + 1, j), factor, end - j - 1);
}

/** The share of real columns j and j + 1 below their diagonal block, which must leave an even number of rows. */
function subtractTwoColumns(y: usize, A: Matrix, x: usize, j: i32): void {
  const first = A.at(0, j);
  const second = A.at(0, j + 1);
  const firstFactor = v128.load64_splat(x + bytes<f64>(j));
  const secondFactor = v128.load64_splat(x + bytes<f64>(j + 1));
  let firstSums = f64x2.splat(0);
  let secondSums = firstSums;
  const end = bytes<f64>(A.rows);
  for (let at = bytes<f64>(j + 2); at < end; at += 16) {
    const left = v128.load(first + at);
    const right = v128.load(second + at);
    const shared = v128.load(x + at);
    firstSums = f64x2.add(firstSums, f64x2.mul(left, shared));
    secondSums = f64x2.add(secondSums, f64x2.mul(right, shared));
    const update = f64x2.add(f64x2.mul(left, firstFactor), f64x2.mul(right, secondFactor));
    v128.store(y + at, f64x2.sub(v128.load(y + at), update));
  }
  subtract<f64>(y + bytes<f64>(j), f64x2.extract_lane(firstSums, 0) + f64x2.extract_lane(firstSums, 1));
  subtract<f64>(y + bytes<f64>(j + 1), f64x2.extract_lane(secondSums, 0) + f64x2.extract_lane(secondSums, 1));
}

function subtractStrip<T>(y: usize, A: Matrix, x: usize, first: i32, end: i32): void {
  for (let j = first; j < end; j++) {
    if (isVector<T>() || j + 1 === end || (A.rows - j) % 2 === 1) {
      subtractColumn<T>(y, A, x, j, A.rows);
    } else {
      subtractTwoColumns(y, A, x, j);
      subtractColumn<T>(y, A, x, j, j + 2);
      j++;
      subtractColumn<T>(y, A, x, j, j + 1);
    }
  }
}

@unmanaged
class Job {
  A: Matrix;
  x: usize;
  /** A column for each strip's share of the product. */
  shares: Matrix;
}

/** The first column of a strip. Strips have equal areas. */
function stripStart(size: i32, strip: i32): i32 {
  return max(0, size - roundUp(<i32>ceil(<f64>size * sqrt(1 - <f64>strip / <f64>STRIPS)), 2));
}

function runTask<T>(job: Job, strip: i32): void {
  const size = job.A.rows;
  memory.fill(job.shares.at(0, strip), 0, bytes<T>(size));
  subtractStrip<T>(job.shares.at(0, strip), job.A, job.x, stripStart(size, strip), stripStart(size, strip + 1));
}

/** y −= A x, for a column-major A of which the lower triangle is read. */
export function subtractHermitianProduct<T>(y: usize, A: Matrix, x: usize): void {
  if (A.rows * A.rows < 2 * MIN_PARALLEL_ENTRIES) {
    subtractStrip<T>(y, A, x, 0, A.rows);
    return;
  }
  const top = mark();
  const job = changetype<Job>(reserve(<f64>offsetof<Job>()));
  job.A = A;
  job.x = x;
  job.shares = temporaryColumns<T>(A.rows, STRIPS);
  parallelFor<Job>((context, strip) => runTask<T>(context, strip), job, STRIPS);
  for (let strip = 0; strip < STRIPS; strip++) subtractMultiple<T>(y, job.shares.at(0, strip), fromReal<T>(-1), A.rows);
  release(top);
}
