// Which variables are copied, and under which names.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Variable } from "@ao/io";
import { distinctNames, listNames, missingVariable, type Target } from "@ao/io/internal";
import { counted } from "../wording.js";

export interface SelectionOptions {
  variable?: string[];
  exclude?: string[];
  name?: string;
}

export interface Selection {
  readonly chosen: readonly Variable[];
  /** Those that hold no values, and have no form in the target. */
  readonly skipped: readonly Variable[];
}

/** The variables of these names. The name of a struct or a cell array stands for all its parts. */
function named(path: string, variables: readonly Variable[], names: readonly string[]): Set<Variable> {
  const matches = names.flatMap((wanted) => {
    const exact = variables.filter(({ name }) => name === wanted);
    const parts = variables.filter(({ name }) => name.startsWith(wanted) && /[.({]/.test(name.charAt(wanted.length)));
    if (exact.length + parts.length === 0) throw missingVariable(path, wanted, variables);
    return exact.length > 0 ? exact : parts;
  });
  return new Set(matches);
}

export function select(
  path: string,
  variables: readonly Variable[],
  target: Target,
  options: SelectionOptions,
): Selection {
  const excluded = named(path, variables, options.exclude ?? []);
  const wanted = [...(options.variable ? named(path, variables, options.variable) : variables)].filter(
    (v) => !excluded.has(v),
  );
  const isSkipped = ({ kind }: Variable): boolean => kind === "empty" && !target.kinds.includes(kind);
  const chosen = wanted.filter((variable) => !isSkipped(variable));
  if (chosen.length === 0)
    throw new InputError(
      `${path} has no values to copy${wanted.length < variables.length ? " among those chosen" : ""}.`,
    );
  if (chosen.length > 1 && (!target.nameFor || options.name !== undefined)) {
    const reason = target.nameFor ? "--name is for one" : `${target.label} holds one`;
    throw new InputError(
      `${path} has ${counted(chosen.length, "variable")} to copy, but ${reason}; choose with --variable from ${listNames(chosen)}.`,
    );
  }
  for (const variable of chosen) {
    const advice = chosen.length > 1 ? "; leave it out with --exclude" : "";
    const subject = `${describe(variable.name)} in ${path} is`;
    if (variable.kind === "other")
      throw new InputError(`${subject} ${variable.description}, which cannot be read${advice}.`);
    if (variable.kind === "text" && !target.kinds.includes("text")) {
      throw new InputError(`${subject} text, which ${target.label} cannot hold${advice}.`);
    }
  }
  return { chosen, skipped: wanted.filter(isSkipped) };
}

/** The name of each in the target. Those that it can take as they are never give way to those that were changed. */
export function namesIn({ nameFor, label }: Target, chosen: readonly Variable[], given?: string): string[] {
  if (given !== undefined && !nameFor) throw new InputError(`--name is given, but ${label} stores no names.`);
  if (given !== undefined) return [given];
  const names = chosen.map(({ name }) => nameFor?.(name) ?? name);
  const kept = names.filter((name, k) => name === chosen[k].name);
  const changed = distinctNames([...kept, ...names.filter((name, k) => name !== chosen[k].name)])
    .slice(kept.length)
    .reverse();
  return names.map((name, k) => (name === chosen[k].name ? name : (changed.pop() ?? name)));
}
