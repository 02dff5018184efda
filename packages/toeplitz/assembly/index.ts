// `single` chooses float32 over float64. src/kernels.ts has the same list.
import * as product from "./product";
import * as torus from "./torus";

export * from "../../simd/assembly/exports";
export { createProduct } from "./product";

export function createTorus(single: bool, rows: usize, columns: usize): torus.Torus {
  return single ? torus.createTorus<f32>(rows, columns) : torus.createTorus<f64>(rows, columns);
}

export function createSide(single: bool, on: torus.Torus, channels: usize, length: usize, width: usize): product.Side {
  if (single) return product.createSide<f32>(on, channels, length, width);
  return product.createSide<f64>(on, channels, length, width);
}

export function valuesOf(side: product.Side): usize {
  return side.values;
}

export function setBlock(single: bool, matrix: product.Product, block: usize, kernel: product.Side): void {
  if (single) product.setBlock<f32>(matrix, block, kernel);
  else product.setBlock<f64>(matrix, block, kernel);
}

export function multiply(single: bool, matrix: product.Product, adjoint: bool): void {
  if (single) product.multiply<f32>(matrix, adjoint);
  else product.multiply<f64>(matrix, adjoint);
}
