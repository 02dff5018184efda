// Well-known systems, as commented system files.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { parseSystem } from "../load.js";
import type { System } from "../system.js";
import { CANARY } from "./canary.js";
import { EIGHT_METRE } from "./eight-metre.js";
import { HARMONI } from "./harmoni.js";
import { KAPA } from "./kapa.js";
import { MAVIS } from "./mavis.js";

/** A system that {@link presetSystem} knows. */
export type Preset = "harmoni" | "mavis" | "kapa" | "canary" | "8m";

const PRESETS: Record<Preset, string> = {
  harmoni: HARMONI,
  mavis: MAVIS,
  kapa: KAPA,
  canary: CANARY,
  "8m": EIGHT_METRE,
};

/** The system file of the preset with this name, in any letter case. */
export function presetText(name: string): string {
  const found = Object.entries(PRESETS).find(([key]) => key === String(name).toLowerCase());
  if (found) return found[1];
  throw new InputError(`The preset is ${describe(name)}, expected one of ${Object.keys(PRESETS).join(", ")}.`);
}

/** A well-known system, as `ao init` writes it. Each is a starting point from public figures, not a calibration. */
export function presetSystem(name: Preset): System {
  return parseSystem(presetText(name));
}
