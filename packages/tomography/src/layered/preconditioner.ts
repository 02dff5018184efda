// Fine sensors go in the Fourier blocks. A coarse one is nothing like a convolution but has few slopes, so each of those
// is added exactly, by the formula of Sherman and Morrison.
import { dot, scaleInPlace } from "@ao/core/internal";
import type { Geometry, SensorGeometry } from "@ao/optics/internal";
import { DOUBLE, newVector, type Product } from "./kernels.js";
import type { LayeredOperators } from "./operators.js";

/** An approximate inverse of the equations: a product, or the pointer to a diagonal, which is faster. */
export type Preconditioner = Product | { readonly diagonal: number };

/** Each slope that is added exactly costs a vector, read twice an iteration. */
const MOST_EXACT_SLOPES = 48;
const COARSE_SIZE = 4;

/** The sensors whose slopes are added exactly: the coarsest, as far as they fit. */
export function coarseSensors({ sensors }: Geometry): SensorGeometry[] {
  let count = 0;
  return sensors
    .filter(({ size, isLowOrder }) => isLowOrder || size <= COARSE_SIZE)
    .sort((a, b) => a.size - b.size)
    .filter(({ valid }) => (count += 2 * valid.length) <= MOST_EXACT_SLOPES);
}

export const slopesOf = (sensors: readonly SensorGeometry[]): number[] =>
  sensors.flatMap(({ packedStart, valid }) => Array.from({ length: 2 * valid.length }, (_, i) => packedStart + i));

/** (M⁻¹ + Hᵀ W H)⁻¹, where only these packed slopes have weight. They must be all of their sensors'. */
export function withExactSlopes(
  { kernels, H, W }: LayeredOperators,
  M: Preconditioner,
  indices: readonly number[],
): Preconditioner {
  if (indices.length === 0) return M;
  const { exports, view } = kernels;
  const bytes = DOUBLE * H.columns;
  const vectors = newVector(kernels, indices.length * H.columns);
  let count = 0;
  const updated: Product = (from, to) => {
    if (typeof M === "function") M(from, to);
    else exports.multiplyEach(to, M.diagonal, from, bytes);
    exports.subtractOuterProducts(to, vectors, count, from, bytes);
  };

  const top = exports.mark();
  const [slopes, row] = [H.rows, H.columns].map((length) => newVector(kernels, length));
  const weighted = view(Float64Array, slopes, H.rows);
  for (const index of indices) {
    weighted.fill(0)[index] = 1;
    W.applyRoot(weighted);
    H.applyAdjoint(slopes, row);
    updated(row, vectors + count * bytes);
    const vector = view(Float64Array, vectors + count++ * bytes, H.columns);
    scaleInPlace(vector, (1 + dot(vector, view(Float64Array, row, H.columns))) ** -0.5);
  }
  exports.release(top);
  return updated;
}
