import { type Complex, InputError } from "@ao/core";
import { checkNumber, describe, formatShape } from "@ao/core/internal";
import { type Csr, csrOf, partsOf, type Pattern, samePattern } from "./compressed.js";
import { type SparseMatrix, storageOf, wrapResult } from "./matrix.js";

/** The places that either matrix has. If that is one of the two patterns, it is not a copy. */
export function unite(A: Pattern, B: Pattern): Pattern {
  if (samePattern(A, B)) return A;
  const [first, second] = [A.columnIndices, B.columnIndices];
  const rowStarts = new Int32Array(A.rowStarts.length);
  const indices = new Int32Array(first.length + second.length);
  let count = 0;
  for (let i = 1, a = 0, b = 0; i < rowStarts.length; i++) {
    const endOfA = A.rowStarts[i];
    const endOfB = B.rowStarts[i];
    while (a < endOfA || b < endOfB) {
      const column = b === endOfB || (a < endOfA && first[a] < second[b]) ? first[a] : second[b];
      if (a < endOfA && first[a] === column) a++;
      if (b < endOfB && second[b] === column) b++;
      indices[count++] = column;
    }
    rowStarts[i] = count;
  }
  if (count === first.length) return A;
  return count === second.length ? B : { shape: A.shape, rowStarts, columnIndices: indices.slice(0, count) };
}

/** sum += factor · A, where the sum's pattern includes A's. */
export function addInto(sum: Csr, { re, im }: Complex, A: Csr): void {
  const { values, columnIndices } = sum;
  for (let i = 0; i < A.shape[0]; i++) {
    for (let at = A.rowStarts[i], to = sum.rowStarts[i]; at < A.rowStarts[i + 1]; at++, to++) {
      while (columnIndices[to] !== A.columnIndices[at]) to++;
      if (sum.complex) {
        const x = A.values[A.complex ? 2 * at : at];
        const y = A.complex ? A.values[2 * at + 1] : 0;
        values[2 * to] += re * x - im * y;
        values[2 * to + 1] += re * y + im * x;
      } else {
        values[to] += re * A.values[at];
      }
    }
  }
}

/**
 * The sum of coefficient · matrix over the terms, as in `combine([1, K], [shift, M])`. It is complex if any matrix is,
 * or if any coefficient is a `Complex`. Its pattern does not depend on the coefficients, so one analysis serves all.
 */
export function combine(...terms: (readonly [coefficient: number | Complex, matrix: SparseMatrix])[]): SparseMatrix {
  if (terms.length === 0) throw new InputError("combine was given no terms, expected at least one.");
  const checked = terms.map((term, t) => {
    if (term?.length !== 2) throw new InputError(`Term ${t} is ${describe(term)}, expected [coefficient, matrix].`);
    const [coefficient, matrix] = term;
    const isComplex = typeof coefficient === "object" && coefficient !== null;
    const factor = isComplex ? coefficient : { re: coefficient, im: 0 };
    checkNumber(`Coefficient ${t}${isComplex ? "'s re" : ""}`, factor.re);
    checkNumber(`Coefficient ${t}'s im`, factor.im);
    const A = storageOf(`Matrix ${t}`, matrix);
    const { shape } = terms[0][1];
    if (A.shape[0] !== shape[0] || A.shape[1] !== shape[1]) {
      throw new InputError(`Matrix ${t} has shape ${formatShape(A.shape)}, expected ${formatShape(shape)}.`);
    }
    return { factor, A, isComplex: isComplex || A.complex };
  });
  const pattern = checked.map(({ A }): Pattern => A).reduce(unite);
  const complex = checked.some(({ isComplex }) => isComplex);
  const sum = csrOf(pattern, new Float64Array(pattern.columnIndices.length * partsOf({ complex })), complex);
  for (const { factor, A } of checked) addInto(sum, factor, A);
  return wrapResult("combination", sum);
}
