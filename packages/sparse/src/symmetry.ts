import { InputError, NumericalError } from "@ao/core";
import { type Csr, diagonalPlaces, modulus, partsOf } from "./compressed.js";

/** Far above the rounding of an assembly or a triple product, on a matrix scaled to entries of about 1. */
const TOLERANCE = 1e-11;

interface Asymmetry {
  /** The row and column of an entry that differs from its mirror image once A is scaled on both sides. */
  readonly flaw?: [number, number];
  /**
   * Whether a gap is negligible beside the larger of its two rows only, as where a row was replaced by a penalty.
   * One triangle then gives a good preconditioner, but not the solution.
   */
  readonly isLopsided?: boolean;
}

function findAsymmetry(A: Csr, scales: Float64Array, hermitian: boolean): Asymmetry {
  const { rowStarts, columnIndices, values, complex } = A;
  const sign = hermitian ? -1 : 1;
  // Each row's first entry whose mirror image has not been met.
  const cursors = rowStarts.slice();
  let isLopsided = false;
  const isFlaw = (gap: number, i: number, j: number): boolean => {
    const larger = Math.max(scales[i], scales[j]);
    isLopsided ||= gap * larger * larger > TOLERANCE;
    return gap * scales[i] * scales[j] > TOLERANCE;
  };
  for (let i = 0; i < scales.length; i++) {
    for (let at = cursors[i]; at < rowStarts[i + 1]; at++) {
      const j = columnIndices[at];
      let mirror = j === i ? at : -1;
      if (j > i) {
        for (; cursors[j] < rowStarts[j + 1] && columnIndices[cursors[j]] < i; cursors[j]++) {
          const k = columnIndices[cursors[j]];
          if (isFlaw(modulus(A, cursors[j]), j, k)) return { flaw: [j, k] };
        }
        if (cursors[j] < rowStarts[j + 1] && columnIndices[cursors[j]] === i) mirror = cursors[j]++;
      }
      let gap;
      if (mirror < 0) gap = modulus(A, at);
      else if (!complex) gap = Math.abs(values[at] - values[mirror]);
      else
        gap =
          Math.abs(values[2 * at] - values[2 * mirror]) + Math.abs(values[2 * at + 1] - sign * values[2 * mirror + 1]);
      if (gap > 0 && isFlaw(gap, i, j)) return { flaw: [i, j] };
    }
  }
  return { isLopsided };
}

function asymmetryError([i, j]: [number, number], expected: string): InputError {
  const flaw =
    i === j ? `Entry (${i}, ${i}) of A is not real` : `Entry (${i}, ${j}) of A does not mirror entry (${j}, ${i})`;
  return new InputError(`${flaw}, expected a ${expected} matrix with both triangles stored.`);
}

/** Checks that A is symmetric or Hermitian. A real symmetric matrix counts as Hermitian. */
export function checkEitherSymmetry(A: Csr, scales: Float64Array): { hermitian: boolean; isLopsided?: boolean } {
  const { flaw, isLopsided } = findAsymmetry(A, scales, false);
  if (!flaw) {
    // Tiny imaginary parts pass as either kind. Symmetric keeps them, as a complex-step derivative needs.
    for (let at = 1; A.complex && at < A.values.length; at += 2)
      if (A.values[at] !== 0) return { hermitian: false, isLopsided };
    return { hermitian: true, isLopsided };
  }
  const conjugated: Asymmetry = A.complex ? findAsymmetry(A, scales, true) : { flaw };
  if (!conjugated.flaw) return { hermitian: true, isLopsided: conjugated.isLopsided };
  throw asymmetryError(flaw, A.complex ? "symmetric or Hermitian" : "symmetric");
}

/** Checks that A is symmetric (Hermitian, if complex) with a positive diagonal. The scales are 1 / √diagonal. */
export function checkDefiniteForm(A: Csr): { scales: Float64Array; isLopsided?: boolean } {
  const places = diagonalPlaces(A);
  const scales = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) {
    const entry = places[i] < 0 ? 0 : A.values[places[i] * partsOf(A)];
    if (entry <= 0)
      throw new NumericalError(`Entry (${i}, ${i}) of A is ${entry}, expected a positive definite matrix.`);
    scales[i] = 1 / Math.sqrt(entry);
  }
  const { flaw, isLopsided } = findAsymmetry(A, scales, true);
  if (flaw) throw asymmetryError(flaw, A.complex ? "Hermitian" : "symmetric");
  return { scales, isLopsided };
}
