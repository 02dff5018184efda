import type { Triplets } from "@ao/core";
import { lazy } from "@ao/core/internal";
import { accumulate, type Pattern, pick, sortRange } from "@ao/sparse/internal";
import type { CellMatrices } from "./cell-matrices.js";

/** Sums the cells' matrices, in one numbering of the unknowns. */
export interface Assembly {
  readonly pattern: Pattern;
  /** (cells, width): the unknown at each node of each cell, or −1 where the head is fixed. */
  readonly cellUnknowns: Int32Array;
  readonly width: number;
  /** Adds the cells' matrices, each times its coefficient, to a matrix's values. */
  addCells(values: Float64Array, matrices: CellMatrices, coefficients: Float64Array): void;
  /** The values of a matrix on the space's nodes, without the fixed ones. */
  valuesOf(triplets: Triplets | undefined): Float64Array;
}

/** For each of `count` things, the places in a list that hold it. Negative entries are passed over. */
export function placesOf(list: Int32Array, count: number): { starts: Int32Array; places: Int32Array } {
  const starts = new Int32Array(count + 1);
  for (let at = 0; at < list.length; at++) if (list[at] >= 0) starts[list[at] + 1]++;
  accumulate(starts);
  const [places, next] = [new Int32Array(starts[count]), starts.slice()];
  for (let at = 0; at < list.length; at++) if (list[at] >= 0) places[next[list[at]]++] = at;
  return { starts, places };
}

/** The unknowns that share a cell. */
function connect(cellUnknowns: Int32Array, width: number, size: number): Pattern {
  const { starts, places } = placesOf(cellUnknowns, size);
  const [rowStarts, columns] = [new Int32Array(size + 1), new Int32Array(places.length * width)];
  const lastRow = new Int32Array(size).fill(-1);
  for (let row = 0, count = 0; row < size; rowStarts[++row] = count) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const first = places[at] - (places[at] % width);
      for (let k = first; k < first + width; k++) {
        const column = cellUnknowns[k];
        if (column < 0 || lastRow[column] === row) continue;
        lastRow[column] = row;
        columns[count++] = column;
      }
    }
    sortRange(columns, rowStarts[row], count);
  }
  return { shape: [size, size], rowStarts, columnIndices: columns.slice(0, rowStarts[size]) };
}

/** Where in the pattern each entry of each cell's matrix goes; −1 for nowhere. */
function findTargets({ rowStarts, columnIndices }: Pattern, cellUnknowns: Int32Array, width: number): Int32Array {
  const size = rowStarts.length - 1;
  const { starts, places } = placesOf(cellUnknowns, size);
  const targets = new Int32Array(cellUnknowns.length * width).fill(-1);
  const entryOf = new Int32Array(size);
  for (let row = 0; row < size; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) entryOf[columnIndices[entry]] = entry;
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const place = places[at];
      const first = place - (place % width);
      for (let k = 0; k < width; k++) {
        const column = cellUnknowns[first + k];
        if (column >= 0) targets[place * width + k] = entryOf[column];
      }
    }
  }
  return targets;
}

/** `unknowns` gives each node of the space one of `size` numbers, or −1. */
export function createAssembly(cellNodes: Int32Array, width: number, unknowns: Int32Array, size: number): Assembly {
  const cellUnknowns = pick(unknowns, cellNodes);
  const pattern = connect(cellUnknowns, width, size);
  // A numbering that serves only to find a better one never assembles.
  const allTargets = lazy(() => findTargets(pattern, cellUnknowns, width));
  const { rowStarts, columnIndices } = pattern;
  const area = width * width;
  return {
    pattern,
    cellUnknowns,
    width,
    addCells(values, { entries, stride, measures }, coefficients) {
      const targets = allTargets();
      for (let cell = 0; cell < measures.length; cell++) {
        const factor = coefficients[cell] * measures[cell];
        for (let k = 0; k < area; k++) {
          const target = targets[cell * area + k];
          if (target >= 0) values[target] += factor * entries[cell * stride + k];
        }
      }
    },
    valuesOf(triplets) {
      const values = new Float64Array(columnIndices.length);
      for (let at = 0; triplets && at < triplets.values.length; at++) {
        const [row, column] = [unknowns[triplets.rowIndices[at]], unknowns[triplets.columnIndices[at]]];
        if (row >= 0 && column >= 0) values[columnIndices.indexOf(column, rowStarts[row])] += triplets.values[at];
      }
      return values;
    },
  };
}
