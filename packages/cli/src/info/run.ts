import { describe, formatShape, printable } from "@ao/core/internal";
import { type Dtype, type Header, openVariables, type Variable } from "@ao/io";
import { sortedByRow, TARGETS } from "@ao/io/internal";
import { mixedColumnWarnings } from "../files/columns.js";
import { openSource } from "../files/input.js";
import type { GlobalOptions } from "../options.js";
import { printJson, printLines, showProgress, tell } from "../terminal.js";
import { counted, grouped, table, typeName } from "../wording.js";
import { type Statistics, statisticsOf } from "./statistics.js";

type Entry = { name: string; header?: Header } & (
  | ({ kind: "array" | "sparse"; shape: readonly number[]; dtype: Dtype; complex: boolean } & Statistics)
  | { kind: "text"; shape: readonly number[]; strings: string[] }
  | { kind: "empty" | "other"; description: string }
);

const HEADINGS = ["Name", "Shape", "Type", "Range", "NaN", "Infinite", "Nonzeros"];

function entryOf(variable: Variable, path: string, hasHeaders: boolean): Entry {
  const { name } = variable;
  const header = hasHeaders && "header" in variable ? variable.header : undefined;
  showProgress(`Reading ${name}`);
  if (variable.kind === "text")
    return { name, kind: variable.kind, shape: variable.shape, strings: variable.readAll() };
  if (variable.kind !== "array" && variable.kind !== "sparse") {
    return { name, kind: variable.kind, description: variable.description, header };
  }
  const { kind, shape, dtype, complex } = variable;
  const chunks = kind === "array" ? variable.chunks({ exact: false }) : [sortedByRow(path, variable.readAll()).values];
  return { name, kind, shape, dtype, complex, ...statisticsOf(chunks, complex), header };
}

/** Whole numbers in full, and others to six digits. */
const shortened = (bound: Statistics["min"]): string =>
  String(typeof bound === "number" && !Number.isSafeInteger(bound) ? Number(bound.toPrecision(6)) : bound);

function cellsOf(entry: Entry): string[] {
  if ("description" in entry) {
    const { NAXIS2: rows, TFIELDS: fields, ZIMAGE } = entry.header ?? {};
    const isTable = typeof rows === "number" && typeof fields === "number" && !ZIMAGE;
    return [
      entry.name,
      "",
      entry.description + (isTable ? ` of ${counted(rows, "row")} and ${counted(fields, "column")}` : ""),
    ];
  }
  if (entry.kind === "text") {
    const start = entry.strings.slice(0, 1).map(describe).join("") + (entry.strings.length > 1 ? ", …" : "");
    return [entry.name, formatShape(entry.shape), "text", start];
  }
  const { name, kind, shape, complex, min, max, nan, infinite, nonzeros } = entry;
  const range = min === max ? shortened(min) : `${shortened(min)} to ${shortened(max)}`;
  const type = `${kind === "sparse" ? "sparse " : ""}${typeName(entry)}`;
  return [
    name,
    formatShape(shape),
    type,
    min === null ? "" : `${complex ? "|z| " : ""}${range}`,
    ...[nan, infinite, nonzeros].map(grouped),
  ];
}

export function info(path: string, options: GlobalOptions): void {
  const { format, variables } = openVariables(openSource(path), { name: path });
  const entries = variables.map((variable) => entryOf(variable, path, format === "fits"));
  if (format === "csv") for (const warning of mixedColumnWarnings(variables)) tell(`warning: ${warning}`);
  if (options.json) return printJson({ file: path, format, variables: entries });
  const rows = entries.map((entry) => cellsOf(entry).map(printable));
  printLines([
    `${path}: ${TARGETS[format].label}, ${counted(entries.length, format === "fits" ? "HDU" : "variable")}`,
    ...(rows.length > 0 ? table([HEADINGS, ...rows]) : []),
  ]);
}
