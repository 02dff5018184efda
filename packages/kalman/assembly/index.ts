// `single` chooses float32 over float64. src/kernels.ts has the same list.
import { create } from "../../simd/assembly";
import * as grids from "./grid";
import { Field, Grid, Spectrum } from "./grid";
import * as passes from "./passes";
import { Recursion } from "./passes";
import { Response, setMatrix } from "./response";
import * as stabilities from "./stability";
import { Stability } from "./stability";
import * as stencil from "./stencil";
import { Tiling } from "./stencil";

export * from "../../simd/assembly/exports";
export { clearSpectrum, createSpectrum } from "./grid";
export { bytesOf, copyColumn, createResponse } from "./response";
export { createEquations, solveEquations } from "./riccati";
export { createStability } from "./stability";
export { createTiling } from "./stencil";
export { triangularise } from "./triangularise";
export { windGram, windMatch, windPatch, windScratch } from "./wind";

export function createGrid(single: bool, rows: usize, columns: usize): Grid {
  const grid = single ? grids.createGrid<f32>(rows, columns) : grids.createGrid<f64>(rows, columns);
  passes.reservePass(grid);
  return grid;
}

export function createField(channels: usize, rows: usize, columns: usize, values: usize): Field {
  const field = create<Field>();
  field.channels = channels;
  field.rows = rows;
  field.columns = columns;
  field.values = values;
  return field;
}

export function createRecursion(
  transition: Response,
  carrier: Response,
  predicted: Spectrum,
  filtered: Spectrum,
  correction: Spectrum,
): Recursion {
  const recursion = create<Recursion>();
  recursion.transition = transition;
  recursion.carrier = carrier;
  recursion.predicted = predicted;
  recursion.filtered = filtered;
  recursion.correction = correction;
  return recursion;
}

export function valuesOf(response: Response): usize {
  return response.values;
}

/** Sets a row of a response's frequencies from matrices that lie `step` bytes apart. */
export function setRow(response: Response, row: usize, from: usize, step: usize): void {
  for (let column: usize = 0; column < response.grid.columns; column++, from += step) {
    if (response.grid.single) setMatrix<f32>(response, row, column, from);
    else setMatrix<f64>(response, row, column, from);
  }
}

/** Whether the filter is stable. If `isExact`, `largestRadius` then has its radius. */
export function checkStability(
  stability: Stability,
  transition: Response,
  carrier: Response,
  gain: Response,
  isExact: bool,
  part: usize,
  parts: usize,
): bool {
  stability.transition = transition;
  stability.carrier = carrier;
  stability.gain = gain;
  stability.floor = isExact ? 0 : 1;
  stability.part = part;
  stability.parts = parts;
  if (gain.grid.single) stabilities.findLargestRadius<f32>(stability);
  else stabilities.findLargestRadius<f64>(stability);
  return stability.largest < 1;
}

export function largestRadius(stability: Stability): f64 {
  return stability.largest;
}

export function analyse(grid: Grid, field: Field, to: Spectrum): void {
  if (grid.single) passes.analyse<f32>(grid, field, to);
  else passes.analyse<f64>(grid, field, to);
}

export function synthesise(response: Response, from: Spectrum, work: Spectrum, field: Field, first: usize): void {
  if (response.grid.single) passes.synthesise<f32>(response, from, work, field, first);
  else passes.synthesise<f64>(response, from, work, field, first);
}

export function apply(response: Response, from: Spectrum, to: Spectrum): void {
  if (response.grid.single) passes.apply<f32>(response, from, to);
  else passes.apply<f64>(response, from, to);
}

export function correct(recursion: Recursion, gain: Response, innovation: Spectrum): void {
  if (gain.grid.single) passes.correct<f32>(recursion, gain, innovation);
  else passes.correct<f64>(recursion, gain, innovation);
}

export function innovate(single: bool, measurements: usize, mask: usize, modelled: usize, length: usize): void {
  if (single) passes.innovate<f32>(measurements, mask, modelled, length);
  else passes.innovate<f64>(measurements, mask, modelled, length);
}

export function areFinite(single: bool, values: usize, length: usize): bool {
  return single ? passes.areFinite<f32>(values, length) : passes.areFinite<f64>(values, length);
}

export function convolve(tiling: Tiling, starts: usize, offsets: usize, weights: usize, from: Field, to: Field): void {
  tiling.starts = starts;
  tiling.offsets = offsets;
  tiling.weights = weights;
  tiling.to = to;
  if (tiling.grid.single) stencil.convolve<f32>(tiling, from);
  else stencil.convolve<f64>(tiling, from);
}
