// All that a command prints. Results go to standard output, and everything else to standard error.
import { inspect } from "node:util";
import { printable } from "@ao/core/internal";

const JSON_VERSION = 1;
const ERASE_LINE = "\r\x1b[K";

let isProgressShown = false;

/** Shows a passing line, on a terminal only. */
export function showProgress(text: string): void {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
  // A line that wraps cannot be erased.
  process.stderr.write(ERASE_LINE + printable(text).slice(0, (process.stderr.columns || 80) - 1));
  isProgressShown = true;
}

export function clearProgress(): void {
  if (isProgressShown) process.stderr.write(ERASE_LINE);
  isProgressShown = false;
}

/** Prints one line on standard error. */
export function tell(sentence: string): void {
  clearProgress();
  process.stderr.write(`ao: ${printable(sentence)}\n`);
}

export function printTrace(error: unknown): void {
  process.stderr.write(`${inspect(error).split("\n").map(printable).join("\n")}\n`);
}

export function printLines(lines: readonly string[]): void {
  clearProgress();
  process.stdout.write(`${lines.map(printable).join("\n")}\n`);
}

export function printJson(result: object): void {
  printLines([JSON.stringify({ version: JSON_VERSION, ...result })]);
}
