import type { FloatArray } from "@ao/core";
import { filterBank } from "../filter-bank.js";
import type { WaveletStep } from "../layout.js";

/** One level of a wavelet transform along one axis. */
export function filterBankStep(step: WaveletStep): (data: FloatArray, inverse: boolean) => void {
  const { starts, length, tapCount, analysis, synthesis } = filterBank(step);
  const line = new Float64Array(analysis.reads.length);
  return (data, inverse) => {
    const { reads, taps, writes } = inverse ? synthesis : analysis;
    for (let index = 0; index < starts.length; index++) {
      const start = starts[index];
      for (let i = 0; i < line.length; i++) line[i] = data[start + reads[i]];
      for (let i = 0; i < length; i += 2) {
        let first = 0;
        let second = 0;
        for (let q = 0; q < tapCount; q++) {
          first += taps[2 * q] * line[i + q];
          second += taps[2 * q + 1] * line[i + q];
        }
        data[start + writes[i]] = first;
        data[start + writes[i + 1]] = second;
      }
    }
  };
}
