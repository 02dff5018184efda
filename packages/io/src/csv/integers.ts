import { Lines } from "../lines.js";
import { RoundingError } from "../rounding-error.js";
import { Cells } from "./cells.js";
import type { Table } from "./table.js";

/** Refuses a cell that is an integer with more digits than float64 keeps, such as a time in nanoseconds. */
export function checkIntegerCell(name: string, line: number, text: string): void {
  const digits = /^[\s"]*[+-]?(\d{16,308})[\s"]*$/.exec(text)?.[1];
  // A float that was printed in its shortest form, with zeros at the end, loses nothing.
  if (!digits || BigInt(digits) === BigInt(Number(digits)) || digits === String(Number(digits))) return;
  throw new RoundingError(`${name}, line ${line}: float64 would round the integer ${digits}.`);
}

export function checkIntegers({ source, name, delimiter, firstLine, hasLabels }: Table): void {
  const [lines, cells] = [new Lines(source, name), new Cells(delimiter)];
  while (lines.number < firstLine - 1 && lines.advance());
  while (cells.nextLine(lines)) {
    const texts = lines
      .text()
      .replace(/\s#.*/s, "")
      .split(delimiter === " " ? /\s+/ : delimiter);
    for (const text of texts.slice(hasLabels ? 1 : 0)) checkIntegerCell(name, lines.number, text);
  }
}
