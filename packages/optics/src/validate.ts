import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type * as z from "zod";
import { settingsSchema, systemSchema } from "./schema.js";
import type { ReconstructorSettings, System } from "./system.js";

/** Published profiles are rounded, so their fractions may miss 1 by this much. */
const FRACTION_SLACK = 0.02;

function formatPath(path: readonly PropertyKey[]): string {
  return path.map((key, i) => (typeof key === "number" ? `[${key}]` : `${i ? "." : ""}${String(key)}`)).join("");
}

function describeEntry(value: unknown): string {
  if (value === undefined) return "missing";
  if (value === null) return "empty";
  const looksNumeric = typeof value === "string" && Number.isFinite(parseFloat(value));
  return looksNumeric ? `the text ${describe(value)}` : describe(value);
}

function check<T>(schema: z.ZodType<T>, value: unknown, noun: string): T {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  // A newer version explains any unknown key, and a misspelt key explains a missing one.
  const issue =
    error.issues.find(({ path }) => path[0] === "version") ??
    error.issues.find(({ code }) => code === "unrecognized_keys") ??
    error.issues[0];
  const place = formatPath(issue.path) || noun;
  if (issue.code === "unrecognized_keys") {
    throw new InputError(`${place} has the unknown key ${describe(issue.keys[0])}; ${issue.message}.`);
  }
  const found = issue.path.reduce((parent, key) => (parent as Record<PropertyKey, unknown>)[key], value);
  throw new InputError(`${place} is ${describeEntry(found)}, expected ${issue.message}.`);
}

function checkConsistency({ atmosphere: { layers }, sensors }: System): void {
  const total = layers.reduce((sum, { fraction }) => sum + fraction, 0);
  if (Math.abs(total - 1) > FRACTION_SLACK + 1e-12) {
    throw new InputError(`the fractions of atmosphere.layers add up to ${Number(total.toPrecision(4))}, expected 1.`);
  }
  const top = Math.max(...layers.map(({ altitude }) => altitude));
  sensors.forEach(({ altitude, elongation }, index) => {
    if (altitude !== undefined && altitude <= top) {
      throw new InputError(`sensors[${index}].altitude is ${altitude}, expected metres above the top layer at ${top}.`);
    }
    if (altitude === undefined && elongation) {
      throw new InputError(`sensors[${index}] has elongation but no altitude, expected both for a laser star.`);
    }
  });
}

/** A checked copy of a system. Its masks are not looked at. */
export function validateSystem(value: unknown): System {
  if (value instanceof Promise) throw new InputError(`The system is ${describe(value)}, expected an object.`);
  const system = check(systemSchema, value, "the system");
  checkConsistency(system);
  return system;
}

/** A checked copy of a reconstructor's settings. */
export function validateSettings(value: unknown): ReconstructorSettings {
  return check(settingsSchema, value, "the options object");
}
