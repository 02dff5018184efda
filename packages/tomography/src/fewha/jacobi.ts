// The preconditioner of Yudytskiy et al. (2014), Eq. 15: the equations' diagonal, with a floor under the prior's part.
import { concatenated } from "@ao/core/internal";
import type { SensorGeometry } from "@ao/optics/internal";
import { firstFunctions } from "@ao/priors/internal";
import { newVector } from "../layered/kernels.js";
import type { LayeredOperators } from "../layered/operators.js";
import { slopesOf } from "../layered/preconditioner.js";
import { addSensorDiagonal } from "./diagonal.js";
import type { WaveletLayer } from "./synthesis.js";
import { weightMaps } from "./weight-maps.js";

/** A low-order sensor's subaperture is no product of two intervals, but it has few: each row of √W H is squared. */
function addSquaredRows(diagonal: Float64Array, { kernels, H, W }: LayeredOperators, indices: readonly number[]): void {
  const top = kernels.exports.mark();
  const [slopes, row] = [H.rows, H.columns].map((length) => newVector(kernels, length));
  for (const index of indices) {
    const weighted = kernels.view(Float64Array, slopes, H.rows);
    weighted.fill(0)[index] = 1;
    W.applyRoot(weighted);
    H.applyAdjoint(slopes, row);
    kernels.view(Float64Array, row, H.columns).forEach((entry, i) => (diagonal[i] += entry ** 2));
  }
  kernels.exports.release(top);
}

/** diag(Hᵀ W H), where only these sensors have weight. */
export function dataDiagonal(
  operators: LayeredOperators,
  layers: readonly WaveletLayer[],
  sensors: readonly SensorGeometry[],
): Float64Array {
  const { lattices, taps } = operators.model;
  const parts = layers.map(({ rows, lift }) => ({
    sums: new Float64Array(rows ** 2),
    functions: firstFunctions(rows, lift),
  }));
  for (const lattice of lattices.filter(({ sensor }) => sensors.includes(sensor) && !sensor.isLowOrder)) {
    const maps = weightMaps(lattice.sensor);
    parts.forEach(({ sums, functions }, l) => addSensorDiagonal(sums, functions, layers[l], lattice, maps, taps));
  }
  const diagonal = concatenated(
    // Taking the modes out of a sum can leave a rounding error below zero.
    parts.map(({ sums }, l) => layers[l].variances.map((variance, i) => variance * Math.max(sums[i], 0))),
  );
  addSquaredRows(diagonal, operators, slopesOf(sensors.filter(({ isLowOrder }) => isLowOrder)));
  return diagonal;
}

/** The prior's part, which is 1 but for the floor: its value on the scale J − `depth` of each layer. */
export function flooredPrior(layers: readonly WaveletLayer[], depth: number): Float64Array {
  return concatenated(
    layers.map(({ rows, variances }) => {
      const count = Math.max(rows >> depth, 1);
      // The middle of the scale's first band, whose wavelet is the furthest from wrapping.
      const floor = variances[(count >> 1) * rows + count + (count >> 1)];
      return variances.map((variance) => Math.max(variance / floor, 1));
    }),
  );
}
