// Incomplete factorisations by level of fill (Saad, 2003, section 10.3), in the matrix's own order.
import { type FloatArray, NumericalError, type OperatorWithAdjoint } from "@ao/core";
import { checkInteger, checkOptions } from "@ao/core/internal";
import { checkSquare } from "./checks.js";
import { addInto, unite } from "./combine.js";
import {
  ascending,
  type Csr,
  csrOf,
  diagonalPlaces,
  modulus,
  partsOf,
  type Pattern,
  transposed,
  withRoom,
} from "./compressed.js";
import { type SparseMatrix, storageOf } from "./matrix.js";
import { Layout, Resident } from "./resident.js";
import { squareOperator } from "./square-operator.js";
import { checkDefiniteForm } from "./symmetry.js";

/** The options of {@link incompleteCholesky} and {@link incompleteLu}. */
export interface IncompleteOptions {
  /** The level of fill. 0, the default, keeps only A's pattern; each further level is closer to A and larger. */
  fill?: number;
}

/** A pivot this small beside the terms that made it is rounding error. */
const MIN_PIVOT = 1e-13;
/** Manteuffel's (1980) shift starts here, as a share of the diagonal, and doubles. */
const FIRST_SHIFT = 1e-3;

/** The pattern, with the diagonal and the fill up to a level. */
function filledPattern(given: Pattern, maxLevel: number): Pattern {
  const size = given.shape[0];
  const A = unite(given, { shape: given.shape, rowStarts: ascending(size + 1), columnIndices: ascending(size) });
  if (maxLevel === 0) return A;
  const [rowStarts, upperStarts] = [new Int32Array(size + 1), new Int32Array(size)];
  let [columns, levels]: Int32Array[] = [new Int32Array(), new Int32Array()];
  // The row in progress, as an ascending linked list that ends at `size`.
  const [next, rowLevels] = [new Int32Array(size), new Int32Array(size)];
  for (let i = 0, count = 0; i < size; i++) {
    for (let at = A.rowStarts[i]; at < A.rowStarts[i + 1]; at++) {
      next[A.columnIndices[at]] = at + 1 < A.rowStarts[i + 1] ? A.columnIndices[at + 1] : size;
      rowLevels[A.columnIndices[at]] = 0;
    }
    columns = withRoom(columns, count + size);
    levels = withRoom(levels, count + size);
    for (let k = A.columnIndices[A.rowStarts[i]]; k < size; k = next[k]) {
      columns[count] = k;
      levels[count++] = rowLevels[k];
      if (k === i) upperStarts[i] = count;
      for (let at = upperStarts[k], before = k; k < i && at < rowStarts[k + 1]; at++) {
        const j = columns[at];
        const level = rowLevels[k] + levels[at] + 1;
        if (level > maxLevel) continue;
        while (next[before] < j) before = next[before];
        if (next[before] === j) {
          rowLevels[j] = Math.min(rowLevels[j], level);
        } else {
          next[j] = next[before];
          next[before] = j;
          rowLevels[j] = level;
        }
      }
    }
    rowStarts[i + 1] = count;
  }
  return { shape: A.shape, rowStarts, columnIndices: columns.slice(0, rowStarts[size]) };
}

/**
 * Overwrites F with L, below its unit diagonal, and U, with the inverses of its diagonal. Returns the first row whose
 * pivot is zero, or with `definite` not positive; −1 if there is none.
 */
function eliminate(F: Csr, diagonal: Int32Array, definite: boolean): number {
  const { rowStarts, columnIndices, values, complex } = F;
  const places = new Int32Array(diagonal.length).fill(-1);
  for (let i = 0; i < diagonal.length; i++) {
    const pivot = diagonal[i];
    const original = modulus(F, pivot);
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) places[columnIndices[at]] = at;
    for (let at = rowStarts[i]; at < pivot; at++) {
      const inverse = diagonal[columnIndices[at]];
      const end = rowStarts[columnIndices[at] + 1];
      const re = complex
        ? values[2 * at] * values[2 * inverse] - values[2 * at + 1] * values[2 * inverse + 1]
        : values[at] * values[inverse];
      const im = complex ? values[2 * at] * values[2 * inverse + 1] + values[2 * at + 1] * values[2 * inverse] : 0;
      values[complex ? 2 * at : at] = re;
      if (complex) values[2 * at + 1] = im;
      for (let from = inverse + 1; from < end; from++) {
        const to = places[columnIndices[from]];
        if (to < rowStarts[i]) continue;
        if (complex) {
          values[2 * to] -= re * values[2 * from] - im * values[2 * from + 1];
          values[2 * to + 1] -= re * values[2 * from + 1] + im * values[2 * from];
        } else {
          values[to] -= re * values[from];
        }
      }
    }
    const size = modulus(F, pivot);
    const first = pivot * partsOf(F);
    if (!((definite ? values[first] : size) > MIN_PIVOT * original && size < Infinity)) return i;
    values[first] = values[first] / size / size;
    if (complex) values[first + 1] = definite ? 0 : -values[first + 1] / size / size;
  }
  return -1;
}

/** The lower or upper triangle of F, with its diagonal or with ones there. */
function triangleOf(F: Csr, diagonal: Int32Array, upper: boolean, unit: boolean): Csr {
  const parts = partsOf(F);
  const rowStarts = new Int32Array(F.rowStarts.length);
  for (let i = 0; i < diagonal.length; i++) {
    rowStarts[i + 1] = rowStarts[i] + (upper ? F.rowStarts[i + 1] - diagonal[i] : diagonal[i] + 1 - F.rowStarts[i]);
  }
  const columnIndices = new Int32Array(rowStarts[diagonal.length]);
  const values = new Float64Array(columnIndices.length * parts);
  for (let i = 0; i < diagonal.length; i++) {
    for (let to = rowStarts[i], at = upper ? diagonal[i] : F.rowStarts[i]; to < rowStarts[i + 1]; to++, at++) {
      columnIndices[to] = F.columnIndices[at];
      if (unit && at === diagonal[i]) values[to * parts] = 1;
      else for (let k = 0; k < parts; k++) values[to * parts + k] = F.values[at * parts + k];
    }
  }
  return { shape: F.shape, rowStarts, columnIndices, values, complex: F.complex };
}

/** (L U)⁻¹, for triangles that hold the inverses of their diagonals. */
function substitution(L: Csr, U: Csr): (x: FloatArray, out: FloatArray) => void {
  const [size, parts] = [L.shape[0], partsOf(L)];
  const layout = new Layout();
  const offsets = [L, U].map((T) => [T.rowStarts, T.columnIndices, T.values].map((array) => layout.add(array)));
  const resident = new Resident(layout, 8 * size * parts);
  return (x, out) => {
    const kernels = resident.enter();
    const { base, scratch } = resident;
    resident.write(scratch, x);
    for (let side = 0; side < 2; side++) {
      const at = offsets[side];
      kernels.substitute(parts, size, base + at[0], base + at[1], base + at[2], base + scratch, side === 1);
    }
    resident.read(scratch, out);
  };
}

function checkedInput(A: SparseMatrix, options: IncompleteOptions): [csr: Csr, fill: number] {
  checkOptions(options, ["fill"]);
  const { fill = 0 } = options;
  const csr = storageOf("A", A);
  checkSquare(csr);
  checkInteger("fill", fill, 0);
  return [csr, fill];
}

function copyOnto(pattern: Pattern, A: Csr): Csr {
  const F = csrOf(pattern, new Float64Array(pattern.columnIndices.length * partsOf(A)), A.complex);
  addInto(F, { re: 1, im: 0 }, A);
  return F;
}

/**
 * A positive definite preconditioner for a symmetric (or Hermitian) positive definite A. Where dropping fill makes a
 * pivot negative, it starts again with the diagonal enlarged by the share `shift`.
 */
export function incompleteCholesky(
  A: SparseMatrix,
  options: IncompleteOptions = {},
): OperatorWithAdjoint & { readonly shift: number } {
  const [csr, fill] = checkedInput(A, options);
  checkDefiniteForm(csr);
  const pattern = filledPattern(unite(csr, transposed(csr)), fill);
  const diagonal = diagonalPlaces(pattern);
  // No entry of a definite matrix exceeds its diagonal, once scaled, so a shift of its size makes it dominant.
  for (let shift = 0; shift <= 2 * diagonal.length; shift = Math.max(2 * shift, FIRST_SHIFT)) {
    const F = copyOnto(pattern, csr);
    for (const at of diagonal) F.values[at * partsOf(F)] *= 1 + shift;
    if (eliminate(F, diagonal, true) >= 0) continue;
    const apply = substitution(triangleOf(F, diagonal, false, true), triangleOf(F, diagonal, true, false));
    return { ...squareOperator(diagonal.length, partsOf(F), apply, apply), shift };
  }
  throw new NumericalError("A has entries far larger than its diagonal, expected a positive definite matrix.");
}

/** A preconditioner for a square A. It does not pivot, and throws a `NumericalError` if it meets a zero pivot. */
export function incompleteLu(A: SparseMatrix, options: IncompleteOptions = {}): OperatorWithAdjoint {
  const [csr, fill] = checkedInput(A, options);
  const F = copyOnto(filledPattern(csr, fill), csr);
  const diagonal = diagonalPlaces(F);
  const row = eliminate(F, diagonal, false);
  if (row >= 0)
    throw new NumericalError(
      `Pivot ${row} of the incomplete factorisation is zero or overflows; try more fill, or lu, which pivots.`,
    );
  if (!F.values.every(Number.isFinite))
    throw new NumericalError("The incomplete factorisation of A is too large for float64.");
  const [L, U] = [triangleOf(F, diagonal, false, true), triangleOf(F, diagonal, true, false)];
  let adjoint: ReturnType<typeof substitution> | undefined;
  return squareOperator(diagonal.length, partsOf(F), substitution(L, U), (y, out) => {
    (adjoint ??= substitution(transposed(U, true), transposed(L, true)))(y, out);
  });
}
