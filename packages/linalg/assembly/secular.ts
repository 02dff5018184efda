// The eigenproblem of diag(p) + z zᵀ, whose eigenvalues are the roots of 1 + Σ zⱼ² / (pⱼ − λ). It is the heart of
// divide and conquer, both for eigenvalues (p = d) and for singular values (p = d²).
import { parallelFor, reserve } from "../../simd/assembly";
import { List, list } from "./list";
import { divideUp, Matrix, temporaryColumns } from "./matrix";
import { EPSILON, imaginary, real } from "./scalar";

/** Interpolation takes about four steps. After this many, every other step is a bisection, which must end. */
const STEPS_BEFORE_BISECTING: i32 = 12;
const MAX_STEPS: i32 = 400;
const TASK_ROOTS: i32 = 32;

@unmanaged
export class Secular {
  size: i32;
  /** Whether the poles are the squares of d. */
  squared: bool;
  /** Strictly ascending. */
  d: List<f64>;
  /** None is zero. */
  z: List<f64>;
  /** Where each entry of d and z came from. */
  columns: List<i32>;
  /** The eigenvalues, or their square roots if `squared`. */
  roots: List<f64>;
  /** Column i holds pⱼ − λᵢ while the roots are found, and then the eigenvector, not yet of unit length. */
  vectors: Matrix;

  add(column: i32, d: f64, z: f64): void {
    this.columns.set(this.size, column);
    this.d.set(this.size, d);
    this.z.set(this.size++, z);
  }

  /** pⱼ − pᵢ, to full relative accuracy. */
  gap(j: i32, i: i32): f64 {
    const difference = this.d.get(j) - this.d.get(i);
    return this.squared ? difference * (this.d.get(j) + this.d.get(i)) : difference;
  }
}

/** An empty problem on the stack. */
export function secular(capacity: i32, squared: bool): Secular {
  const problem = changetype<Secular>(reserve(<f64>offsetof<Secular>()));
  problem.size = 0;
  problem.squared = squared;
  problem.d = list<f64>(3 * capacity);
  problem.z = problem.d.from(capacity);
  problem.roots = problem.z.from(capacity);
  problem.columns = list<i32>(capacity);
  return problem;
}

/** Σ zⱼ² / (polesⱼ − x) over `first` up to `end` in lane 0, and its derivative in lane 1. */
function sumTerms(z: List<f64>, poles: List<f64>, x: f64, first: i32, end: i32): v128 {
  let sums = f64x2.splat(0);
  let slopes = sums;
  let j = first;
  for (; j + 2 <= end; j += 2) {
    const weights = v128.load(z.at(j));
    const ratios = f64x2.div(weights, f64x2.sub(v128.load(poles.at(j)), f64x2.splat(x)));
    sums = f64x2.add(sums, f64x2.mul(ratios, weights));
    slopes = f64x2.add(slopes, f64x2.mul(ratios, ratios));
  }
  const both = f64x2.add(v128.shuffle<f64>(sums, slopes, 0, 2), v128.shuffle<f64>(sums, slopes, 1, 3));
  if (j === end) return both;
  const ratio = z.get(j) / (poles.get(j) - x);
  return f64x2.add(both, f64x2.replace_lane(f64x2.splat(ratio * z.get(j)), 1, ratio * ratio));
}

/** The root in (0, gap) of constant − near / x + far / (gap − x). */
function solveModel(constant: f64, near: f64, far: f64, gap: f64): f64 {
  const linear = constant * gap + near + far;
  const skew = constant * gap - near + far;
  const root = sqrt(skew * skew + 4 * near * far);
  return linear > 0 ? (2 * near * gap) / (linear + root) : (linear - root) / (2 * constant);
}

/** Finds root i as a distance from the nearer pole, by the "middle way" of Li (1993) inside a bracket. */
function findRoot(problem: Secular, i: i32): void {
  const size = problem.size;
  const z = problem.z;
  const poles = changetype<List<f64>>(problem.vectors.at(0, i));
  const isLast = i === size - 1;
  let gap: f64 = 0;
  if (isLast) for (let j = 0; j < size; j++) gap += 2 * z.get(j) * z.get(j);
  else gap = problem.gap(i + 1, i);
  for (let j = 0; j < size; j++) poles.set(j, problem.gap(j, i));

  // The root is `direction · distance` from the pole `origin`.
  let origin = i;
  let direction: f64 = 1;
  let distance = gap / 2;
  let low: f64 = 0;
  let high = distance;
  for (let step = 0; step < MAX_STEPS; step++) {
    const left = sumTerms(z, poles, direction * distance, 0, i + 1);
    const right = sumTerms(z, poles, direction * distance, i + 1, size);
    let value = 1 + real<v128>(left) + real<v128>(right);
    if (step === 0 && value < 0 && !isLast) {
      origin = i + 1;
      direction = -1;
      for (let j = 0; j < size; j++) poles.set(j, problem.gap(j, origin));
    }
    if (abs(value) <= 2 * EPSILON * (1 + real<v128>(right) - real<v128>(left))) break;
    value *= direction;
    if (value > 0) high = distance;
    else low = distance;

    const near = distance * imaginary<v128>(origin === i ? left : right);
    const far = (gap - distance) * imaginary<v128>(origin === i ? right : left);
    let next = solveModel(value + near - far, near * distance, far * (gap - distance), gap);
    if (abs(next - distance) <= EPSILON * distance || high - low <= 2 * EPSILON * high) break;
    if (!(next > low && next < high) || (step > STEPS_BEFORE_BISECTING && step % 2 === 0)) {
      next = low > 0 ? sqrt(low) * sqrt(high) : high / 1024;
    }
    distance = next;
  }
  const shift = direction * distance;
  for (let j = 0; j < size; j++) poles.set(j, poles.get(j) - shift);
  const d = problem.d.get(origin);
  problem.roots.set(i, problem.squared ? d + shift / (d + sqrt(d * d + shift)) : d + shift);
}

function findRoots(problem: Secular, task: i32): void {
  for (let i = task * TASK_ROOTS; i < min((task + 1) * TASK_ROOTS, problem.size); i++) findRoot(problem, i);
}

/** Fills in `roots` and `vectors`. The caller releases the stack. */
export function solveSecular(problem: Secular): void {
  const size = problem.size;
  const vectors = (problem.vectors = temporaryColumns<f64>(size, size));
  parallelFor<Secular>((context, task) => findRoots(context, task), problem, divideUp(size, TASK_ROOTS));

  // The z for which the computed roots are exact gives orthogonal vectors (Gu and Eisenstat 1995).
  const exact = list<f64>(size);
  for (let j = 0; j < size; j++) exact.set(j, load<f64>(vectors.at(j, j)));
  for (let i = 0; i < size; i++) {
    const differences = changetype<List<f64>>(vectors.at(0, i));
    for (let j = 0; j < size; j++) if (j !== i) exact.set(j, exact.get(j) * (differences.get(j) / problem.gap(j, i)));
  }
  for (let j = 0; j < size; j++) exact.set(j, copysign(sqrt(abs(exact.get(j))), problem.z.get(j)));
  for (let i = 0; i < size; i++) {
    const vector = changetype<List<f64>>(vectors.at(0, i));
    for (let j = 0; j < size; j++) vector.set(j, exact.get(j) / vector.get(j));
  }
}
