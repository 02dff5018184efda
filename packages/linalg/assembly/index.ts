// What JavaScript calls; src/kernels.ts describes each. The caller resets the stack.
import { mark, release } from "../../simd/assembly";
import { factorCholesky } from "./cholesky";
import { compact, expand, substituteBackward, substituteForward } from "./compact-triangle";
import { findEigenvalues } from "./eigenvalues";
import { factorise, solveFactored, writeQ } from "./factors";
import { product } from "./general-product";
import { LOWER, solveTriangle, UPPER } from "./general-triangular";
import { List } from "./list";
import { Matrix, rowMajor } from "./matrix";
import { multiply } from "./product";
import { conditionOfR } from "./qr";
import { decomposeSingular } from "./svd";
import { solveSylvester } from "./sylvester";
import { solveHermitian } from "./symmetric-eigen";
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

export function complexMatmul(
  rows: i32,
  columns: i32,
  depth: i32,
  alpha: f64,
  a: usize,
  transposeA: bool,
  conjugateA: bool,
  b: usize,
  transposeB: bool,
  conjugateB: bool,
  beta: f64,
  c: usize,
): void {
  const A = operand<v128>(a, rows, depth, transposeA);
  const B = operand<v128>(b, depth, columns, transposeB);
  A.conjugated = conjugateA;
  B.conjugated = conjugateB;
  product<v128>(alpha, A, B, beta, rowMajor<v128>(c, rows, columns));
}

function matrixOf(complex: bool, data: usize, rows: i32, columns: i32): Matrix {
  return complex ? rowMajor<v128>(data, rows, columns) : rowMajor<f64>(data, rows, columns);
}

function factorsOf(complex: bool, data: usize, rows: i32, columns: i32): Matrix {
  return matrixOf(complex, data, columns, rows).transposed();
}

export function factor(method: i32, complex: bool, a: usize, rows: i32, columns: i32, factors: usize): f64 {
  const A = matrixOf(complex, a, rows, columns);
  const F = factorsOf(complex, factors, rows, columns);
  return complex ? factorise<v128>(method, A, F) : factorise<f64>(method, A, F);
}

export function solve(
  method: i32,
  complex: bool,
  factors: usize,
  rows: i32,
  columns: i32,
  x: usize,
  sides: i32,
  adjoint: bool,
): void {
  const top = mark();
  const F = factorsOf(complex, factors, rows, columns);
  const X = matrixOf(complex, x, rows, sides);
  if (complex) solveFactored<v128>(method, F, X, adjoint);
  else solveFactored<f64>(method, F, X, adjoint);
  release(top);
}

export function formQ(complex: bool, factors: usize, rows: i32, columns: i32, q: usize, count: i32): void {
  const F = factorsOf(complex, factors, rows, columns);
  if (complex) writeQ<v128>(F, rowMajor<v128>(q, rows, count));
  else writeQ<f64>(F, rowMajor<f64>(q, rows, count));
}

export function qrCondition(complex: bool, factors: usize, rows: i32, columns: i32, scalesColumns: bool): f64 {
  const F = factorsOf(complex, factors, rows, columns);
  return complex ? conditionOfR<v128>(F, scalesColumns) : conditionOfR<f64>(F, scalesColumns);
}

export function triangularSolve(
  complex: bool,
  a: usize,
  size: i32,
  upper: bool,
  adjoint: bool,
  x: usize,
  sides: i32,
): void {
  const stored = matrixOf(complex, a, size, size);
  const A = adjoint ? stored.adjoint() : stored;
  const form = upper === adjoint ? LOWER : UPPER;
  if (complex) solveTriangle<v128>(A, form, rowMajor<v128>(x, size, sides));
  else solveTriangle<f64>(A, form, rowMajor<f64>(x, size, sides));
}

export function svd(
  complex: bool,
  a: usize,
  rows: i32,
  columns: i32,
  values: List<f64>,
  u: usize,
  leftCount: i32,
  v: usize,
  rightCount: i32,
): void {
  const A = matrixOf(complex, a, rows, columns);
  const U = u ? matrixOf(complex, u, rows, leftCount) : null;
  const V = v ? matrixOf(complex, v, columns, rightCount) : null;
  if (complex) decomposeSingular<v128>(A, values, U, V);
  else decomposeSingular<f64>(A, values, U, V);
}

export function symmetricEigen(complex: bool, a: usize, b: usize, size: i32, values: List<f64>, valuesOnly: bool): i32 {
  const A = matrixOf(complex, a, size, size);
  const B = b ? matrixOf(complex, b, size, size) : null;
  return complex ? solveHermitian<v128>(A, B, values, valuesOnly) : solveHermitian<f64>(A, B, values, valuesOnly);
}

export function eigenvalues(complex: bool, a: usize, size: i32, values: List<v128>): bool {
  const A = matrixOf(complex, a, size, size);
  return complex ? findEigenvalues<v128>(A, values) : findEigenvalues<f64>(A, values);
}

export function sylvester(complex: bool, a: usize, b: usize, c: usize, rows: i32, columns: i32): i32 {
  const A = matrixOf(complex, a, rows, rows);
  const B = matrixOf(complex, b, columns, columns);
  const C = matrixOf(complex, c, rows, columns);
  return complex ? solveSylvester<v128>(A, B, C) : solveSylvester<f64>(A, B, C);
}
