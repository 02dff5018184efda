import { describe } from "@ao/core/internal";
import type * as z from "zod";
import { formatPath, KeyError } from "./errors.js";
import { homesOf } from "./keys.js";
import { adviceOn, type Synonyms } from "./unknown-key.js";

type Issue = z.core.$ZodIssue;

function describeEntry(value: unknown): string {
  if (value === undefined) return "missing";
  if (value === null) return "empty";
  const looksNumeric = typeof value === "string" && Number.isFinite(parseFloat(value));
  return looksNumeric ? `the text ${describe(value)}` : describe(value);
}

const isOtherForm = ({ path, code }: Issue): boolean =>
  path.length === 0 && (code === "invalid_type" || code === "invalid_value" || code === "invalid_union");

/** In place of a value that fits none of its forms, the faults of the form that it was meant to have. */
function faultsOf(issue: Issue): Issue[] {
  const forms = issue.code === "invalid_union" ? issue.errors.filter((faults) => !faults.some(isOtherForm)) : [];
  const meant = forms.find((faults) => faults.every(({ code }) => code !== "unrecognized_keys")) ?? forms.at(0);
  return meant?.flatMap((fault) => faultsOf({ ...fault, path: [...issue.path, ...fault.path] })) ?? [issue];
}

/** A checked copy of a value, or an error for its most telling fault. `noun` is what to call the whole. */
export function checkKeys<T>(schema: z.ZodType<T>, value: unknown, noun: string, synonyms: Synonyms = {}): T {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const issues = error.issues.flatMap(faultsOf);
  // A newer version explains any unknown key, and a misspelt key explains a missing one.
  const issue =
    issues.find(({ path }) => path[0] === "version") ??
    issues.find(({ code }) => code === "unrecognized_keys") ??
    issues[0];
  const place = formatPath(issue.path) || noun;
  if (issue.code === "unrecognized_keys") {
    const [key] = issue.keys;
    const advice = adviceOn(key, issue.message.split(","), homesOf(schema, key), synonyms);
    throw new KeyError([...issue.path, key], `${place} has the unknown key ${describe(key)}; ${advice}.`);
  }
  const found = issue.path.reduce((parent, key) => (parent as Record<PropertyKey, unknown> | undefined)?.[key], value);
  throw new KeyError(issue.path, `${place} is ${describeEntry(found)}, expected ${issue.message}.`);
}
