import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Delimiter } from "../csv/cells.js";

/** One column of a table, as text. */
export interface TableColumn {
  /** Its cell in the header, or "" if it has none. */
  readonly heading: string;
  /** Its cell in a row of units under the header. */
  readonly unit?: string;
  /** Its place among the columns, from 1. */
  readonly place: number;
  /** One for each row, without quotes or the spaces round it. */
  readonly cells: readonly string[];
  /** The first row that ends before this column. Such a row has "" in `cells`. */
  readonly shortRow?: number;
}

/** A table of text, less its title, comments and blank rows. */
export interface TextTable {
  /** The file's name. */
  readonly name: string;
  readonly delimiter: Delimiter;
  /** The line of the headings, if there are any. */
  readonly headerLine?: number;
  /** Whether the headings are from a comment or are words between spaces, and so could be a title. */
  readonly mayBeTitle: boolean;
  /** Those that have a heading or a value. */
  readonly columns: readonly TableColumn[];
  /** The line on which each row starts. */
  readonly lines: readonly number[];
}

/** What a reader knows of its tables. */
export interface TableOptions {
  /** Whether a cell names a unit, to tell a row of units from the header. One in brackets always does. */
  readonly isUnit?: (cell: string) => boolean;
}

/** What messages call a column. */
export const titleOf = ({ heading, place }: TableColumn): string =>
  heading ? `the column ${describe(heading)}` : `column ${place}`;

export const lineError = (name: string, line: number | undefined, clause: string): InputError =>
  new InputError(`${name}${line === undefined ? "" : `, line ${line}`}: ${clause}.`);

/** An error that names the file and the line of a row, or of the header. */
export const rowError = (table: TextTable, row: number | "header", clause: string): InputError =>
  lineError(table.name, row === "header" ? table.headerLine : table.lines[row], clause);
