// Sentences on all that differs between a file and its copy.
import { describe, formatShape } from "@ao/core/internal";
import type { ArrayFormat, Variable } from "@ao/io";
import { listNames, planFor, STORAGE_KEY, type Target } from "@ao/io/internal";
import { counted, typeName } from "../wording.js";
import type { Selection } from "./selection.js";

/** The words that a format can have beside its values. */
const UNREAD: Partial<Record<ArrayFormat, string>> = {
  csv: "Any headings, row labels and comments",
  mtx: "Any comments",
  fits: "Any comments beside the keywords' values",
};

function changeOfForm(variable: Variable, target: Target): string[] {
  if (variable.kind !== "array" && variable.kind !== "sparse") return [];
  const isSparse = variable.kind === "sparse" && target.kinds.includes("sparse");
  const plan = planFor(target, describe(variable.name), variable, isSparse);
  const changes = [
    variable.kind === "sparse" && !isSparse && "dense",
    plan.dtype !== variable.dtype && typeName(plan),
    plan.shape.join() !== variable.shape.join() && `of shape ${formatShape(plan.shape)}`,
  ].filter(Boolean);
  return changes.length > 0 ? [changes.join(", ")] : [];
}

/** What changes, though no value does. Variables that change alike share a sentence. */
export function notesOn(format: ArrayFormat, chosen: readonly Variable[], target: Target): string[] {
  const byChange = new Map<string, Variable[]>();
  for (const variable of chosen) {
    for (const change of changeOfForm(variable, target))
      if (!byChange.get(change)?.push(variable)) byChange.set(change, [variable]);
  }
  const notes = Array.from(
    byChange,
    ([change, all]) => `In ${target.label}, ${listNames(all)} ${all.length > 1 ? "are" : "is"} ${change}.`,
  );
  // A table's columns have one axis, and keep their headings as names.
  if (format === "csv" && chosen.some((variable) => "shape" in variable && variable.shape.length === 1)) {
    return [...notes, "Any title and comments are not copied."];
  }
  const keepsWords = format !== "fits" || target.kinds.includes("empty");
  return UNREAD[format] && keepsWords ? [...notes, `${UNREAD[format]} are not copied.`] : notes;
}

/** What is left out or renamed. */
export function warningsOn(
  { chosen, skipped }: Selection,
  names: readonly string[],
  target: Target,
  isNameGiven: boolean,
): string[] {
  const warnings = chosen.flatMap(({ name }, k) =>
    isNameGiven || name === names[k]
      ? []
      : [`${describe(name)} is renamed ${describe(names[k])}, as ${target.label} needs.`],
  );
  if (skipped.length > 0) warnings.push(`Left out for holding no values: ${listNames(skipped)}.`);
  const keywords = [...chosen, ...skipped]
    .flatMap((variable) => Object.keys(("header" in variable && variable.header) || {}))
    .filter((key) => !STORAGE_KEY.test(key) && key !== "EXTNAME");
  if (keywords.length > 0 && !target.kinds.includes("empty")) {
    const distinct = Array.from(new Set(keywords), (name) => ({ name }));
    warnings.push(
      `${target.label} has no place for ${counted(distinct.length, "FITS keyword")}: ${listNames(distinct)}.`,
    );
  }
  return warnings;
}
