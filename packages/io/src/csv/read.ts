import { InputError } from "@ao/core";
import { allocate } from "../source.js";
import { CACHE_BYTES, chunksOfSlices, type SliceReader, type StoredArray } from "../stored-array.js";
import type { ByteSource } from "../types.js";
import { Cells } from "./cells.js";
import { Lines } from "../lines.js";
import { checkIntegers } from "./integers.js";
import { scanTable, type Table } from "./table.js";

const changedError = ({ name }: Table): InputError => new InputError(`${name} changed while it was being read.`);

/** Moves to the first number of the next row. */
function nextRow(table: Table, lines: Lines, cells: Cells): void {
  if (!cells.nextLine(lines)) throw changedError(table);
  if (table.hasLabels) cells.skip(lines.units, lines.end);
}

function rowReader(table: Table): SliceReader {
  const { columns, bookmarks, spacing } = table;
  const lines = new Lines(table.source, table.name);
  const cells = new Cells(table.delimiter);
  let upcoming = -1;
  return (index, out) => {
    const marked = index - (index % spacing);
    if (upcoming < marked || upcoming > index) {
      lines.next = bookmarks[marked / spacing];
      upcoming = marked;
    }
    for (; upcoming <= index; upcoming++) nextRow(table, lines, cells);
    if (cells.read(lines.units, lines.end, columns, out) !== columns) throw changedError(table);
  };
}

/** Reads columns a block at a time. Each row resumes where the last block left it, so the file is parsed once. */
function columnReader(table: Table, cacheBytes: number): SliceReader {
  const { name, rows, columns } = table;
  const lines = new Lines(table.source, name);
  const cells = new Cells(table.delimiter);
  const blockColumns = Math.min(columns, Math.floor(cacheBytes / (8 * rows)) | 1);
  const cache = allocate(name, Float64Array, rows * blockColumns);
  const piece = new Float64Array(blockColumns);
  const [resumes, lineEnds] = [allocate(name, Float64Array, rows), allocate(name, Float64Array, rows)];
  let windowLength = 16 * blockColumns;

  function startRow(row: number): void {
    nextRow(table, lines, cells);
    if (cells.read(lines.units, lines.end, blockColumns, piece) !== blockColumns) throw changedError(table);
    lineEnds[row] = lines.origin + lines.end;
  }

  function resumeRow(row: number, count: number): void {
    const left = lineEnds[row] - resumes[row];
    for (; ; windowLength *= 2) {
      const length = Math.min(left, windowLength);
      lines.load(resumes[row], length);
      cells.position = 0;
      // A cell that runs to the end of a window may go on beyond it.
      const isRead = cells.read(lines.units, length, count, piece) === count;
      if (isRead && (cells.position >= 0 || length === left)) return;
      if (length === left) throw changedError(table);
    }
  }

  function load(block: number): void {
    lines.next = table.bookmarks[0];
    for (let row = 0; row < rows; row++) {
      if (block === 0) startRow(row);
      else resumeRow(row, Math.min(blockColumns, columns - block * blockColumns));
      resumes[row] = lines.origin + cells.position;
      cache.set(piece, row * blockColumns);
    }
  }

  let cached = -1;
  return (index, out) => {
    const wanted = Math.floor(index / blockColumns);
    if (wanted !== cached) {
      const first = wanted > cached ? cached + 1 : 0;
      cached = -1;
      for (let block = first; block <= wanted; block++) load(block);
      cached = wanted;
    }
    for (let row = 0, at = index % blockColumns; row < rows; row++, at += blockColumns) out[row] = cache[at];
  };
}

export function tableArray(table: Table, cacheBytes = CACHE_BYTES): StoredArray {
  const { rows, columns } = table;
  return {
    shape: [rows, columns],
    dtype: "float64",
    sliceReader: (axis) => (axis === "first" ? rowReader(table) : columnReader(table, cacheBytes)),
    readAll(out) {
      const read = rowReader(table);
      for (let row = 0; row < rows; row++) read(row, out.subarray(row * columns, (row + 1) * columns));
    },
    chunks: () => chunksOfSlices(table.name, [rows, columns], rowReader(table)),
    checkLargeIntegers: () => checkIntegers(table),
  };
}

export const openCsv = (source: ByteSource, name: string): StoredArray => tableArray(scanTable(source, name));
