import { checkOptions, checkPositive } from "@ao/core/internal";
import { waveletTransform } from "@ao/fft";
import type { MultiscalePrior, Varying } from "../api.js";
import { DOUBLE, loadKernels } from "../kernels.js";
import { dyadicGrid, type InPlaceRoot, multiscalePrior } from "../multiscale.js";
import type { Grid } from "../stationary/api.js";
import type { VonKarmanOptions } from "../von-karman.js";
import { waveletTable } from "./lattice.js";
import { scalePrecisions, spreadOverScales, WAVELET_WEIGHT } from "./scales.js";

/** The options of {@link waveletPrior}. */
export interface WaveletPriorOptions extends VonKarmanOptions {
  /** α, the factor on the precision; 0.35 by default. */
  weight?: number;
  /** In metres; 0 by default. */
  mean?: Varying;
}

/** S = Wᵀ Σ, where Σ holds the coefficients' standard deviations. */
function waveletRoot(side: number, scaleVariances: Float64Array): InPlaceRoot {
  const { exports, upload, view } = loadKernels();
  const size = side * side;
  const table = upload(Float64Array, waveletTable());
  const [field, spectrum] = [0, 1].map(() => exports.allocate(DOUBLE * size));
  const scratch = exports.allocate(exports.waveletScratchBytes(side));
  const [values, coefficients] = [field, spectrum].map((pointer) => view(Float64Array, pointer, size));
  const deviations = spreadOverScales(scaleVariances.map(Math.sqrt));
  const inverses = deviations.map((deviation) => 1 / deviation);
  const synthesis = (factors: Float64Array) => () => {
    for (let i = 0; i < size; i++) coefficients[i] = factors[i] * values[i];
    exports.waveletSynthesis(table, side, spectrum, field, 1, scratch);
  };
  const analysis = (factors: Float64Array) => () => {
    exports.waveletAnalysis(table, side, field, spectrum, 1, scratch);
    for (let i = 0; i < size; i++) values[i] = factors[i] * coefficients[i];
  };
  return {
    values,
    root: synthesis(deviations),
    transpose: analysis(deviations),
    inverse: analysis(inverses),
    inverseTranspose: synthesis(inverses),
  };
}

/** At each point of a line, the sum of the squares of the `count` scaling functions of one scale. */
function smoothEnergy(side: number, count: number): Float64Array {
  const shape = new Float64Array(side);
  const plan = waveletTransform(side, "db3", { levels: Math.log2(side / count) });
  plan.inverse(new Float64Array(side).fill(1, 0, 1), shape);
  const period = side / count;
  const sums = new Float64Array(period);
  shape.forEach((value, i) => (sums[i % period] += value * value));
  return shape.map((_, i) => sums[i % period]);
}

/** A scale's wavelets project onto the next scale's smooth part less its own, and those projections are separable. */
function pointVariances(side: number, scaleVariances: Float64Array): Float64Array {
  const sums = new Float64Array(side * side);
  scaleVariances.forEach((variance, scale) => {
    const energy = smoothEnergy(side, 2 ** (scale + 1));
    const share = variance - (scaleVariances[scale + 1] ?? 0);
    for (let y = 0; y < side; y++) for (let x = 0; x < side; x++) sums[y * side + x] += share * energy[y] * energy[x];
  });
  return sums;
}

/**
 * Von Kármán turbulence as independent coefficients of periodic Daubechies-3 wavelets (Yudytskiy, Helin and Ramlau
 * 2014). The field is optical path in metres, on a square of 2^J nodes a side whose spacing is in metres.
 */
export function waveletPrior(grid: Omit<Grid, "periodic">, options: WaveletPriorOptions): MultiscalePrior {
  const square = dyadicGrid(grid, 0);
  checkOptions(options, ["r0", "outerScale", "weight", "mean"]);
  const { weight = WAVELET_WEIGHT, mean = 0 } = options;
  checkPositive("weight", weight);
  const [side, spacing] = [square.counts[0], square.spacing[0]];
  const variances = scalePrecisions(side, spacing, options).map((precision) => 1 / (weight * precision * spacing ** 2));
  for (const variance of variances) checkPositive("A scale's variance", variance);
  return multiscalePrior(square, mean, waveletRoot(side, variances), () => pointVariances(side, variances));
}
