import { checkKeys, type KeyPath, type Synonyms } from "@ao/optics/internal";
import type * as z from "zod";
import type { Files } from "./files.js";
import { DefaultUnit } from "./units.js";

export { keyError, type KeyPath } from "@ao/optics/internal";

const SYNONYMS: Synonyms = {
  data: ["file", "readings", "records", "observations"],
  from: ["start", "t", "time"],
  leakage: ["leakance"],
  name: ["id", "well"],
  pump: ["well", "pumped"],
  radius: ["r", "rw"],
  range: ["correlationlength"],
  rate: ["q", "discharge", "flow"],
  sigma: ["std", "sd"],
  smoothness: ["nu"],
  stop: ["end", "duration", "until"],
  storativity: ["s", "storage"],
};

/** Each instance of a class among some checked keys, with the key that holds it. */
export function* instancesIn<T>(
  value: unknown,
  type: new (...parts: never[]) => T,
  key: KeyPath = [],
): Generator<[T, KeyPath]> {
  if (value instanceof type) yield [value, key];
  else if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* instancesIn(item, type, [...key, index]);
  } else if (value instanceof Map || (value && Object.getPrototypeOf(value) === Object.prototype)) {
    const entries = value instanceof Map ? (value as Map<string, unknown>) : Object.entries(value);
    for (const [name, item] of entries) if (typeof item === "object") yield* instancesIn(item, type, [...key, name]);
  }
}

/** Checks a model's keys. The problem follows from them once the files that they name are to hand. */
export type ProblemFormat<P> = (value: unknown) => { readonly keys: unknown; read(files: Files): P };

/** The format of one model. `read` must give a problem that the schema accepts in its turn. */
export function problemFormat<Keys, P>(
  schema: z.ZodType<Keys>,
  read: (keys: Keys, files: Files) => P,
): ProblemFormat<P> {
  return (value) => {
    const keys = checkKeys(schema, value, "the problem", SYNONYMS);
    return {
      keys,
      read(files) {
        const problem = read(keys, files);
        for (const [{ conflict, isUsed }] of instancesIn(keys, DefaultUnit)) if (conflict && !isUsed) throw conflict;
        return problem;
      },
    };
  };
}
