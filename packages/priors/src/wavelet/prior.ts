import { addScaled, checkChoice, checkOptions, checkPositive } from "@ao/core/internal";
import type { MultiscalePrior, Varying } from "../api.js";
import { DOUBLE, loadKernels } from "../kernels.js";
import { dyadicGrid, type InPlaceRoot, multiscalePrior } from "../multiscale.js";
import type { Grid } from "../stationary/api.js";
import type { VonKarmanOptions } from "../von-karman.js";
import { firstColumn, firstFunctions, functionsAt } from "./functions.js";
import { waveletTable } from "./lattice.js";
import { WAVELET_RULES } from "./rules.js";

/** The options of {@link waveletPrior}. */
export interface WaveletPriorOptions extends VonKarmanOptions {
  /**
   * `"fitted"`, the default, smooths the wavelets and gives each coefficient its exact variance. `"paper"` has the
   * orthogonal wavelets, and a formula for each scale's variance.
   */
  rule?: "fitted" | "paper";
  /** α, the factor on the precision. By default it is 1, or 0.35 with the paper's rule. */
  weight?: number;
  /** In metres; 0 by default. */
  mean?: Varying;
}

/** S = Wᵀ Σ but for the lifting, where Σ holds the coefficients' standard deviations. */
function waveletRoot(side: number, variances: Float64Array, lift: number): InPlaceRoot {
  const { exports, upload, view } = loadKernels();
  const size = side * side;
  const table = upload(Float64Array, waveletTable());
  const [field, spectrum] = [0, 1].map(() => exports.allocate(DOUBLE * size));
  const scratch = exports.allocate(exports.waveletScratchBytes(side));
  const [values, coefficients] = [field, spectrum].map((pointer) => view(Float64Array, pointer, size));
  const deviations = variances.map(Math.sqrt);
  const inverses = deviations.map((deviation) => 1 / deviation);
  const synthesis = (factors: Float64Array, isDual: boolean) => () => {
    for (let i = 0; i < size; i++) coefficients[i] = factors[i] * values[i];
    exports.waveletSynthesis(table, side, spectrum, field, scratch, lift, isDual);
  };
  const analysis = (factors: Float64Array, isDual: boolean) => () => {
    exports.waveletAnalysis(table, side, field, spectrum, scratch, lift, isDual);
    for (let i = 0; i < size; i++) values[i] = factors[i] * coefficients[i];
  };
  return {
    values,
    root: synthesis(deviations, false),
    transpose: analysis(deviations, false),
    inverse: analysis(inverses, true),
    inverseTranspose: synthesis(inverses, true),
  };
}

/** The sum of each coefficient's variance times the square of its function, which is a product of two axes'. */
function pointVariances(side: number, variances: Float64Array, lift: number): Float64Array {
  const sums = new Float64Array(side * side);
  const functions = firstFunctions(side, lift);
  functions.forEach((_, scale) => {
    const squares = functionsAt(functions, scale).map((values) => values.map((value) => value * value));
    squares.forEach((down, row) => {
      const line = new Float64Array(side);
      for (let column = firstColumn(scale, row); column < squares.length; column++)
        addScaled(line, variances[row * side + column], squares[column]);
      down.forEach((square, y) => square !== 0 && addScaled(sums.subarray(y * side, (y + 1) * side), square, line));
    });
  });
  return sums;
}

/**
 * Von Kármán turbulence as independent coefficients of periodic Daubechies-3 wavelets (Yudytskiy, Helin and Ramlau
 * 2014). The field is optical path in metres, on a square of 2^J nodes a side whose spacing is in metres.
 */
export function waveletPrior(grid: Omit<Grid, "periodic">, options: WaveletPriorOptions): MultiscalePrior {
  const square = dyadicGrid(grid, 0);
  checkOptions(options, ["r0", "outerScale", "rule", "weight", "mean"]);
  const { r0, outerScale, rule: name = "fitted", mean = 0 } = options;
  checkChoice("rule", name, ["fitted", "paper"]);
  const rule = WAVELET_RULES[name];
  const { weight = rule.weight } = options;
  checkPositive("weight", weight);
  const [side, spacing] = [square.counts[0], square.spacing[0]];
  const variances = rule.variances(side, spacing, { r0, outerScale }).map((variance) => variance / weight);
  for (const variance of variances) checkPositive("A coefficient's variance", variance);
  const root = waveletRoot(side, variances, rule.lift);
  return multiscalePrior(square, mean, root, () => pointVariances(side, variances, rule.lift));
}
