// Numbers and lists as they stand in sentences.
import { rounded } from "@ao/core/internal";

/** A longer cell pushes its own row along, and not all the others. */
const WIDEST_COLUMN = 48;

/** "46,944". */
export const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

/** "1 frame", "46,944 slopes". */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export const micrometres = (metres: number): string => `${rounded(1e6 * metres, 4)} µm`;

export const strehlText = (ratio: number): string => (ratio < 0.01 ? ratio.toPrecision(2) : ratio.toFixed(3));

/** "a", "a or b", "a, b or c". */
export function listed(items: readonly string[], conjunction: "and" | "or"): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

/** Rows of cells, aligned. The last cell of a row may run on under the later columns. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) row.slice(0, -1).forEach((cell, k) => (widths[k] = Math.max(widths[k] ?? 0, cell.length)));
  return rows.map((row) =>
    `  ${row.map((cell, k) => cell.padEnd(Math.min(widths[k] ?? 0, WIDEST_COLUMN))).join("  ")}`.trimEnd(),
  );
}

/** A table whose cells end in line, so that numbers do. */
export function numberTable(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  return table(rows.map((row) => row.map((cell, k) => cell.padStart(widths[k]))));
}

export const typeName = ({ dtype, complex }: { dtype: string; complex: boolean }): string =>
  complex ? `complex ${dtype}` : dtype;

/** A path as one argument for the shell. */
export function shellWord(path: string): string {
  const word = path.startsWith("-") ? `./${path}` : path;
  if (process.platform === "win32") return /^[\w./\\:-]+$/.test(word) ? word : `"${word}"`;
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** A command for the user to type. */
export function commandLine(command: string, inputs: readonly string[], output: string): string {
  // Under npm start or npx, the user's own shell may have no ao.
  const program = process.env.npm_command ? "npx ao" : "ao";
  return `${program} ${command} ${inputs.map(shellWord).join(" ")} -o ${shellWord(output)}`;
}
