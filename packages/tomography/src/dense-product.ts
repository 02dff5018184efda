import type { FloatArray, NdArray, OperatorWithAdjoint } from "@ao/core";
import { scaleInPlace } from "@ao/core/internal";
import { instantiate } from "@ao/simd/internal";
import { binary } from "./kernels.generated.js";

interface Exports {
  negatedProduct(a: number, rows: number, columns: number, isAdjoint: boolean, x: number, y: number): void;
}

/** A matrix as an operator that runs in SIMD, on a copy of its own. Threads do not change its results. */
export function denseProduct({ data, shape: [rows, columns] }: NdArray, threads: number): OperatorWithAdjoint {
  const { exports, upload, view } = instantiate<Exports>(binary, { threads });
  const matrix = upload(Float64Array, data);
  const [left, right] = [rows, columns].map((length) => exports.allocate(8 * length));
  // A product takes a little scratch, which must not grow the memory under the views.
  exports.release(exports.reserve(1024));
  // The kernel subtracts its product.
  scaleInPlace(view(Float64Array, matrix, rows * columns), -1);
  const [onLeft, onRight] = [view(Float64Array, left, rows), view(Float64Array, right, columns)];
  return {
    rows,
    columns,
    apply(x: FloatArray, out: FloatArray) {
      onRight.set(x);
      exports.negatedProduct(matrix, rows, columns, false, right, left);
      out.set(onLeft);
    },
    applyAdjoint(y: FloatArray, out: FloatArray) {
      onLeft.set(y);
      exports.negatedProduct(matrix, rows, columns, true, left, right);
      out.set(onRight);
    },
  };
}
