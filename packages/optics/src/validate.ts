import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { checkKeys } from "./document/index.js";
import { loopSchema, settingsSchema, SYNONYMS, systemSchema } from "./schema.js";
import type { LoopSettings, ReconstructorSettings, System } from "./system.js";

/** Published profiles are rounded, so their fractions may miss 1 by this much. */
const FRACTION_SLACK = 0.02;

function checkConsistency({ atmosphere: { layers = [] }, sensors }: System): void {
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
  const system = checkKeys(systemSchema, value, "the system", SYNONYMS);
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
