// The operators of a layered method, whose unknowns u are white: the layers are S u.
import type { Geometry } from "@ao/optics/internal";
import { checkFits } from "../memory.js";
import { pointCount } from "./grids.js";
import { chain, DOUBLE, type KernelOperator, type LayeredKernels, newVector } from "./kernels.js";
import { type LayeredModel, measurement } from "./model.js";
import { NoisePrecision } from "./noise.js";
import { propagation } from "./propagation.js";

export interface LayeredOperators {
  readonly kernels: LayeredKernels;
  readonly model: LayeredModel;
  /** A vector of the layers' grids, one after another, which every product with H or T overwrites. */
  readonly layers: number;
  /** From the unknowns, whose count is even, to the layers. Its adjoint may overwrite the layers. */
  readonly S: KernelOperator;
  /** From the unknowns to packed slopes. */
  readonly H: KernelOperator;
  /** From the unknowns to the targets' planes. */
  readonly T: KernelOperator;
  readonly W: NoisePrecision;
}

export function layeredOperators(
  kernels: LayeredKernels,
  geometry: Geometry,
  model: LayeredModel,
  S: KernelOperator,
): LayeredOperators {
  const layers = newVector(kernels, S.rows);
  const H = chain(measurement(kernels, model), layers, S);
  const T = chain(propagation(kernels, model.grids, model.targets, model.taps), layers, S);
  return { kernels, model, layers, S, H, T, W: new NoisePrecision(geometry, kernels) };
}

/** Refuses a model whose beams, with this many more float64 values, cannot be held. `arrays` starts the sentence. */
export function checkLayersFit(arrays: string, { lattices, targets }: LayeredModel, values: number): void {
  const planes = pointCount([...lattices.map(({ beam }) => beam), ...targets]);
  checkFits(arrays, DOUBLE * (values + planes), 1, "; use fewer layers or less oversampling");
}
