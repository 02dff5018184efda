import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { checkConsistency } from "./consistency.js";
import { checkKeys } from "./document/index.js";
import { profileNames, publishedProfile } from "./profile/published.js";
import { loopSchema, settingsSchema, SYNONYMS, systemSchema } from "./schema.js";
import type { Atmosphere, LoopSettings, ReconstructorSettings, System } from "./system.js";

/** A copy of a system, each of whose keys has been checked by itself. */
export function checkSystemKeys(value: unknown): System {
  if (value instanceof Promise) throw new InputError(`The system is ${describe(value)}, expected an object.`);
  const system = checkKeys(systemSchema, value, "the system", SYNONYMS);
  for (const [key, atmosphere] of Object.entries({
    atmosphere: system.atmosphere,
    "truth.atmosphere": system.truth?.atmosphere,
  })) {
    if (atmosphere?.layers && atmosphere.profile !== undefined) {
      throw new InputError(`${key} has both layers and profile, expected one of them.`);
    }
  }
  return system;
}

function withLayers<A extends Partial<Atmosphere>>(key: string, { profile, ...atmosphere }: A) {
  if (profile === undefined) return atmosphere;
  const layers = publishedProfile(profile);
  if (layers) return { ...atmosphere, layers };
  const expected = `one of ${profileNames().join(", ")}, or in a file the path of a table`;
  throw new InputError(`${key}.profile is ${describe(profile)}, expected ${expected}.`);
}

/** A checked copy of a system, with layers in place of a profile's name. Its arrays are not looked at. */
export function validateSystem(value: unknown): System {
  const system = checkSystemKeys(value);
  system.atmosphere = withLayers("atmosphere", system.atmosphere);
  if (system.truth?.atmosphere) system.truth.atmosphere = withLayers("truth.atmosphere", system.truth.atmosphere);
  checkConsistency(system);
  return system;
}

/** A checked copy of a loop's settings. */
export function validateLoop(value: unknown): LoopSettings {
  return checkKeys(loopSchema, value, "the options object");
}

/** A checked copy of a reconstructor's settings. */
export function validateSettings(value: unknown): ReconstructorSettings {
  return checkKeys(settingsSchema, value, "the options object");
}
