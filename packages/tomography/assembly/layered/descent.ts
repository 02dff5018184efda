// The vector work of conjugate gradients on I + B, where the caller applies B. A scalar that crossed to JavaScript would
// be boxed, so they all stay in memory. Sums go chunk by chunk, so that any number of threads gives the same bits.
import { PACK, VECTOR } from "../../../fft/assembly/lanes";
import { allocate, create, parallelFor } from "../../../simd/assembly";
import { addMultiple, DOUBLE, plus, sumOfLanes, times } from "./pairs";

const CHUNK: usize = 65536;

@unmanaged
export class Descent {
  /** rᵀ z, now and a step earlier; the earlier is 0 before the first step. */
  rho: f64;
  earlierRho: f64;
  /** pᵀ B p, from the caller. */
  curvature: f64;
  /** pᵀ p. */
  squares: f64;
  alpha: f64;
  x: usize;
  r: usize;
  p: usize;
  /** z before `turn`, and B p after it. */
  work: usize;
  /** If this is not 0, z is never stored: it is r times these weights. */
  diagonal: usize;
  bytes: usize;
  sums: usize;

  endOf(chunk: i32): usize {
    return min(<usize>(chunk + 1) * CHUNK, this.bytes);
  }

  keepSum(chunk: i32, sum: f64): void {
    store<f64>(this.sums + <usize>chunk * DOUBLE, sum);
  }
}

export function createDescent(x: usize, r: usize, p: usize, work: usize, diagonal: usize, bytes: usize): Descent {
  const job = create<Descent>();
  job.x = x;
  job.r = r;
  job.p = p;
  job.work = work;
  job.diagonal = diagonal;
  job.bytes = bytes;
  job.sums = allocate(<f64>((bytes / CHUNK + 1) * DOUBLE));
  return job;
}

function sumOverChunks(task: (job: Descent, chunk: i32, thread: i32) => void, job: Descent): f64 {
  const count = (job.bytes + CHUNK - 1) / CHUNK;
  parallelFor<Descent>(task, job, <i32>count);
  let sum: f64 = 0;
  for (let chunk: usize = 0; chunk < count; chunk++) sum += load<f64>(job.sums + chunk * DOUBLE);
  return sum;
}

function scalarProduct(x: usize, y: usize, bytes: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (const end = x + bytes - VECTOR; x < end; x += PACK, y += PACK) {
    even = plus(even, times(v128.load(x), v128.load(y)));
    odd = plus(odd, times(v128.load(x, VECTOR), v128.load(y, VECTOR)));
  }
  if (bytes & VECTOR) even = plus(even, times(v128.load(x), v128.load(y)));
  return sumOfLanes(plus(even, odd));
}

export function subtract(r: usize, x: usize, bytes: usize): void {
  addMultiple(r, -1, x, bytes);
}

/** z = r times the weights. */
export function multiplyEach(z: usize, weights: usize, r: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += VECTOR)
    v128.store(z + at, times(v128.load(weights + at), v128.load(r + at)));
}

/* eslint-disable @typescript-eslint/no-unused-vars -- AssemblyScript wants a task's full signature. */
function measureChunk(job: Descent, chunk: i32, thread: i32): void {
  const start = <usize>chunk * CHUNK;
  const bytes = job.endOf(chunk) - start;
  if (job.diagonal) multiplyEach(job.work + start, job.diagonal + start, job.r + start, bytes);
  job.keepSum(chunk, scalarProduct(job.r + start, job.work + start, bytes));
}

function turnChunk(job: Descent, chunk: i32, thread: i32): void {
  const p = job.p;
  const diagonal = job.diagonal;
  const from = diagonal ? job.r : job.work;
  const start = <usize>chunk * CHUNK;
  const end = job.endOf(chunk);
  // What a frame that overflowed has left in p must not reach the next.
  if (job.earlierRho === 0) memory.fill(p + start, 0, end - start);
  const beta = f64x2.splat(job.earlierRho === 0 ? 0 : job.rho / job.earlierRho);
  let squares = f64x2.splat(0);
  for (let at = start; at < end; at += VECTOR) {
    const z = diagonal ? times(v128.load(diagonal + at), v128.load(from + at)) : v128.load(from + at);
    const direction = plus(z, times(beta, v128.load(p + at)));
    v128.store(p + at, direction);
    squares = plus(squares, times(direction, direction));
  }
  job.keepSum(chunk, sumOfLanes(squares));
}

function descendChunk(job: Descent, chunk: i32, thread: i32): void {
  const x = job.x;
  const r = job.r;
  const p = job.p;
  const image = job.work;
  const diagonal = job.diagonal;
  const alpha = f64x2.splat(job.alpha);
  let rho = f64x2.splat(0);
  for (let at = <usize>chunk * CHUNK, end = job.endOf(chunk); at < end; at += VECTOR) {
    const direction = v128.load(p + at);
    const residual = f64x2.sub(v128.load(r + at), times(alpha, plus(direction, v128.load(image + at))));
    v128.store(x + at, plus(v128.load(x + at), times(alpha, direction)));
    v128.store(r + at, residual);
    if (diagonal) rho = plus(rho, times(times(residual, residual), v128.load(diagonal + at)));
  }
  job.keepSum(chunk, sumOfLanes(rho));
}
/* eslint-enable @typescript-eslint/no-unused-vars */

export function measureResidual(job: Descent): void {
  job.rho = sumOverChunks(measureChunk, job);
}

/** p = z + β p. */
export function turn(job: Descent): void {
  job.squares = sumOverChunks(turnChunk, job);
  job.earlierRho = job.rho;
}

/** x += α p and r −= α (p + B p). With a diagonal preconditioner it also measures the new residual. */
export function descend(job: Descent): void {
  job.alpha = job.rho / (job.squares + job.curvature);
  job.rho = sumOverChunks(descendChunk, job);
}

/** y += α x, for what depends linearly on the solution. */
export function follow(job: Descent, y: usize, x: usize, bytes: usize): void {
  addMultiple(y, job.alpha, x, bytes);
}

/** z −= Y Yᵀ r, for the `count` adjacent vectors at `vectors`. */
export function subtractOuterProducts(z: usize, vectors: usize, count: usize, r: usize, bytes: usize): void {
  for (; count > 0; count--, vectors += bytes) addMultiple(z, -scalarProduct(vectors, r, bytes), vectors, bytes);
}
