// The flags of the commands that run a simulated loop.
import { InputError } from "@ao/core";
import type { LoopSettings, System } from "@ao/optics";
import { LOOP_OPTIONS } from "@ao/tomography/internal";
import { counted } from "./wording.js";

export function withLoopFlags(system: System, options: LoopSettings): System {
  const given = LOOP_OPTIONS.filter((key) => options[key] !== undefined).map((key) => [key, options[key]] as const);
  return { ...system, loop: { ...system.loop, ...Object.fromEntries(given) } };
}

export function checkSettlingFrames(settlingFrames: number, frames: number): void {
  if (settlingFrames < frames) return;
  throw new InputError(`--settling-frames is ${settlingFrames}, expected less than the ${counted(frames, "frame")}.`);
}
