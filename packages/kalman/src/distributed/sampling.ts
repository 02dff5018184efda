import { InputError } from "@ao/core";
import { rounded } from "@ao/core/internal";
import { fftFrequencies } from "@ao/fft";
import type { FrequencyResponse } from "./api.js";
import type { Extent } from "./layout.js";

/** Fills `out` with a matrix at the frequency that has these indices, for a row of at most half the grid's. */
export type Sampler = (row: number, column: number, out: Float64Array) => void;

/** An axis's frequencies in cycles per cell, in the FFT's order, with Nyquist's at +½. */
export function frequenciesOf(length: number): Float64Array {
  return fftFrequencies(length).map((frequency, index) => (2 * index === length ? 0.5 : frequency));
}

export function describeFrequency(fx: number, fy: number): string {
  return `at the frequency (${rounded(fx)}, ${rounded(fy)})`;
}

/**
 * Samples a function so that it maps real fields to real fields. A grid cannot tell −½ from ½, and on the rows at 0
 * and ½ the values at fx and −fx must be conjugates, so each frequency takes the mean over all that it stands for.
 */
export function samplerOf(
  name: string,
  response: FrequencyResponse,
  shape: Extent,
  length: number,
  isComplex = true,
): Sampler {
  const [alongY, alongX] = shape.map(frequenciesOf);
  const values = new Float64Array(length);

  function add(fx: number, fy: number, weight: number, isConjugate: boolean, out: Float64Array): void {
    response(fx, fy, values.fill(0));
    const oddWeight = isConjugate && isComplex ? -weight : weight;
    for (let i = 0; i < length; i++) {
      const value = values[i];
      if (!Number.isFinite(value)) {
        throw new InputError(
          `${name} gives ${value} at index ${i} ${describeFrequency(fx, fy)}, expected finite values.`,
        );
      }
      out[i] += (i & 1 ? oddWeight : weight) * value;
    }
  }

  return (row, column, out) => {
    const fx = alongX[column];
    const fy = alongY[row];
    const isNyquist = fx === 0.5;
    const isOwnMirror = fy === 0 || fy === 0.5;
    const weight = (isNyquist ? 0.5 : 1) * (isOwnMirror ? 0.5 : 1);
    out.fill(0);
    add(fx, fy, weight, false, out);
    if (isOwnMirror) add(0 - fx, fy, weight, true, out);
    if (isNyquist) add(-fx, fy, weight, false, out);
    if (isNyquist && isOwnMirror) add(fx, fy, weight, true, out);
  };
}
