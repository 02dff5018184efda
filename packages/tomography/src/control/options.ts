import { checkOptions } from "@ao/core/internal";
import type { LoopSettings, System } from "@ao/optics";
import { validateLoop } from "@ao/optics/internal";
import { mergeSettings, RECONSTRUCTOR_OPTIONS, type ReconstructorOptions } from "../reconstructor.js";

/** The options of {@link createController}. They override the system's own `reconstructor` and `loop` sections. */
export interface ControllerOptions extends ReconstructorOptions, LoopSettings {}

export const LOOP_OPTIONS = ["frameRate", "delay", "gain", "lowOrderGain", "predict", "closed"] as const;
export const CONTROLLER_OPTIONS = [...RECONSTRUCTOR_OPTIONS, ...LOOP_OPTIONS] as const;

/** Checks the options, and lays those that are given over a valid system's two sections. */
export function mergeOptions(
  system: System,
  options: ControllerOptions,
): { settings: ReconstructorOptions; loop: LoopSettings } {
  checkOptions(options, CONTROLLER_OPTIONS);
  const only = (keys: readonly string[]): ControllerOptions =>
    Object.fromEntries(Object.entries(options).filter(([key, value]) => keys.includes(key) && value !== undefined));
  const { threads, ...overrides } = only(RECONSTRUCTOR_OPTIONS);
  return {
    settings: { ...mergeSettings(system, overrides), threads },
    loop: { ...system.loop, ...validateLoop(only(LOOP_OPTIONS)) },
  };
}
