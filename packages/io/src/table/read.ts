// The reader of tables as people save them. It finds the cells; what the columns mean is its caller's to say.
import { InputError } from "@ao/core";
import type { Delimiter } from "../csv/cells.js";
import { hasOddQuotes, splitRecords, type TextLines, type TextRecord } from "../csv/records.js";
import { cellCount } from "../csv/table.js";
import { decodeSavedText } from "../text.js";
import { lineError, type TableColumn, type TableOptions, type TextTable } from "./api.js";
import { isFilled, isMissing, isNumber, isSpreadsheetError, tidyCell } from "./cells.js";
import { findDelimiter } from "./delimiter.js";
import { findHeading, type Heading } from "./header.js";

/** How many lines with something in them are searched for the delimiter and the header. */
const SAMPLE_LINES = 300;
const MOST_WRAPPED_LINES = 4;
/** In characters. Callers try each way to divide a heading, and a longer one names nothing. */
const LONGEST_HEADING = 256;
/** A comment after the last number of a line. */
const REMARK = /(?<=\d)\s+#\s[^"]*$/;

function cursorOn(texts: readonly string[], start: number): TextLines {
  const lines = { number: start, advance: () => lines.number++ < texts.length, text: () => texts[lines.number - 1] };
  return lines;
}

function sampleOf(texts: readonly string[]): string[] {
  let count = 0;
  const end = texts.findIndex((text) => /\w/.test(text) && ++count > SAMPLE_LINES);
  const sample = texts.slice(0, end < 0 ? undefined : end);
  // A heading that is wrapped in its cell moves to the last of its lines.
  for (let i = 0; i + 1 < sample.length; i++) {
    const isOpen = hasOddQuotes(sample[i]) && /(^|[,;\t])"[^"]*$/.test(sample[i]);
    if (!isOpen || !sample.slice(i + 1, i + MOST_WRAPPED_LINES).some((text) => text.includes('"'))) continue;
    [sample[i], sample[i + 1]] = ["", `${sample[i]} ${sample[i + 1]}`];
  }
  return sample;
}

/** Whether a row under the last of the data is a note, such as "End of test", and not a row that was mistyped. */
function isFootnote({ cells }: TextRecord, delimiter: Delimiter): boolean {
  const filled = cells.filter(isFilled);
  const text = filled.join(" ");
  const numbers = text.split(/[\s;|]+|,(?!\d+(?:[\s;|]|$))/).filter(isNumber);
  const isOneText = filled.length === 1 || delimiter === " " || !/\d/.test(text);
  return isOneText && /^[^-+.\d]/.test(text) && numbers.length < 2;
}

function rowsOf(texts: readonly string[], name: string, delimiter: Delimiter, heading: Heading): TextRecord[] {
  const { start, startsWithNumber, header, units } = heading;
  const repeats = (cells: readonly string[], above?: readonly string[]): boolean =>
    above !== undefined && cells.every((cell, k) => cell === (above[k] ?? ""));
  const rows: TextRecord[] = [];
  for (const record of splitRecords(cursorOn(texts, start), name, delimiter)) {
    const cells = record.cells.map(tidyCell);
    const isMarked = record.isMarked && !isSpreadsheetError(cells[0]);
    if (isMarked && (startsWithNumber || !cells.some(isNumber))) continue;
    // Files that were joined repeat their header.
    if (cells.every(isMissing) || repeats(cells, header?.cells) || repeats(cells, units)) continue;
    rows.push({ ...record, cells });
  }
  while (rows.length > 1 && isFootnote(rows[rows.length - 1], delimiter)) rows.pop();
  return rows;
}

/** Refuses a row whose cells may have slipped into other columns, as they do at a decimal comma among commas. */
function checkRows(rows: readonly TextRecord[], name: string, delimiter: Delimiter, { header }: Heading): void {
  const { line: firstLine, cells: first } = header ?? rows[0];
  const width = header || delimiter === " " ? first.findLastIndex(isFilled) + 1 : first.length;
  for (const { line, cells } of rows) {
    // Between spaces, an empty cell leaves no trace.
    if (!cells.slice(width).some(isNumber) && (delimiter !== " " || cells.length >= width)) continue;
    const found = cellCount(cells.findLastIndex(isFilled) + 1);
    const hint = delimiter === "," ? "; a number with a comma in it needs quotes" : "";
    throw lineError(name, line, `found ${found}, expected ${width} as on line ${firstLine}${hint}`);
  }
}

function columnsOf(rows: readonly TextRecord[], { header, units }: Heading): TableColumn[] {
  const width = (header ?? rows[0]).cells.length;
  return Array.from({ length: width }, (_, k): TableColumn => {
    const shortRow = rows.findIndex(({ cells }) => cells.length <= k);
    return {
      heading: header?.cells[k].slice(0, LONGEST_HEADING) ?? "",
      unit: isMissing(units?.[k] ?? "") ? undefined : units?.[k],
      place: k + 1,
      cells: rows.map(({ cells }) => cells[k] ?? ""),
      shortRow: shortRow < 0 ? undefined : shortRow,
    };
  }).filter(({ heading, cells }) => heading !== "" || cells.some(isFilled));
}

/** The table in a text file of any usual encoding and delimiter. It must have a column of numbers. */
export function readTable(bytes: Uint8Array, name: string, options: TableOptions = {}): TextTable {
  const texts = decodeSavedText(bytes, name)
    .split(/\r\n?|\n/)
    .map((text) => (text.includes("#") ? text.replace(REMARK, "") : text));
  const sample = sampleOf(texts);
  const delimiter = findDelimiter(sample);
  const heading = findHeading(sample, delimiter, options);
  const rows = rowsOf(texts, name, delimiter, heading);
  if (!rows.some(({ cells }) => cells.some(isNumber))) {
    throw new InputError(`${name} has no row with numbers in it, expected a table.`);
  }
  checkRows(rows, name, delimiter, heading);
  return {
    name,
    delimiter,
    headerLine: heading.header?.line,
    mayBeTitle: heading.header?.mayBeTitle ?? false,
    columns: columnsOf(rows, heading),
    lines: rows.map(({ line }) => line),
  };
}
