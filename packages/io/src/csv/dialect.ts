// What the first lines of a file say about the rest: the delimiter, the heading, and any row labels.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { ByteSource } from "../types.js";
import { Cells, type Delimiter } from "./cells.js";
import { Lines } from "../lines.js";

export interface Dialect {
  readonly delimiter: Delimiter;
  /** The number of the first line of data. */
  readonly firstLine: number;
  /** Whether each line starts with a label, as pandas and R write under an empty header cell. */
  readonly hasLabels: boolean;
  /** The line that names the columns, and its cells. */
  readonly header?: { readonly line: number; readonly names: readonly string[] };
}

const DELIMITERS: readonly Delimiter[] = [";", ",", "\t", "|", " "];
/** How many lines are searched for the first line of data. */
const MOST_HEADING_LINES = 50;
/** From this many columns on, a first line of 0, 1, 2, … above fractions is pandas's default header. */
const FEWEST_NUMBERED_COLUMNS = 16;

interface Line {
  readonly number: number;
  readonly text: string;
}

/** Each cell of a line: its text, its value, or "" if it is empty. */
function split({ text }: Line, delimiter: Delimiter): (string | number)[] {
  const units = new TextEncoder().encode(text);
  const cells = new Cells(delimiter);
  const value = new Float64Array(1);
  const found: (string | number)[] = [];
  while (cells.position >= 0) {
    cells.read(units, units.length, 1, value);
    found.push(cells.failure ?? (cells.wasEmpty ? "" : value[0]));
  }
  return found;
}

const isNumber = (cell: string | number): boolean => typeof cell === "number";
const isText = (cell: string | number): cell is string => typeof cell === "string" && cell !== "";

/** The delimiter under which a line is numbers, but for its first `labels` cells. */
function delimiterOf(line: Line, labels: number): Delimiter | undefined {
  // Under a comma, a later line of several cells shows up as ragged in a file of one column.
  const candidates = [...DELIMITERS.filter((delimiter) => line.text.trim().includes(delimiter)), "\t", ","] as const;
  return candidates.find((delimiter) => {
    const cells = split(line, delimiter).slice(labels);
    return cells.some(isNumber) && !cells.some(isText) && (delimiter !== "\t" || cells.length + labels > 1);
  });
}

export function textError(name: string, line: number, column: number, text: string | undefined): InputError {
  return new InputError(`${name}, line ${line}, column ${column}: found ${describe(text)}, expected a number.`);
}

/** The error for the first cell of text, under the delimiter that finds the most numbers. */
function firstTextError(name: string, line: Line, delimiters = DELIMITERS): InputError {
  const [cells] = delimiters
    .map((delimiter) => split(line, delimiter))
    .sort((a, b) => b.filter(isNumber).length - a.filter(isNumber).length);
  const column = Math.max(0, cells.findIndex(isText));
  return textError(name, line.number, column + 1, String(cells[column]));
}

/** The lines that are neither blank nor comments. A quoted cell may span several. */
function* contentLines(lines: Lines): Generator<Line, undefined> {
  for (const cells = new Cells("\t"); cells.nextLine(lines);) {
    const { number } = lines;
    let text = lines.text();
    const isOpen = (): boolean => /(^|[,;\t])"[^"]*$/.test(text) && text.split('"').length % 2 === 0;
    while (isOpen() && lines.number < number + MOST_HEADING_LINES && lines.advance()) text += ` ${lines.text()}`;
    yield { number, text };
  }
}

function isNumberedHeader(line: Line, next: Line | undefined, delimiter: Delimiter): boolean {
  if (!next || line.text.includes(".")) return false;
  const cells = split(line, delimiter);
  const hasLabels = cells[0] === "";
  const names = hasLabels ? cells.slice(1) : cells;
  if (!names.every((cell, i) => cell === i)) return false;
  if (hasLabels) return names.length > 1 && next.text.startsWith(`0${delimiter}`);
  return names.length >= FEWEST_NUMBERED_COLUMNS && next.text.includes(".");
}

export function detectDialect(source: ByteSource, name: string): Dialect {
  const lines = contentLines(new Lines(source, name));
  const heading: Line[] = [];
  let line: Line | undefined;
  let delimiter: Delimiter | undefined;
  while (heading.length < MOST_HEADING_LINES && (line = lines.next().value)) {
    const mayHaveLabel = /^("")?[,;\t].*[^,;\t]/.test(heading.at(-1)?.text ?? "");
    delimiter = delimiterOf(line, 0) ?? (mayHaveLabel ? delimiterOf(line, 1) : undefined);
    if (delimiter) break;
    // Excel reads and keeps a "sep=;" line.
    if (!/^"?sep=."?$/.test(line.text)) heading.push(line);
  }
  if (!line || !delimiter) {
    const likeliest = heading.find(({ text }) => DELIMITERS.some((d) => split({ number: 0, text }, d).some(isNumber)));
    const culprit = likeliest ?? heading.at(1) ?? heading.at(0);
    throw culprit ? firstTextError(name, culprit) : new InputError(`${name} has no line of numbers.`);
  }

  // Empty rows just above the numbers are data with every value missing, unless they set off a title.
  let firstLine = line.number;
  while (heading.length > 0 && split(heading[heading.length - 1], delimiter).every((cell) => cell === "")) {
    firstLine = heading.splice(-1)[0].number;
  }
  const lastNames = heading.slice(-1).flatMap((above) => split(above, delimiter));
  if (lastNames.length > 1 && lastNames.findLastIndex((cell) => cell !== "") === 0) firstLine = line.number;
  // A line with numbers in it is damaged data, not a heading to skip.
  for (const above of heading) {
    const cells = split(above, delimiter);
    const texts = cells.filter(isText);
    const isDamaged = cells.some(isNumber) || (texts.length > 0 && texts.every((text) => /^[-+.]*\d/.test(text)));
    if (isDamaged) throw firstTextError(name, above, [delimiter]);
  }
  let header = heading.at(-1);
  const next = lines.next().value;
  if (!header && next && isNumberedHeader(line, next, delimiter)) [header, firstLine] = [line, next.number];
  if (!header) return { delimiter, firstLine, hasLabels: false };

  const names = split(header, delimiter).map(String);
  if (names.length === 1 && /^\s*[-+]?\d+,\d+(e[-+]?\d+)?\s*$/i.test(line.text)) {
    const found = `${describe(line.text)} under one name could be one number or two`;
    throw new InputError(`${name}, line ${line.number}: ${found}; use decimal points, or name both columns.`);
  }
  const hasLabels = names[0] === "" && !names.slice(1, -1).includes("");
  return { delimiter, firstLine, hasLabels, header: { line: header.number, names } };
}
