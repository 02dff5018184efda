// Factorisations and solves at many shifts, as parallel tasks.
import { List } from "../../linalg/assembly/list";
import { parallelFor, threadCount } from "../../simd/assembly";
import { factorize, Front } from "./factor";
import { addProduct, addTo, bothImaginary, bothReal, timesI, vectors } from "./lanes";
import { Fields, Pencil, SparseVector } from "./records";
import { solve } from "./sweeps";

/** Which scratch a task takes, when there is one for each thread or each task, whichever are fewer. */
export function scratchIndex(task: i32, thread: i32, taskCount: i32): i32 {
  return taskCount <= threadCount() ? task : thread;
}

@unmanaged
class FactorJob {
  pencil: Pencil;
  count: i32;
  shifts: List<v128>;
  isComplex: i32;
  factors: List<usize>;
  fronts: List<Front>;
  /** Gets 1 for each matrix that is singular to working precision. */
  failures: List<i32>;
}

function factorTask(job: FactorJob, task: i32, thread: i32): void {
  const front = job.fronts.get(scratchIndex(task, thread, job.count));
  const shift = job.shifts.get(task);
  const to = job.factors.get(task);
  const isDone = job.isComplex
    ? factorize<v128>(job.pencil, front, shift, to)
    : factorize<f64>(job.pencil, front, shift, to);
  job.failures.set(task, isDone ? 0 : 1);
}

export function factorShifts(job: FactorJob): void {
  parallelFor<FactorJob>(factorTask, job, job.count);
}

/** Solves in some columns of the fields. Their right-hand sides are sums of loads, and perhaps of a perturbation. */
@unmanaged
class SolveJob {
  pencil: Pencil;
  fields: Fields;
  factors: List<usize>;
  firstColumn: i32;
  endColumn: i32;
  /** The columns of one task. */
  groupSize: i32;
  /** Each shift's range of the loads, which add a complex weight times a vector to a column. */
  loadStarts: List<i32>;
  loadColumns: List<i32>;
  loadVectors: List<SparseVector>;
  loadWeights: List<v128>;
  /** If these are given, −(δK + σ δM) times column c is added to column `firstColumn` + c. */
  changeOfK: usize;
  changeOfM: usize;
}

function groupCount(job: SolveJob): i32 {
  return (job.endColumn - job.firstColumn + job.groupSize - 1) / job.groupSize;
}

function perturb(job: SolveJob, shift: v128, from: usize, to: usize, count: i32): void {
  const pencil = job.pencil;
  const stride = vectors(job.fields.columns);
  for (let row = 0; row < pencil.size; row++, to += stride) {
    const end = pencil.rowStarts.get(row + 1);
    for (let column: usize = 0; column < vectors(count); column += 16) {
      let stiffness = f64x2(0, 0);
      let mass = f64x2(0, 0);
      for (let at = pencil.rowStarts.get(row); at < end; at++) {
        const x = v128.load(from + column + <usize>pencil.columns.get(at) * stride);
        stiffness = addProduct(stiffness, x, v128.load64_splat(job.changeOfK + ((<usize>at) << 3)));
        mass = addProduct(mass, x, v128.load64_splat(job.changeOfM + ((<usize>at) << 3)));
      }
      const sum = addProduct(addProduct(stiffness, bothReal(shift), mass), bothImaginary(shift), timesI(mass));
      v128.store(to + column, f64x2.neg(sum));
    }
  }
}

function clear(x: usize, rows: i32, stride: usize, count: i32): void {
  if (vectors(count) === stride) return memory.fill(x, 0, <usize>rows * stride);
  for (let row = 0; row < rows; row++, x += stride) {
    for (let at = x; at < x + vectors(count); at += 16) v128.store(at, f64x2(0, 0));
  }
}

function solveTask(job: SolveJob, task: i32): void {
  const shift = task / groupCount(job);
  const first = job.firstColumn + (task % groupCount(job)) * job.groupSize;
  const count = min(job.groupSize, job.endColumn - first);
  const matrix = job.fields.matrices.get(shift);
  const stride = vectors(job.fields.columns);
  const x = matrix + vectors(first);
  if (job.changeOfK) perturb(job, job.fields.shifts.get(shift), x - vectors(job.firstColumn), x, count);
  else clear(x, job.pencil.size, stride, count);
  const end = job.loadStarts.get(shift + 1);
  for (let at = job.loadStarts.get(shift); at < end; at++) {
    const column = job.loadColumns.get(at);
    if (column < first || column >= first + count) continue;
    const vector = job.loadVectors.get(at);
    for (let k = 0; k < vector.count; k++) {
      const entry = f64x2.mul(job.loadWeights.get(at), f64x2.splat(vector.values.get(k)));
      addTo(matrix + vectors(column) + <usize>vector.indices.get(k) * stride, entry);
    }
  }
  solve<v128>(job.pencil, job.factors.get(shift), x, stride, count);
}

export function solveShifts(job: SolveJob): void {
  parallelFor<SolveJob>((context, task) => solveTask(context, task), job, job.fields.shiftCount * groupCount(job));
}
