// The operations and storage of a frame, counted block by block as in Yudytskiy et al. (2014), Tables 1 to 4.
import { coneFactor, type Geometry } from "@ao/optics/internal";
import type { LayerGrid } from "../layered/grids.js";

/** Operations a point for the six-tap transform: 11 along each axis, and a third more for the coarser scales. */
export const TRANSFORM_FLOPS = (2 * 11 * 4) / 3;

/** Table 1 has four times as many. */
export const PRINTED_TRANSFORM_FLOPS = 4 * TRANSFORM_FLOPS;

/** Table 4's storage: numbers for each point of a layer, and for each subaperture of a sensor. */
const STORED = { point: 90 / 9, subaperture: 125 / 9 };

export interface CostOptions {
  readonly iterations: number;
  readonly coarseScales: number;
  /** {@link TRANSFORM_FLOPS} by default. */
  readonly transformFlops?: number;
  /** Whether to count only the busiest core, when each layer and each star has its own. */
  readonly isParallel?: boolean;
}

/** Floating-point operations of the steps of Algorithm 3.2, and the numbers that it keeps. */
export interface FrameCost {
  readonly rightHandSide: number;
  readonly coarseStep: number;
  readonly iteration: number;
  readonly mirrors: number;
  readonly frame: number;
  readonly storedNumbers: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export function fewhaCost(geometry: Geometry, grids: readonly LayerGrid[], options: CostOptions): FrameCost {
  const { iterations, coarseScales, transformFlops = TRANSFORM_FLOPS, isParallel = false } = options;
  const { sensors, targets, corners } = geometry;
  const together = (values: readonly number[]): number => (isParallel ? Math.max(...values) : sum(values));
  const sizes = grids.map(({ rows, columns }) => rows * columns);
  const points = together(sizes);
  const transform = (transformFlops + 1) * points;

  // The first of an interpolation's two passes covers only the rows of the layer that the beam meets. The ground needs none.
  const interpolations = (nodes: number, pitchOn: (grid: LayerGrid) => number, perRow: number): number =>
    nodes ** 2 * sum(grids.slice(1).map((grid) => 5 + (perRow * pitchOn(grid)) / grid.pitch));
  const toStars = (perRow: number): number =>
    together(
      sensors.map((star) => interpolations(star.size + 1, ({ layer }) => coneFactor(star, layer) * star.pitch, perRow)),
    );
  const gradients = together(sensors.map(({ size }) => 6 * size ** 2 + 2 * size));
  const noise = together(sensors.map(({ size, range }) => (range < Infinity ? 14 : 2) * size ** 2));

  const rightHandSide = noise + gradients + toStars(5) + transform;
  const product = transform + toStars(3) + gradients + rightHandSide + points;
  const coarseEntries = coarseScales > 0 ? 16 ** coarseScales : 0;
  const coarseSolve = coarseEntries / (isParallel ? grids.length : 1);
  const coarseUpdate = (transformFlops + 1) * sizes[0] + gradients + rightHandSide + points;
  const coarseStep = coarseScales > 0 ? coarseSolve + coarseUpdate : 0;
  // The preconditioner, and nine operations on vectors.
  const iteration = product + 10 * points;
  const mirrors = transform + together(targets.map(() => interpolations(corners.size, () => corners.pitch, 3)));
  const subapertures = sum(sensors.map(({ size }) => size ** 2));
  return {
    rightHandSide,
    coarseStep,
    iteration,
    mirrors,
    frame: rightHandSide + coarseStep + iterations * iteration + mirrors,
    storedNumbers: STORED.point * sum(sizes) + STORED.subaperture * subapertures + coarseEntries,
  };
}
