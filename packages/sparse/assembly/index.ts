// What JavaScript calls; src/kernels.ts describes each. `parts` is how many numbers make an unknown: 1 for a real one,
// 2 for a complex one, and 4 for one of four real right-hand sides.
import { Front } from "./front";
import { Job } from "./job";
import { createFront, factorTree } from "./multifrontal";
import { FourSides } from "./panels";
import { addAdjointRows, multiplyRows, substituteRows } from "./rows";
import { sweepDown, sweepUp, Triangle } from "./sweeps";
import { applyPivots, permute } from "./unknowns";

export * from "../../simd/assembly/exports";
export { invertSelected } from "./selected-inverse";
export { addVectors, smooth } from "./smoothing";

export function multiply(parts: i32, rows: i32, stream: usize, values: usize, x: usize, out: usize): void {
  if (parts === 1) multiplyRows<f64>(rows, stream, values, x, out);
  else multiplyRows<v128>(rows, stream, values, x, out);
}

export function addAdjoint(parts: i32, rows: i32, stream: usize, values: usize, y: usize, out: usize): void {
  if (parts === 1) addAdjointRows<f64>(rows, stream, values, y, out);
  else addAdjointRows<v128>(rows, stream, values, y, out);
}

export function substitute(
  parts: i32,
  size: i32,
  starts: usize,
  columns: usize,
  values: usize,
  x: usize,
  upper: bool,
): void {
  if (parts === 1) substituteRows<f64>(size, starts, columns, values, x, upper);
  else substituteRows<v128>(size, starts, columns, values, x, upper);
}

export function newFront(parts: i32, job: Job, capacity: i32, stackBytes: f64, parallel: bool): Front {
  if (parts === 1) return createFront<f64>(job, capacity, stackBytes, parallel);
  return createFront<v128>(job, capacity, stackBytes, parallel);
}

export function factor(parts: i32, job: Job, top: Front): i32 {
  if (parts === 1) factorTree<f64>(job, top);
  else factorTree<v128>(job, top);
  return job.status;
}

export function down(parts: i32, L: Triangle, x: usize, isProduct: bool): void {
  if (parts === 1) sweepDown<f64>(L, x, isProduct);
  else if (parts === 2) sweepDown<v128>(L, x, isProduct);
  else sweepDown<FourSides>(L, x, isProduct);
}

export function up(parts: i32, L: Triangle, x: usize, isProduct: bool): void {
  if (parts === 1) sweepUp<f64>(L, x, isProduct);
  else if (parts === 2) sweepUp<v128>(L, x, isProduct);
  else sweepUp<FourSides>(L, x, isProduct);
}

export function reorder(
  parts: i32,
  size: i32,
  order: usize,
  scales: usize,
  outer: usize,
  inner: usize,
  outwards: bool,
  divide: bool,
): bool {
  if (parts === 1) return permute<f64>(size, order, scales, outer, inner, outwards, divide);
  if (parts === 2) return permute<v128>(size, order, scales, outer, inner, outwards, divide);
  return permute<FourSides>(size, order, scales, outer, inner, outwards, divide);
}

export function divideByPivots(
  parts: i32,
  size: i32,
  diagonal: usize,
  pairCount: i32,
  pairs: usize,
  couplings: usize,
  x: usize,
  out: usize,
): void {
  if (parts === 1) applyPivots<f64>(size, diagonal, pairCount, pairs, couplings, x, out);
  else if (parts === 2) applyPivots<v128>(size, diagonal, pairCount, pairs, couplings, x, out);
  else applyPivots<FourSides>(size, diagonal, pairCount, pairs, couplings, x, out);
}

export function conjugateVector(size: i32, x: usize): void {
  for (let i = 0; i < size; i++, x += 16) store<f64>(x, -load<f64>(x, 8), 8);
}
