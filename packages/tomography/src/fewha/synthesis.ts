// The wavelet prior of Yudytskiy et al. (2014), §2.C. The unknowns are u = √(α D) c, so that Eq. 14 becomes the layered
// equations, I + Hᵀ W H. That changes neither the solution nor any iterate.
import type { Geometry } from "@ao/optics/internal";
import { vonKarman } from "@ao/priors";
import { scalePrecisions, waveletTable } from "@ao/priors/internal";
import { type LayerGrid, pointCount } from "../layered/grids.js";
import { DOUBLE, type JobProduct, type KernelOperator, type LayeredKernels } from "../layered/kernels.js";

/** What assembly/fewha/index.ts exports. */
export interface WaveletExports {
  createWavelets(layers: number, squares: number, filter: number, largestSize: number): number;
  expandWavelets: JobProduct;
  expandWaveletsAdjoint: JobProduct;
}

/** A layer's square grid with its prior. */
export interface WaveletLayer extends LayerGrid {
  /** α D at each scale, from the coarsest, in m⁻⁴. */
  readonly precisions: Float64Array;
}

export function withPrior({ turbulence, outerScale }: Geometry, grid: LayerGrid, weight: number): WaveletLayer {
  const unit = { r0: 1, outerScale };
  const strength = (grid.layer.fraction * turbulence.variance) / vonKarman(unit).variance;
  const precisions = scalePrecisions(grid.rows, grid.pitch, unit).map((precision) => (weight * precision) / strength);
  return { ...grid, precisions };
}

/** At each scale, what multiplies an unknown before the orthogonal transform: 1 / δ √(α D). */
export const gainsOf = ({ precisions, pitch }: WaveletLayer): Float64Array =>
  precisions.map((precision) => 1 / (pitch * Math.sqrt(precision)));

/** S, from the unknowns to these layers' grids. */
export function waveletSynthesis(
  { exports, upload }: LayeredKernels<WaveletExports>,
  layers: readonly WaveletLayer[],
): KernelOperator {
  const squares = layers.flatMap((layer, l) => [
    DOUBLE * pointCount(layers.slice(0, l)),
    layer.rows,
    upload(Float64Array, gainsOf(layer)),
  ]);
  const job = exports.createWavelets(
    layers.length,
    upload(Int32Array, squares),
    upload(Float64Array, waveletTable()),
    Math.max(...layers.map(({ rows }) => rows)),
  );
  return {
    rows: pointCount(layers),
    columns: pointCount(layers),
    apply: (unknowns, grids) => exports.expandWavelets(job, unknowns, grids),
    applyAdjoint: (grids, unknowns) => exports.expandWaveletsAdjoint(job, grids, unknowns),
  };
}
