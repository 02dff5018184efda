// The pupil as the targets' light fills it, sampled at the centres of the truth's cells.
import { InputError } from "@ao/core";
import { coordinate, type Geometry, type Grid } from "../geometry.js";
import { illumination } from "../illumination.js";
import { DEPENDENT, PHASE } from "../modes.js";
import type { Pair } from "../system.js";
import { createSheet, fillSheet, type Sheet, type SimulationKernels } from "./kernels.js";

export interface Aperture extends Omit<Grid, "valid"> {
  /** Each cell's share of the light. */
  readonly weights: Sheet;
  /** The weighted mean of the square of a path. */
  meanSquare(path: Sheet): number;
  /** Takes piston, and the modes that no sensor measures, out of a path. */
  removeModes(path: Sheet): void;
}

const MOST_SAMPLES = 4096;

export function createAperture(kernels: SimulationKernels, geometry: Geometry, samples: number): Aperture {
  const { exports } = kernels;
  const size = samples * (geometry.corners.size - 1);
  if (size > MOST_SAMPLES) {
    throw new InputError(`truth.samples puts ${size} samples across the pupil, expected at most ${MOST_SAMPLES}.`);
  }
  const grid = { size, pitch: geometry.diameter / size };
  const sheetOf = (values: Float64Array): Sheet => {
    const sheet = createSheet(kernels, size, size);
    fillSheet(sheet, values);
    return sheet;
  };
  const light = illumination(geometry.pupil, size);
  const total = light.reduce((sum, share) => sum + share, 0);
  const weights = sheetOf(light.map((share) => share / total));
  const product = (x: Sheet, y: Sheet): number =>
    exports.weightedProduct(weights.pointer, x.pointer, y.pointer, weights.length);

  const modes: { shape: Sheet; meanSquare: number }[] = [];
  function removeModes(path: Sheet): void {
    for (const { shape, meanSquare } of modes) {
      exports.addMultiple(path.pointer, -product(shape, path) / meanSquare, shape.pointer, path.length);
    }
  }
  const at = (index: number): Pair => [coordinate(grid, index % size), coordinate(grid, Math.floor(index / size))];
  for (const mode of [() => 1, ...geometry.unseenModes.map((name) => PHASE[name])]) {
    const shape = sheetOf(light.map((_, index) => mode(at(index))));
    const before = product(shape, shape);
    removeModes(shape);
    const meanSquare = product(shape, shape);
    if (meanSquare > DEPENDENT * before) modes.push({ shape, meanSquare });
  }
  return { ...grid, weights, meanSquare: (path) => product(path, path), removeModes };
}
