// A Hermitian matrix is stored as one real matrix: its real part, which is symmetric, plus its imaginary part, which is
// antisymmetric. The trace of a product of two is then the scalar product of what is stored.
import type { ComplexMatrix } from "../../completion/complex-matrix.js";

export function unpack(stored: Float64Array, start: number, { re, im, rows }: ComplexMatrix): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < rows; j++) {
      const entry = stored[start + i * rows + j];
      const opposite = stored[start + j * rows + i];
      re[i * rows + j] = (entry + opposite) / 2;
      im[i * rows + j] = (entry - opposite) / 2;
    }
  }
}

export function pack({ re, im }: ComplexMatrix, stored: Float64Array, start: number): void {
  for (let i = 0; i < re.length; i++) stored[start + i] = re[i] + im[i];
}

/** Adds factor · a bᴴ to each stored matrix, for interleaved vectors of `size` entries, one after another. */
export function addOuterProducts(
  stored: Float64Array,
  factor: number,
  a: Float64Array,
  b: Float64Array,
  size: number,
): void {
  for (let first = 0, at = 0; first < a.length; first += 2 * size) {
    for (let i = first; i < first + 2 * size; i += 2) {
      const sum = factor * (a[i + 1] + a[i]);
      const difference = factor * (a[i + 1] - a[i]);
      for (let j = first; j < first + 2 * size; j += 2) stored[at++] += sum * b[j] + difference * b[j + 1];
    }
  }
}

/** Of a positive definite matrix, which the elimination overwrites. */
export function logDeterminant({ re, im, rows: n }: ComplexMatrix): number {
  let sum = 0;
  for (let k = 0; k < n; k++) {
    const pivot = re[k * n + k];
    sum += Math.log(pivot);
    for (let i = k + 1; i < n; i++) {
      const factorRe = re[i * n + k] / pivot;
      const factorIm = im[i * n + k] / pivot;
      for (let j = k + 1; j <= i; j++) {
        re[i * n + j] -= factorRe * re[j * n + k] + factorIm * im[j * n + k];
        im[i * n + j] -= factorIm * re[j * n + k] - factorRe * im[j * n + k];
      }
    }
  }
  return sum;
}
