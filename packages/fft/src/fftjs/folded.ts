import type { FloatArray } from "@ao/core";
import { folding, type SparseRows } from "../folding.js";
import type { TrigonometricStep } from "../layout.js";
import { lineFft } from "./line.js";

function multiply({ count, terms, indices, weights }: SparseRows, x: Float64Array, out: Float64Array): void {
  for (let row = 0, at = 0; row < count; row++) {
    let total = 0;
    for (let term = 0; term < terms; term++, at++) total += weights[at] * x[indices[at]];
    out[row] = total;
  }
}

/** A cosine or sine transform along one axis. */
export function foldedStep(step: TrigonometricStep): (data: FloatArray, inverse: boolean) => void {
  const { before, length, after } = step;
  const forward = folding(step, false);
  const fft = lineFft(forward.fold.count / 2);
  const backward = folding(step, true);
  const line = new Float64Array(length);
  return (data, inverse) => {
    const { fold, unfold } = inverse ? backward : forward;
    for (let block = 0; block < before; block++) {
      for (let start = block * length * after, end = start + after; start < end; start++) {
        for (let i = 0; i < length; i++) line[i] = data[start + i * after];
        multiply(fold, line, fft.input);
        multiply(unfold, fft.run(), line);
        for (let i = 0; i < length; i++) data[start + i * after] = line[i];
      }
    }
  };
}
