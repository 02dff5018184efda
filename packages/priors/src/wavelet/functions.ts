// Periodic Daubechies-3 wavelets along one axis, with a lifting step: before a level is refined, its details gain
// `lift` times the second differences of its smooth part.
import { waveletFilter } from "@ao/fft";

/** For each scale j, its first scaling function and its first wavelet. The others are these, moved by size / 2^j. */
export type FirstFunctions = readonly (readonly Float64Array[])[];

function addSecondDifferences(to: Float64Array, factor: number, from: Float64Array): void {
  const last = from.length - 1;
  for (let k = 0; k <= last; k++) to[k] += factor * (from[(k - 1) & last] - 2 * from[k] + from[(k + 1) & last]);
}

/** The functions that coefficients multiply, or their duals, whose products with a field are its coefficients. */
export function firstFunctions(size: number, lift: number, isDual = false): FirstFunctions {
  const taps = waveletFilter("db3");
  function refined(smooth: Float64Array, details: Float64Array): Float64Array {
    if (isDual) addSecondDifferences(smooth, -lift, details);
    else addSecondDifferences(details, lift, smooth);
    const finer = new Float64Array(2 * smooth.length);
    for (let k = 0; k < smooth.length; k++) {
      for (let q = 0; q < 6; q++)
        finer[(2 * k + q - 2) & (finer.length - 1)] +=
          taps[q] * smooth[k] + (q % 2 ? -1 : 1) * taps[5 - q] * details[k];
    }
    return finer.length < size ? refined(finer, new Float64Array(finer.length)) : finer;
  }
  return Array.from({ length: Math.log2(size) }, (_, scale) =>
    [0, 1].map((kind) => {
      const parts = [0, 1].map(() => new Float64Array(2 ** scale));
      parts[kind][0] = 1;
      return refined(parts[0], parts[1]);
    }),
  );
}

/** All of a scale's scaling functions, and then its wavelets. */
export function functionsAt(functions: FirstFunctions, scale: number): Float64Array[] {
  return functions[scale].flatMap((first) =>
    Array.from({ length: 2 ** scale }, (_, k) => {
      const shift = (k * first.length) / 2 ** scale;
      const moved = new Float64Array(first.length);
      moved.set(first.subarray(0, first.length - shift), shift);
      moved.set(first.subarray(first.length - shift));
      return moved;
    }),
  );
}

/** Where a scale's coefficients start in a row. Two scaling functions make a coefficient only on the coarsest scale. */
export const firstColumn = (scale: number, row: number): number => (scale > 0 && row < 2 ** scale ? 2 ** scale : 0);
