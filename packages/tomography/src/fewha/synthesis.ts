// The wavelet prior of Yudytskiy et al. (2014), §2.C. The unknowns are u = √(α D) c, so that Eq. 14 becomes the layered
// equations, I + Hᵀ W H. That changes neither the solution nor any iterate.
import type { Geometry } from "@ao/optics/internal";
import { vonKarman } from "@ao/priors";
import { type WaveletRule, waveletTable } from "@ao/priors/internal";
import { type LayerGrid, pointCount } from "../layered/grids.js";
import { DOUBLE, type JobProduct, type KernelOperator, type LayeredKernels } from "../layered/kernels.js";

/** What assembly/fewha/index.ts exports. */
export interface WaveletExports {
  createWavelets(layers: number, squares: number, filter: number, lift: number, largestSize: number): number;
  expandWavelets: JobProduct;
  expandWaveletsAdjoint: JobProduct;
}

/** A layer's square grid with its prior. */
export interface WaveletLayer extends LayerGrid {
  /** Of each coefficient of W b, in m²: 1 / δ² α D. */
  readonly variances: Float64Array;
  /** The rule's, and so the same for every layer. */
  readonly lift: number;
}

export function withPrior(geometry: Geometry, grid: LayerGrid, rule: WaveletRule, weight: number): WaveletLayer {
  const unit = { r0: 1, outerScale: geometry.outerScale };
  const strength = (grid.layer.fraction * geometry.turbulence.variance) / vonKarman(unit).variance;
  const variances = rule.variances(grid.rows, grid.pitch, unit).map((variance) => (strength * variance) / weight);
  return { ...grid, variances, lift: rule.lift };
}

/** S, from the unknowns to these layers' grids. */
export function waveletSynthesis(
  { exports, upload }: LayeredKernels<WaveletExports>,
  layers: readonly WaveletLayer[],
): KernelOperator {
  const squares = layers.flatMap((layer, l) => [
    DOUBLE * pointCount(layers.slice(0, l)),
    layer.rows,
    upload(Float64Array, layer.variances.map(Math.sqrt)),
  ]);
  const job = exports.createWavelets(
    layers.length,
    upload(Int32Array, squares),
    upload(Float64Array, waveletTable()),
    layers[0].lift,
    Math.max(...layers.map(({ rows }) => rows)),
  );
  return {
    rows: pointCount(layers),
    columns: pointCount(layers),
    apply: (unknowns, grids) => exports.expandWavelets(job, unknowns, grids),
    applyAdjoint: (grids, unknowns) => exports.expandWaveletsAdjoint(job, grids, unknowns),
  };
}
