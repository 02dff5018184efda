import { checkKeys, type Synonyms } from "@ao/optics/internal";
import type * as z from "zod";
import type { Files } from "./files.js";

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

/** Checks a model's keys. The problem follows from them once the files that they name are to hand. */
export type ProblemFormat<P> = (value: unknown) => { readonly keys: unknown; read(files: Files): P };

/** The format of one model. `read` must give a problem that the schema accepts in its turn. */
export function problemFormat<Keys, P>(
  schema: z.ZodType<Keys>,
  read: (keys: Keys, files: Files) => P,
): ProblemFormat<P> {
  return (value) => {
    const keys = checkKeys(schema, value, "the problem", SYNONYMS);
    return { keys, read: (files) => read(keys, files) };
  };
}
