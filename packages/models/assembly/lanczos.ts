// Many shifts from one real factorisation. With A = K + τ M, each system is (I + (σ − τ) A⁻¹M) x = A⁻¹b, and A⁻¹M is
// symmetric in the inner product of A. So shifted FOM (Saibaba, Bakhos and Kitanidis 2013, Alg. 2) has a three-term
// recurrence in real arithmetic, whatever the shifts. Each lane of a vector carries a source of its own.
import { List } from "../../linalg/assembly/list";
import { parallelFor } from "../../simd/assembly";
import { scratchIndex } from "./direct";
import { addProduct, vectors } from "./lanes";
import { Fields, Pencil, recordAt, SparseVector } from "./records";
import { solve } from "./sweeps";

/** Some sources, at the shifts of one τ. */
@unmanaged
class Task {
  factor: usize;
  /** τ, and each shift's tolerance. */
  numbers: List<f64>;
  shiftCount: i32;
  /** Their places in the fields. */
  shifts: List<i32>;
  firstSource: i32;
  sourceCount: i32;
  maxSteps: i32;
  /** Gets the place of a shift that did not converge, or −1. */
  failure: i32;
}

/** Each vector of the process is a (rows, pairs of sources) matrix. */
@unmanaged
class Scratch {
  /** A times the last two vectors. */
  current: usize;
  previous: usize;
  /** The newest vector, if only its readings are kept. */
  newest: usize;
  /** The vectors or their readings, `stepBytes` apart. They are not normalised. */
  basis: usize;
  /** (pairs, steps + 1): their norms β. */
  norms: List<v128>;
  /** The last α of each pair. */
  alphas: List<v128>;
  /** (shifts, pairs, steps) of `Step`. */
  steps: usize;
  /** (shifts, pairs): the steps in which each converged, or 0. */
  lengths: List<i32>;
}

/** One row of the L D Lᵀ of a projected system, for two sources. */
@unmanaged
class Step {
  /** The last entry of the solution at this step, and finally the coefficient of this step's vector. */
  re: v128;
  im: v128;
  /** The entry of L below the pivot. */
  lowerRe: v128;
  lowerIm: v128;
}

@unmanaged
class LanczosJob {
  pencil: Pencil;
  /** Gets a column for each source, and a row for each reader or, with no readers, each unknown. */
  fields: Fields;
  rows: i32;
  readers: usize;
  sources: List<SparseVector>;
  stepBytes: usize;
  taskCount: i32;
  tasks: usize;
  scratch: List<Scratch>;
}

/** Rows whose part of the basis stays in the level 1 cache while the shifts pass by. */
const BLOCK_ROWS: i32 = 16;

function pairsOf(task: Task): i32 {
  return (task.sourceCount + 1) >> 1;
}

/** 1 / β, or 0 where a process has run out. */
function inverse(norm: v128): v128 {
  return v128.and(f64x2.div(f64x2(1, 1), norm), f64x2.ne(norm, f64x2(0, 0)));
}

function dot(x: usize, y: usize, stride: usize, rows: i32): v128 {
  let sum = f64x2(0, 0);
  for (let at: usize = 0; at < <usize>rows * stride; at += stride) {
    sum = addProduct(sum, v128.load(x + at), v128.load(y + at));
  }
  return sum;
}

function read(job: LanczosJob, z: usize, to: usize, stride: usize): void {
  for (let row = 0; row < job.rows; row++) {
    const reader = changetype<List<SparseVector>>(job.readers).get(row);
    for (let pair: usize = 0; pair < stride; pair += 16, to += 16) {
      let sum = f64x2(0, 0);
      for (let k = 0; k < reader.count; k++) {
        const entry = v128.load(z + pair + <usize>reader.indices.get(k) * stride);
        sum = addProduct(sum, entry, v128.load64_splat(reader.values.at(k)));
      }
      v128.store(to, sum);
    }
  }
}

/** Overwrites `previous` with a · M z + b · previous, and returns its product with z. */
function multiply(pencil: Pencil, z: usize, previous: usize, stride: usize, a: v128, b: v128): v128 {
  const columns = pencil.columns;
  const M = pencil.M;
  let product = f64x2(0, 0);
  for (let row = 0, at = 0; row < pencil.size; row++, previous += stride) {
    let sum = f64x2(0, 0);
    for (const end = pencil.rowStarts.get(row + 1); at < end; at++) {
      sum = addProduct(sum, v128.load(z + <usize>columns.get(at) * stride), v128.load64_splat(M.at(at)));
    }
    sum = addProduct(f64x2.mul(a, sum), b, v128.load(previous));
    v128.store(previous, sum);
    product = addProduct(product, sum, v128.load(z + <usize>row * stride));
  }
  return product;
}

/** From vector k at z, writes A times the next to `current` and to `next`, which may be z. */
function extend(pencil: Pencil, task: Task, scratch: Scratch, k: i32, z: usize, next: usize): void {
  const stride = vectors(pairsOf(task));
  const current = scratch.current;
  const previous = scratch.previous;
  for (let pair = 0; pair < pairsOf(task); pair++) {
    const norms = scratch.norms.from(pair * (task.maxSteps + 1));
    const scale = inverse(norms.get(k));
    const back = k > 0 ? f64x2.neg(f64x2.mul(norms.get(k), inverse(norms.get(k - 1)))) : f64x2(0, 0);
    const first = vectors(pair);
    const alpha = f64x2.mul(scale, multiply(pencil, z + first, previous + first, stride, scale, back));
    scratch.alphas.set(pair, alpha);
    const factor = f64x2.neg(f64x2.mul(alpha, scale));
    for (let at = first; at < <usize>pencil.size * stride; at += stride) {
      const entry = addProduct(v128.load(previous + at), factor, v128.load(current + at));
      v128.store(previous + at, entry);
      v128.store(next + at, entry);
    }
  }
  scratch.current = previous;
  scratch.previous = current;
}

/** Adds row k to a shift's projected system I + δ T, and returns the square of its residual. */
function project(steps: usize, k: i32, deltaRe: v128, deltaIm: v128, alpha: v128, norms: List<v128>): v128 {
  let pivotRe = addProduct(f64x2(1, 1), deltaRe, alpha);
  let pivotIm = f64x2.mul(deltaIm, alpha);
  let sideRe = norms.get(0);
  let sideIm = f64x2(0, 0);
  if (k > 0) {
    const last = recordAt<Step>(steps, k - 1);
    const re = f64x2.neg(f64x2.mul(deltaRe, norms.get(k)));
    const im = f64x2.neg(f64x2.mul(deltaIm, norms.get(k)));
    pivotRe = f64x2.add(pivotRe, realPart(re, im, last.lowerRe, last.lowerIm));
    pivotIm = f64x2.add(pivotIm, imaginaryPart(re, im, last.lowerRe, last.lowerIm));
    sideRe = realPart(re, im, last.re, last.im);
    sideIm = imaginaryPart(re, im, last.re, last.im);
  }
  const square = squared(pivotRe, pivotIm);
  const inverseRe = f64x2.div(pivotRe, square);
  const inverseIm = f64x2.neg(f64x2.div(pivotIm, square));
  const belowRe = f64x2.mul(deltaRe, norms.get(k + 1));
  const belowIm = f64x2.mul(deltaIm, norms.get(k + 1));
  const step = recordAt<Step>(steps, k);
  step.re = realPart(sideRe, sideIm, inverseRe, inverseIm);
  step.im = imaginaryPart(sideRe, sideIm, inverseRe, inverseIm);
  step.lowerRe = realPart(belowRe, belowIm, inverseRe, inverseIm);
  step.lowerIm = imaginaryPart(belowRe, belowIm, inverseRe, inverseIm);
  return f64x2.mul(squared(belowRe, belowIm), squared(step.re, step.im));
}

function realPart(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return f64x2.sub(f64x2.mul(aRe, bRe), f64x2.mul(aIm, bIm));
}

function imaginaryPart(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return addProduct(f64x2.mul(aRe, bIm), aIm, bRe);
}

function squared(re: v128, im: v128): v128 {
  return addProduct(f64x2.mul(re, re), im, im);
}

/** Solves a projected system, and leaves the coefficients of the unnormalised vectors. */
function substitute(steps: usize, length: i32, norms: List<v128>): void {
  let re = f64x2(0, 0);
  let im = f64x2(0, 0);
  for (let k = length - 1; k >= 0; k--) {
    const step = recordAt<Step>(steps, k);
    const nextRe = f64x2.sub(step.re, realPart(step.lowerRe, step.lowerIm, re, im));
    im = f64x2.sub(step.im, imaginaryPart(step.lowerRe, step.lowerIm, re, im));
    re = nextRe;
    step.re = f64x2.mul(re, inverse(norms.get(k)));
    step.im = f64x2.mul(im, inverse(norms.get(k)));
  }
}

function stepsOf(task: Task, scratch: Scratch, system: i32): usize {
  return scratch.steps + <usize>(system * task.maxSteps) * offsetof<Step>();
}

/** Takes step k in every projected system that has not converged. Returns the place of such a shift, or −1. */
function advance(job: LanczosJob, task: Task, scratch: Scratch, k: i32): i32 {
  let unfinished = -1;
  for (let j = 0, system = 0; j < task.shiftCount; j++) {
    const shift = job.fields.shifts.at(task.shifts.get(j));
    const deltaRe = f64x2.splat(load<f64>(shift) - task.numbers.get(0));
    const deltaIm = v128.load64_splat(shift, 8);
    for (let pair = 0; pair < pairsOf(task); pair++, system++) {
      if (scratch.lengths.get(system) > 0) continue;
      const norms = scratch.norms.from(pair * (task.maxSteps + 1));
      const steps = stepsOf(task, scratch, system);
      const residual = project(steps, k, deltaRe, deltaIm, scratch.alphas.get(pair), norms);
      const limit = f64x2.mul(norms.get(0), f64x2.splat(task.numbers.get(j + 1)));
      if (i64x2.all_true(f64x2.le(residual, f64x2.mul(limit, limit)))) {
        scratch.lengths.set(system, k + 1);
        substitute(steps, k + 1, norms);
      } else unfinished = task.shifts.get(j);
    }
  }
  return unfinished;
}

function storeRow(to: usize, re: v128, im: v128, isPair: bool): void {
  v128.store(to, v128.shuffle<f64>(re, im, 0, 2));
  if (isPair) v128.store(to, v128.shuffle<f64>(re, im, 1, 3), 16);
}

/** Up to four rows of two sources' solutions. The basis may be read past its last row. */
function expandTile(
  job: LanczosJob,
  steps: usize,
  length: i32,
  basis: usize,
  stride: usize,
  to: usize,
  rows: i32,
  isPair: bool,
): void {
  const zero = f64x2(0, 0);
  let re0 = zero;
  let re1 = zero;
  let re2 = zero;
  let re3 = zero;
  let im0 = zero;
  let im1 = zero;
  let im2 = zero;
  let im3 = zero;
  const stepBytes = job.stepBytes;
  const end = steps + <usize>length * offsetof<Step>();
  for (; steps !== end; steps += offsetof<Step>(), basis += stepBytes) {
    const re = v128.load(steps);
    const im = v128.load(steps, 16);
    let z = v128.load(basis);
    re0 = addProduct(re0, re, z);
    im0 = addProduct(im0, im, z);
    z = v128.load(basis + stride);
    re1 = addProduct(re1, re, z);
    im1 = addProduct(im1, im, z);
    z = v128.load(basis + 2 * stride);
    re2 = addProduct(re2, re, z);
    im2 = addProduct(im2, im, z);
    z = v128.load(basis + 3 * stride);
    re3 = addProduct(re3, re, z);
    im3 = addProduct(im3, im, z);
  }
  const toStride = vectors(job.fields.columns);
  storeRow(to, re0, im0, isPair);
  if (rows > 1) storeRow(to + toStride, re1, im1, isPair);
  if (rows > 2) storeRow(to + 2 * toStride, re2, im2, isPair);
  if (rows > 3) storeRow(to + 3 * toStride, re3, im3, isPair);
}

function expand(job: LanczosJob, task: Task, scratch: Scratch): void {
  const stride = vectors(pairsOf(task));
  const toStride = vectors(job.fields.columns);
  for (let first = 0; first < job.rows; first += BLOCK_ROWS) {
    const end = min(first + BLOCK_ROWS, job.rows);
    for (let j = 0, system = 0; j < task.shiftCount; j++) {
      const matrix = job.fields.matrices.get(task.shifts.get(j)) + vectors(task.firstSource);
      for (let pair = 0; pair < pairsOf(task); pair++, system++) {
        const steps = stepsOf(task, scratch, system);
        const isPair = 2 * pair + 1 < task.sourceCount;
        for (let row = first; row < end; row += 4) {
          const basis = scratch.basis + <usize>row * stride + vectors(pair);
          const to = matrix + <usize>row * toStride + vectors(2 * pair);
          expandTile(job, steps, scratch.lengths.get(system), basis, stride, to, end - row, isPair);
        }
      }
    }
  }
}

function start(job: LanczosJob, task: Task, scratch: Scratch, z: usize): void {
  const stride = vectors(pairsOf(task));
  const bytes = <usize>job.pencil.size * stride;
  memory.fill(scratch.current, 0, bytes);
  memory.fill(scratch.previous, 0, bytes);
  memory.fill(scratch.lengths.at(0), 0, <usize>(4 * task.shiftCount * pairsOf(task)));
  for (let lane = 0; lane < task.sourceCount; lane++) {
    const source = job.sources.get(task.firstSource + lane);
    for (let k = 0; k < source.count; k++) {
      store<f64>(scratch.current + <usize>source.indices.get(k) * stride + <usize>(8 * lane), source.values.get(k));
    }
  }
  memory.copy(z, scratch.current, bytes);
}

function lanczosTask(job: LanczosJob, index: i32, thread: i32): void {
  const task = recordAt<Task>(job.tasks, index);
  const scratch = job.scratch.get(scratchIndex(index, thread, job.taskCount));
  const pencil = job.pencil;
  const stride = vectors(pairsOf(task));
  let z = job.readers ? scratch.newest : scratch.basis;
  start(job, task, scratch, z);
  for (let k = 0; ; k++) {
    solve<f64>(pencil, task.factor, z, stride, pairsOf(task));
    for (let pair = 0; pair < pairsOf(task); pair++) {
      const square = dot(z + vectors(pair), scratch.current + vectors(pair), stride, pencil.size);
      scratch.norms.set(pair * (task.maxSteps + 1) + k, f64x2.sqrt(f64x2.abs(square)));
    }
    if (k > 0) {
      task.failure = advance(job, task, scratch, k - 1);
      if (task.failure < 0) return expand(job, task, scratch);
      if (k === task.maxSteps) return;
    }
    if (job.readers) read(job, z, scratch.basis + <usize>k * job.stepBytes, stride);
    const next = job.readers ? z : z + job.stepBytes;
    extend(pencil, task, scratch, k, z, next);
    z = next;
  }
}

export function solveByLanczos(job: LanczosJob): void {
  parallelFor<LanczosJob>(lanczosTask, job, job.taskCount);
}
