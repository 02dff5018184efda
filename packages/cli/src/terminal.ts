// All that a command prints. Results go to standard output, and everything else to standard error.
import { inspect } from "node:util";

const JSON_VERSION = 1;
const ERASE_LINE = "\r\x1b[K";
/** What could break a line, command a terminal or reorder the text on it. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Text with its control characters spelt out, in a form that JSON also reads. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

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
