import { InputError, NumericalError } from "@ao/core";
import { type Csr, diagonalPlaces, modulus, partsOf } from "./compressed.js";

/** Far above the rounding of an assembly or a triple product, on a matrix scaled to entries of about 1. */
const TOLERANCE = 1e-11;

/** The row and column of an entry that differs from its mirror image once A is scaled on both sides, if there is one. */
function findAsymmetry(A: Csr, scales: Float64Array, hermitian: boolean): [number, number] | undefined {
  const { rowStarts, columnIndices, values, complex } = A;
  const sign = hermitian ? -1 : 1;
  // Each row's first entry whose mirror image has not been met.
  const cursors = rowStarts.slice();
  for (let i = 0; i < scales.length; i++) {
    for (let at = cursors[i]; at < rowStarts[i + 1]; at++) {
      const j = columnIndices[at];
      let mirror = j === i ? at : -1;
      if (j > i) {
        for (; cursors[j] < rowStarts[j + 1] && columnIndices[cursors[j]] < i; cursors[j]++) {
          const k = columnIndices[cursors[j]];
          if (modulus(A, cursors[j]) * scales[j] * scales[k] > TOLERANCE) return [j, k];
        }
        if (cursors[j] < rowStarts[j + 1] && columnIndices[cursors[j]] === i) mirror = cursors[j]++;
      }
      let gap;
      if (mirror < 0) gap = modulus(A, at);
      else if (!complex) gap = Math.abs(values[at] - values[mirror]);
      else
        gap =
          Math.abs(values[2 * at] - values[2 * mirror]) + Math.abs(values[2 * at + 1] - sign * values[2 * mirror + 1]);
      if (gap * scales[i] * scales[j] > TOLERANCE) return [i, j];
    }
  }
  return undefined;
}

function asymmetryError([i, j]: [number, number], expected: string): InputError {
  const flaw =
    i === j ? `Entry (${i}, ${i}) of A is not real` : `Entry (${i}, ${j}) of A does not mirror entry (${j}, ${i})`;
  return new InputError(`${flaw}, expected a ${expected} matrix with both triangles stored.`);
}

/** Checks that A is symmetric or Hermitian, and returns whether it is Hermitian, as a real symmetric matrix is. */
export function checkEitherSymmetry(A: Csr, scales: Float64Array): boolean {
  const flaw = findAsymmetry(A, scales, false);
  if (!flaw) {
    // Tiny imaginary parts pass as either kind. Symmetric keeps them, as a complex-step derivative needs.
    for (let at = 1; A.complex && at < A.values.length; at += 2) if (A.values[at] !== 0) return false;
    return true;
  }
  if (A.complex && !findAsymmetry(A, scales, true)) return true;
  throw asymmetryError(flaw, A.complex ? "symmetric or Hermitian" : "symmetric");
}

/** Checks that A is symmetric (Hermitian, if complex) with a positive diagonal. Returns 1 / √diagonal. */
export function checkDefiniteForm(A: Csr): Float64Array {
  const places = diagonalPlaces(A);
  const scales = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) {
    const entry = places[i] < 0 ? 0 : A.values[places[i] * partsOf(A)];
    if (entry <= 0)
      throw new NumericalError(`Entry (${i}, ${i}) of A is ${entry}, expected a positive definite matrix.`);
    scales[i] = 1 / Math.sqrt(entry);
  }
  const flaw = findAsymmetry(A, scales, true);
  if (flaw) throw asymmetryError(flaw, A.complex ? "Hermitian" : "symmetric");
  return scales;
}
