// src/completion/kernels.ts has the same list.
import * as torus from "../../toeplitz/assembly/torus";

export * from "../../simd/assembly/exports";
export { createSpectrum } from "../../toeplitz/assembly/torus";
export { createCompletion, reset, solve } from "./completion";
export { negatedProduct } from "./dense-product";
export { addLatticeRow, createLatticeBlock, fillLatticeBlock } from "./lattice-block";
export * from "./fewha";
export * from "./frim";
export * from "./kalman";
export * from "./layered";
export { addView, createProjection } from "./projection";
export { phaseOf } from "./projection-adjoint";
export { createSensor } from "./sensor";
export { createTile } from "./tile";
export { transpose } from "./transpose";

export function createTorus(rows: usize, columns: usize): torus.Torus {
  return torus.createTorus<f32>(rows, columns);
}
export { factorSkyline } from "./skyline";
export { solveDoubleTiles, solveShortTiles, solveSingleTiles } from "./tiled-solve";
export { weighWithoutModes } from "./weigh";
