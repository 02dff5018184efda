// What JavaScript calls; src/kernels.ts describes each. The caller resets the stack.
import { factorCholesky } from "./cholesky";
import { compact, expand, substituteBackward, substituteForward } from "./compact-triangle";
import { Matrix, rowMajor } from "./matrix";
import { multiply } from "./product";
import { solveLower, solveUpper } from "./triangular";

export * from "../../simd/assembly/exports";

function operand<T>(data: usize, rows: i32, columns: i32, transposed: bool): Matrix {
  return transposed ? rowMajor<T>(data, columns, rows).transposed() : rowMajor<T>(data, rows, columns);
}

export function matmul(
  single: bool,
  rows: i32,
  columns: i32,
  depth: i32,
  alpha: f64,
  a: usize,
  transposeA: bool,
  b: usize,
  transposeB: bool,
  beta: f64,
  c: usize,
): void {
  const A = single ? operand<f32>(a, rows, depth, transposeA) : operand<f64>(a, rows, depth, transposeA);
  const B = single ? operand<f32>(b, depth, columns, transposeB) : operand<f64>(b, depth, columns, transposeB);
  if (single) multiply<f32>(<f32>alpha, A, B, <f32>beta, rowMajor<f32>(c, rows, columns));
  else multiply<f64>(alpha, A, B, beta, rowMajor<f64>(c, rows, columns));
}

function factorAndCompact<T>(a: usize, size: i32): i32 {
  const pivots = factorCholesky<T>(rowMajor<T>(a, size, size));
  compact<T>(a, size);
  return pivots;
}

export function cholesky(single: bool, a: usize, size: i32): i32 {
  return single ? factorAndCompact<f32>(a, size) : factorAndCompact<f64>(a, size);
}

function solveVector<T>(factor: usize, size: i32, x: usize): void {
  substituteForward<T>(factor, size, x);
  substituteBackward<T>(factor, size, x);
}

export function choleskySolve(single: bool, factor: usize, size: i32, x: usize): void {
  if (single) solveVector<f32>(factor, size, x);
  else solveVector<f64>(factor, size, x);
}

function solveMatrix<T>(factor: usize, size: i32, x: usize, columns: i32): void {
  expand<T>(factor, size);
  const L = rowMajor<T>(factor, size, size);
  const X = rowMajor<T>(x, size, columns);
  solveLower<T>(L, X);
  solveUpper<T>(L.transposed(), X);
}

export function choleskySolveMatrix(single: bool, factor: usize, size: i32, x: usize, columns: i32): void {
  if (single) solveMatrix<f32>(factor, size, x, columns);
  else solveMatrix<f64>(factor, size, x, columns);
}
