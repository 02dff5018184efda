import type { Kernels } from "@ao/simd/internal";
import { filterBank, type FilterPair } from "../filter-bank.js";
import { folding, type SparseRows } from "../folding.js";
import type { Step } from "../layout.js";
import type { FftKernels } from "./kernels.js";

/** Makes the tables for a step in the kernels' memory, and returns the pointer that `runStep` takes. */
export function uploadStep({ exports, upload }: Kernels<FftKernels>, step: Step, single: boolean): number {
  const integers = (values: Int32Array): number => upload(Int32Array, values);
  const floats = (values: Float64Array): number =>
    single ? upload(Float32Array, values) : upload(Float64Array, values);

  if (step.kind === "wavelet") {
    const { starts, length, tapCount, analysis, synthesis } = filterBank(step);
    const pair = ({ reads, taps, writes }: FilterPair): number =>
      exports.filterPair(integers(reads), floats(taps), integers(writes));
    return exports.planFilterBank(starts.length, integers(starts), length, tapCount, pair(analysis), pair(synthesis));
  }
  const { before, length, after } = step;
  if (!("type" in step)) {
    const { forwardScale, inverseScale } = step;
    return exports.planFourier(single, step.kind === "real", before, length, after, forwardScale, inverseScale);
  }
  const rows = ({ count, terms, indices, weights }: SparseRows): number =>
    exports.sparseRows(count, terms, integers(indices), floats(weights));
  const direction = (inverse: boolean): [number, number] => {
    const { fold, unfold } = folding(step, inverse);
    return [rows(fold), rows(unfold)];
  };
  return exports.planFolded(single, before, length, after, ...direction(false), ...direction(true));
}
