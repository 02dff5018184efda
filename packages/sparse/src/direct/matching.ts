// The matching of rows to columns with the largest product of moduli, by shortest augmenting paths (Duff and Koster,
// 2001). Its dual variables scale the matched entries to 1 and all others to at most 1, whatever A's units were.
import { NumericalError } from "@ao/core";
import { ascending, type Csr, diagonalPlaces, modulus } from "../compressed.js";
import { Heap } from "../heap.js";
import { findHubs } from "../hubs.js";

/** A's rows and columns are multiplied by these before it is factored. */
export interface Scaling {
  readonly rowScales: Float64Array;
  readonly columnScales: Float64Array;
  /** The row matched to each column. Absent if the diagonal is the best matching. */
  readonly matchedRows?: Int32Array;
}

/** 1 / √|diagonal|, if that leaves no entry much above 1. */
function diagonalScales(A: Csr): Float64Array | undefined {
  const { rowStarts, columnIndices } = A;
  const places = diagonalPlaces(A);
  const scales = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) {
    if (places[i] < 0 || modulus(A, places[i]) === 0) return undefined;
    scales[i] = 1 / Math.sqrt(modulus(A, places[i]));
  }
  for (let i = 0; i < places.length; i++) {
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
      if (modulus(A, at) * scales[i] * scales[columnIndices[at]] > 2) return undefined;
    }
  }
  return scales;
}

/** The assignment problem with cost −log₂|a|, rounded: scales are powers of two, and ties end searches early. */
class Assignment {
  readonly rowDuals: Float64Array;
  readonly columnDuals: Float64Array;
  readonly matchedRows: Int32Array;
  readonly matchedColumns: Int32Array;
  private readonly costs: Float64Array;
  /** Columns by their distance from the row being matched, and the row from which each was reached. */
  private readonly heap: Heap;
  private readonly sources: Int32Array;

  constructor(private readonly A: Csr) {
    const { rowStarts, columnIndices } = A;
    const size = A.shape[0];
    const costs = (this.costs = new Float64Array(columnIndices.length));
    const rowDuals = (this.rowDuals = new Float64Array(size).fill(Infinity));
    const columnDuals = (this.columnDuals = new Float64Array(size).fill(Infinity));
    this.matchedRows = new Int32Array(size).fill(-1);
    this.matchedColumns = new Int32Array(size).fill(-1);
    this.sources = new Int32Array(size);
    this.heap = new Heap(size);
    this.heap.keys.fill(Infinity);
    for (let i = 0; i < size; i++) {
      for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
        costs[at] = -Math.round(Math.log2(modulus(A, at)));
        rowDuals[i] = Math.min(rowDuals[i], costs[at]);
      }
      if (rowDuals[i] === Infinity) throw new NumericalError(`Row ${i} of A is zero, expected a nonsingular matrix.`);
      for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
        columnDuals[columnIndices[at]] = Math.min(columnDuals[columnIndices[at]], costs[at] - rowDuals[i]);
      }
    }
    const empty = columnDuals.indexOf(Infinity);
    if (empty >= 0) throw new NumericalError(`Column ${empty} of A is zero, expected a nonsingular matrix.`);
    // Most rows need no search. The diagonal has first choice.
    diagonalPlaces(A).forEach((at, i) => at >= 0 && this.matchIfFree(i, at));
    for (let i = 0; i < size; i++) {
      for (let at = rowStarts[i]; at < rowStarts[i + 1] && this.matchedColumns[i] < 0; at++) this.matchIfFree(i, at);
    }
  }

  /** Matches a row through one of its entries, if the column is free and that costs nothing beyond the duals. */
  private matchIfFree(row: number, at: number): void {
    const column = this.A.columnIndices[at];
    if (this.matchedRows[column] >= 0 || this.costs[at] !== this.rowDuals[row] + this.columnDuals[column]) return;
    this.matchedRows[column] = row;
    this.matchedColumns[row] = column;
  }

  /** Matches one more row, by Dijkstra's search for the nearest free column. */
  augment(start: number): void {
    const { rowStarts, columnIndices } = this.A;
    const { costs, rowDuals, columnDuals, matchedRows, matchedColumns, heap, sources } = this;
    const distances = heap.keys;
    const reached: number[] = [];
    let free = -1;
    let shortest = Infinity;
    for (let row = start, distance = 0; ;) {
      for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
        const j = columnIndices[at];
        const length = distance + costs[at] - rowDuals[row] - columnDuals[j];
        // The fraction counts steps, so that among equally short paths the search is breadth first.
        if (length >= shortest || length >= Math.floor(distances[j])) continue;
        if (distances[j] === Infinity) reached.push(j);
        distances[j] = length + reached.length / (2 * distances.length);
        sources[j] = row;
        if (matchedRows[j] >= 0) {
          heap.update(j);
        } else {
          free = j;
          shortest = length;
        }
      }
      if (heap.length === 0 || distances[heap.first] >= shortest) break;
      row = matchedRows[heap.first];
      distance = Math.floor(distances[heap.first]);
      heap.remove(heap.first);
    }
    if (free < 0) {
      throw new NumericalError(
        `A is singular: ${reached.length + 1} of its rows, among them row ${start}, have nonzeros in only ${reached.length} columns.`,
      );
    }
    heap.clear();
    rowDuals[start] += shortest;
    for (const j of reached) {
      const slack = shortest - Math.floor(distances[j]);
      distances[j] = Infinity;
      if (slack <= 0) continue;
      columnDuals[j] -= slack;
      rowDuals[matchedRows[j]] += slack;
    }
    for (let j = free; j >= 0;) {
      const row = (matchedRows[j] = sources[j]);
      [j, matchedColumns[row]] = [matchedColumns[row], j];
    }
  }
}

const powerOfTwo = (exponent: number): number => 2 ** Math.max(-1000, Math.min(1000, Math.round(exponent)));

/** With `symmetric`, rows and columns share the geometric mean of their scales (Duff and Pralet, 2005). */
export function findScaling(A: Csr, symmetric: boolean): Scaling {
  const scales = diagonalScales(A);
  if (scales) return { rowScales: scales, columnScales: scales };
  const assignment = new Assignment(A);
  const { rowDuals, columnDuals, matchedRows, matchedColumns } = assignment;
  for (let i = 0; i < matchedColumns.length; i++) if (matchedColumns[i] < 0) assignment.augment(i);
  if (symmetric) {
    const means = rowDuals.map((dual, i) => powerOfTwo((dual + columnDuals[i]) / 2));
    return { rowScales: means, columnScales: means, matchedRows };
  }
  // A constant can move between the two; sharing it keeps both far from overflow.
  const shift = Math.round(rowDuals.reduce((sum, dual, i) => sum + dual - columnDuals[i], 0) / (2 * rowDuals.length));
  const rowScales = rowDuals.map((dual) => powerOfTwo(dual - shift));
  return { rowScales, columnScales: columnDuals.map((dual) => powerOfTwo(dual + shift)), matchedRows };
}

/** A dense row sums what is eliminated, and would outgrow every pivot of LU and delay it. So it starts that much smaller. */
export function shrinkDenseRows(A: Csr, scaling: Scaling): Scaling {
  const hubs = findHubs(A, ascending(A.rowStarts.length));
  if (!hubs.includes(1)) return scaling;
  const shrunk = (scale: number, i: number): number =>
    hubs[i] ? scale / powerOfTwo(Math.log2(A.rowStarts[i + 1] - A.rowStarts[i])) : scale;
  return { ...scaling, rowScales: scaling.rowScales.map(shrunk) };
}
