// The ground layer multi-scale step of Yudytskiy et al. (2014), Algorithm 3.1: a direct solve for the ground layer's
// coarsest coefficients. Only that layer is propagated, since the engine forms the whole residual afterwards anyway.
import { cholesky } from "@ao/linalg";
import type { Solver } from "../layered/equations.js";
import { chain, DOUBLE, type LayeredKernels, newVector } from "../layered/kernels.js";
import { measurement } from "../layered/model.js";
import type { LayeredOperators } from "../layered/operators.js";
import { type WaveletExports, type WaveletLayer, waveletSynthesis } from "./synthesis.js";

/** R: where the coefficients of the coarsest `scales` lie among a layer's. */
export function coarsePlaces({ rows }: WaveletLayer, scales: number): Int32Array {
  const side = 2 ** scales;
  return Int32Array.from({ length: side * side }, (_, k) => Math.floor(k / side) * rows + (k % side));
}

/**
 * A frame with dropped slopes keeps the factor for all of them. That matrix is the larger, so the step falls short, but
 * still lowers the error.
 */
export function coarseStep(
  kernels: LayeredKernels<WaveletExports>,
  { model, layers, W }: LayeredOperators,
  ground: WaveletLayer,
  scales: number,
): NonNullable<Solver["coarseStep"]> {
  const H = chain(measurement(kernels, { ...model, grids: [ground] }), layers, waveletSynthesis(kernels, [ground]));
  const places = coarsePlaces(ground, scales);
  const count = places.length;
  const [change, image, seen] = [H.columns, H.columns, H.rows].map((length) => newVector(kernels, length));
  const windowOn = (pointer: number): Float64Array => kernels.view(Float64Array, pointer, H.columns);

  // R M Rᵀ; the paper misprints it as Rᵀ M R.
  const matrix = new Float64Array(count * count);
  places.forEach((place, row) => {
    windowOn(change).fill(0)[place] = 1;
    H.apply(change, seen);
    W.weigh(seen, seen);
    H.applyAdjoint(seen, image);
    const column = windowOn(image);
    for (let k = 0; k < count; k++) matrix[row * count + k] = column[places[k]];
    matrix[row * count + row] += 1;
  });
  const factor = cholesky({ data: matrix, shape: [count, count] }, { threads: kernels.threads });
  const coarse = new Float64Array(count);

  // The memory may grow until the first frame.
  let windows: { u: Float64Array; v: Float64Array; gradient: Float64Array } | undefined;
  return (solution, predicted, weighted) => {
    const { u, v, gradient } = (windows ??= { u: windowOn(solution), v: windowOn(change), gradient: windowOn(image) });
    H.applyAdjoint(weighted, image);
    for (let k = 0; k < count; k++) coarse[k] = gradient[places[k]] - u[places[k]];
    factor.solve(coarse, coarse);
    for (let k = 0; k < count; k++) {
      u[places[k]] += coarse[k];
      v[places[k]] = -coarse[k];
    }
    H.apply(change, seen);
    kernels.exports.subtract(predicted, seen, DOUBLE * H.rows);
  };
}
