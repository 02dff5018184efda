import { InputError } from "@ao/core";
import { checkFunction, checkOptions, checkPositive } from "@ao/core/internal";
import type { MultiscalePrior, Varying } from "../api.js";
import { DOUBLE, type FractalKernel, loadKernels } from "../kernels.js";
import { dyadicGrid, type InPlaceRoot, multiscalePrior } from "../multiscale.js";
import type { Grid } from "../stationary/api.js";
import { kolmogorov, vonKarman } from "../von-karman.js";
import { type FractalModel, fractalTable, fractalWeights } from "./weights.js";

/** The options of {@link fractalPrior}: turbulence by `r0`, or any field by `structureFunction`. */
export interface FractalPriorOptions {
  /** Fried's parameter at 500 nm, in metres. The field is then optical path in metres, on a grid in metres. */
  r0?: number;
  /** With `r0`, von Kármán's outer scale in metres. Without it the turbulence is Kolmogorov's. */
  outerScale?: number;
  /** The mean square difference of two values that are `distance` apart, in the unit of the grid's spacing. */
  structureFunction?: (distance: number) => number;
  /** The variance at a point, unless `outerScale` fixes it. By default, opposite corners are uncorrelated. */
  variance?: number;
  /** 0 by default. */
  mean?: Varying;
}

/** A column of K reaches less than three of its scale's steps each way, so columns this far apart do not overlap. */
const DISJOINT_STEPS = 6;

function statisticsOf(options: FractalPriorOptions): Pick<FractalModel, "structureFunction" | "variance"> {
  const { r0, outerScale, structureFunction, variance } = options;
  if (variance !== undefined) checkPositive("variance", variance);
  if (structureFunction !== undefined) {
    checkFunction("structureFunction", structureFunction);
    if (r0 === undefined && outerScale === undefined) return { structureFunction, variance };
    throw new InputError("structureFunction is given with r0 or outerScale, expected only one kind of statistics.");
  }
  if (r0 === undefined) throw new InputError("The options have neither r0 nor structureFunction, expected one.");
  if (outerScale === undefined) return { structureFunction: kolmogorov(r0), variance };
  if (variance === undefined) return vonKarman({ r0, outerScale });
  throw new InputError("variance is given with outerScale, which fixes it; expected only one of them.");
}

export function fractalRoot(model: FractalModel): InPlaceRoot {
  const { exports, upload, view } = loadKernels();
  const { scales } = model;
  const side = 2 ** scales + 1;
  const table = upload(Float64Array, fractalTable(fractalWeights(model)));
  const pointer = exports.allocate(DOUBLE * side * side);
  const step = (kernel: FractalKernel) => () => kernel(table, scales, pointer, DOUBLE * side);
  return {
    values: view(Float64Array, pointer, side * side),
    root: step(exports.fractalRoot),
    transpose: step(exports.fractalTranspose),
    inverse: step(exports.fractalInverse),
    inverseTranspose: step(exports.fractalInverseTranspose),
  };
}

/** The diagonal of K Kᵀ, from at most 27 products a scale, each of which holds many columns. */
function pointVariances({ values, root }: InPlaceRoot, side: number): Float64Array {
  const sums = new Float64Array(values.length);
  for (let step = side - 1; step >= 1; step /= 2) {
    const period = DISJOINT_STEPS * step;
    for (let top = 0; top < Math.min(period, side); top += step) {
      for (let left = 0; left < Math.min(period, side); left += step) {
        const isCoarser = step < side - 1 && top % (2 * step) === 0 && left % (2 * step) === 0;
        if (isCoarser) continue;
        values.fill(0);
        for (let y = top; y < side; y += period) for (let x = left; x < side; x += period) values[y * side + x] = 1;
        root();
        for (let i = 0; i < sums.length; i++) sums[i] += values[i] * values[i];
      }
    }
  }
  return sums;
}

/**
 * The fractal approximation of a stationary field (Thiébaut and Tallon 2010), on a square of 2^p + 1 nodes a side.
 * Its root K refines the four corners by midpoints; K, its inverse and their transposes take six operations a node.
 */
export function fractalPrior(grid: Omit<Grid, "periodic">, options: FractalPriorOptions): MultiscalePrior {
  const square = dyadicGrid(grid, 1);
  checkOptions(options, ["r0", "outerScale", "structureFunction", "variance", "mean"]);
  const { structureFunction, variance } = statisticsOf(options);
  const K = fractalRoot({ scales: square.scales, spacing: square.spacing[0], structureFunction, variance });
  return multiscalePrior(square, options.mean ?? 0, K, () => pointVariances(K, square.counts[0]));
}
