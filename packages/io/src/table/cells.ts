// What one cell holds, before the rest of its column is known.
import { parseCell } from "../csv/cells.js";

const MISSING = /^(|nan|n\.?a\.?|#?n\/a|null|none|[-–—]+)$/i;
/** Digits in threes, with the separator in group 1 and any decimal mark in group 2. */
export const GROUPED = /^[-+−]?[1-9]\d{0,2}([,.'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?$/;

const spare = new Float64Array(1);

/** A cell's value if it is a finite number with no separators of thousands, and else NaN. */
export const plainNumber = (cell: string): number =>
  parseCell(cell, { marks: 0 }, spare, 0) && Number.isFinite(spare[0]) ? spare[0] : NaN;

/** Whether a cell is empty, or says that there is no value. */
export const isMissing = (cell: string): boolean => MISSING.test(cell);
/** Whether a cell is a number in any style. */
export const isNumber = (cell: string): boolean => !Number.isNaN(plainNumber(cell)) || GROUPED.test(cell);
export const isWord = (cell: string): boolean => !isMissing(cell) && !isNumber(cell);
/** These start as comments do. */
export const isSpreadsheetError = (cell: string): boolean => /^#(N\/A|[A-Z/0]+[!?]|#{2,})$/.test(cell);
export const isFilled = (cell: string): boolean => cell !== "";

/** Excel writes ="007" to keep a cell as text. */
export const tidyCell = (cell: string): string =>
  (cell.startsWith('="') ? cell.slice(2).replace(/"$/, "") : cell).trim();
