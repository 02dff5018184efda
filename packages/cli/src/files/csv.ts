// Tables of numbers and users' text, as CSV (RFC 4180).

export type Cell = string | number | undefined;

/** What a spreadsheet would take for a formula, and the apostrophe itself so that the mark can be taken off again. */
const NEEDS_MARK = /^(?:\s*[=+\-@]|['\t\r\n])/;
/** Some programs split at semicolons or tabs, end a line at #, or trim blanks. */
const NEEDS_QUOTES = /[",;#\t\r\n]|^\s|\s$/;
/** Without it Excel reads UTF-8 as the system's code page. */
const BYTE_ORDER_MARK = "\ufeff";

function formatCell(cell: Cell): string {
  if (typeof cell !== "string") return cell === undefined ? "" : String(cell);
  const text = NEEDS_MARK.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Numbers read back exactly. Text that would be run as a formula gets an apostrophe in front. */
export function encodeTable(headings: readonly string[], rows: readonly (readonly Cell[])[]): Uint8Array {
  const text = [headings, ...rows].map((row) => `${row.map(formatCell).join(",")}\n`).join("");
  return new TextEncoder().encode(/\P{ASCII}/u.test(text) ? BYTE_ORDER_MARK + text : text);
}
