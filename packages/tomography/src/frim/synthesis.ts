import type { Geometry } from "@ao/optics/internal";
import { fractalTable, fractalWeights } from "@ao/priors/internal";
import { patchTable, pointCount, toEven } from "../layered/grids.js";
import { DOUBLE, type KernelOperator } from "../layered/kernels.js";
import type { FrimKernels } from "./kernels.js";
import type { FractalModel } from "./model.js";

/** S, which is K on each layer: from the generators, as [layer, y, x] and perhaps one spare, to the layers' grids. */
export function fractalSynthesis(
  { exports, upload }: FrimKernels,
  { turbulence }: Geometry,
  { grids, scales, side, starts }: FractalModel,
  priorWeight: number,
): KernelOperator {
  const squares = grids.flatMap(({ layer, pitch, columns }, l) => {
    const share = layer.fraction / priorWeight;
    const structureFunction = (distance: number): number => share * turbulence.structureFunction(distance);
    const weights = fractalWeights({
      scales,
      spacing: pitch,
      structureFunction,
      variance: share * turbulence.variance,
    });
    return [DOUBLE * (starts[l][1] * columns + starts[l][0]), upload(Float64Array, fractalTable(weights))];
  });
  const patches = upload(Int32Array, patchTable(grids));
  const job = exports.createFractalSynthesis(grids.length, scales, patches, upload(Int32Array, squares));
  return {
    rows: pointCount(grids),
    columns: toEven(grids.length * side * side),
    apply: (generators, layers) => exports.refineLayers(job, generators, layers),
    applyAdjoint: (layers, generators) => exports.gatherLayers(job, layers, generators),
  };
}
