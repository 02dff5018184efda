// One complex Riccati equation and gain for each frequency (Massioni, Gilles and Ellerbroek 2015, Eqs. 11 and 12).
import { allocate, create, parallelFor, threadCount } from "../../simd/assembly";
import { isCovariance, solve } from "./elimination";
import {
  addHermitianProduct,
  addProduct,
  addScaled,
  adjoint,
  COMPLEX,
  multiply,
  setIdentity,
  squaredModulus,
  squaredNorm,
} from "./small-matrices";

/** src/distributed/equations.ts has the same list. */
const SOLVED = 0;
const BAD_PROCESS_NOISE = 1;
const BAD_MEASUREMENT_NOISE = 2;
const NO_STEADY_STATE = 3;

/** 2⁴⁰ frames: a mode that lasts longer is on the unit circle but for rounding. */
const MOST_DOUBLINGS = 40;
const WORK_MATRICES: usize = 9;

/** A batch of equations. Each has a status, and a record of A, C, Q and R, then L, S⁻¹ and P. */
@unmanaged
export class Equations {
  states: usize;
  outputs: usize;
  records: usize;
  recordBytes: usize;
  statuses: usize;
  /** The bytes of a square that holds any of the matrices. */
  square: usize;
  work: usize;
  tolerance: f64;
  needsCovariance: bool;
}

export function createEquations(
  states: usize,
  outputs: usize,
  records: usize,
  recordBytes: usize,
  statuses: usize,
): Equations {
  const equations = create<Equations>();
  const larger = max(states, outputs);
  equations.states = states;
  equations.outputs = outputs;
  equations.records = records;
  equations.recordBytes = recordBytes;
  equations.statuses = statuses;
  equations.square = larger * larger * COMPLEX + 128;
  equations.work = allocate(<f64>WORK_MATRICES * <f64>equations.square * <f64>threadCount());
  return equations;
}

/** Whether F P Fᴴ, which bounds what P still lacks, is negligible beside each variance, and F has decayed. */
function hasSettled(F: usize, P: usize, size: usize, tolerance: f64): bool {
  if (!(squaredNorm(F, size * size) < 0.25)) return false;
  const diagonal = (size + 1) * COMPLEX;
  for (let i: usize = 0; i < size; i++) {
    let lacking: f64 = 0;
    for (let j: usize = 0; j < size; j++, F += COMPLEX) lacking += squaredModulus(F) * abs(load<f64>(P + j * diagonal));
    if (!(lacking <= tolerance * abs(load<f64>(P + i * diagonal)))) return false;
  }
  return true;
}

/**
 * Solves P = F (I + P G)⁻¹ P Fᴴ + Q by doubling: pass k leaves in P, which starts as Q, the covariance after 2ᵏ frames.
 * It overwrites F, G and five matrices of work, and returns whether the solution is the stabilising one.
 */
function double(F: usize, G: usize, P: usize, n: usize, tolerance: f64, work: usize): bool {
  const bytes = n * n * COMPLEX;
  const solvedF = work;
  const solvedP = work + bytes;
  const W = work + 2 * bytes;
  const adjointF = work + 3 * bytes;
  const product = work + 4 * bytes;
  for (let pass = 0; pass < MOST_DOUBLINGS; pass++) {
    setIdentity(W, n, 1);
    addProduct(W, P, G, n, n, n, 1);
    memory.copy(solvedF, F, bytes);
    memory.copy(solvedP, P, bytes);
    solve(W, solvedF, n, n, 2);
    adjoint(adjointF, F, n, n);
    multiply(product, F, solvedP, n, n, n);
    addHermitianProduct(P, product, adjointF, n, n);
    multiply(product, F, solvedF, n, n, n);
    memory.copy(F, product, bytes);
    if (hasSettled(F, P, n, tolerance)) return true;
    multiply(product, G, solvedF, n, n, n);
    addHermitianProduct(G, adjointF, product, n, n);
  }
  return false;
}

function isMultipleOfIdentity(A: usize, n: usize): bool {
  const first = v128.load(A);
  for (let i: usize = 0; i < n; i++) {
    for (let j: usize = 0; j < n; j++, A += COMPLEX) {
      if (v128.any_true(v128.ne<f64>(v128.load(A), i === j ? first : v128.splat<f64>(0)))) return false;
    }
  }
  return true;
}

function solveRecord(job: Equations, index: usize, thread: i32): i32 {
  const n = job.states;
  const m = job.outputs;
  const A = job.records + index * job.recordBytes;
  const C = A + n * n * COMPLEX;
  const Q = C + m * n * COMPLEX;
  const R = Q + n * n * COMPLEX;
  const L = R + m * m * COMPLEX;
  const inverseS = L + n * m * COMPLEX;
  const P = inverseS + m * m * COMPLEX;
  const F = job.work + <usize>thread * WORK_MATRICES * job.square;
  const G = F + job.square;
  const S = G + job.square;
  const adjointC = S + job.square;
  const work = adjointC + job.square;
  if (!isCovariance(Q, n, 1e-10, work)) return BAD_PROCESS_NOISE;
  if (!isCovariance(R, m, 0, work)) return BAD_MEASUREMENT_NOISE;
  adjoint(adjointC, C, m, n);
  memory.copy(S, R, m * m * COMPLEX);

  if (!job.needsCovariance && n > m && squaredModulus(A) < 1 && isMultipleOfIdentity(A, n)) {
    // With A = α I the outputs z = C x are a system of their own, and L = Q Cᴴ (P_z + (1 − |α|²) R)⁻¹.
    setIdentity(G, m, 1);
    solve(S, G, m, m, 1);
    multiply(L, C, Q, m, n, n);
    setIdentity(P, m, 0);
    addHermitianProduct(P, L, adjointC, m, n);
    setIdentity(F, m, sqrt(squaredModulus(A)));
    if (!double(F, G, P, m, job.tolerance, work)) return NO_STEADY_STATE;
    addScaled(S, P, R, m * m, 1);
    addScaled(P, P, R, m * m, 1 - squaredModulus(A));
    memory.copy(work, L, m * n * COMPLEX);
    solve(P, work, m, n, 1);
  } else {
    memory.copy(work, C, m * n * COMPLEX);
    solve(S, work, m, n, 1);
    setIdentity(G, n, 0);
    addHermitianProduct(G, adjointC, work, n, m);
    memory.copy(F, A, n * n * COMPLEX);
    memory.copy(P, Q, n * n * COMPLEX);
    if (!double(F, G, P, n, job.tolerance, work)) return NO_STEADY_STATE;
    multiply(work, C, P, m, n, n);
    memory.copy(S, R, m * m * COMPLEX);
    addHermitianProduct(S, work, adjointC, m, n);
    memory.copy(G, S, m * m * COMPLEX);
    solve(G, work, m, n, 1);
  }
  adjoint(L, work, m, n);
  setIdentity(inverseS, m, 1);
  solve(S, inverseS, m, m, 1);
  return isFinite(squaredNorm(L, n * m)) ? SOLVED : NO_STEADY_STATE;
}

/** Solves the first `count` records, to float32's precision if `single`. */
export function solveEquations(equations: Equations, count: i32, single: bool, needsCovariance: bool): void {
  equations.tolerance = single ? 1e-8 : 1e-15;
  equations.needsCovariance = needsCovariance;
  parallelFor<Equations>(
    (job: Equations, index: i32, thread: i32): void => store<u8>(job.statuses + index, solveRecord(job, index, thread)),
    equations,
    count,
  );
}
