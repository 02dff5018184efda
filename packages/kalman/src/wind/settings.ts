import { InputError } from "@ao/core";
import { checkBoolean, checkInteger, checkPositive, describe } from "@ao/core/internal";
import type { WindFitOptions } from "./api.js";

export const FIT_OPTIONS = [
  "frameRate",
  "lag",
  "samples",
  "newtonSteps",
  "damping",
  "correctBias",
  "patch",
  "periodic",
] as const;

export const TRACKING_OPTIONS = [...FIT_OPTIONS, "pitch", "masks", "smoothing", "updateEvery", "maxSpeed"] as const;

export type FitSettings = Readonly<Required<WindFitOptions>>;

/** The options, checked, with their defaults. */
export function fitSettings(options: WindFitOptions, defaultLag: number): FitSettings {
  const { frameRate = 1, lag = defaultLag, samples = 4, newtonSteps = 2, damping = 1 } = options;
  const { correctBias = true, patch = 20, periodic = false } = options;
  checkPositive("frameRate", frameRate);
  checkInteger("lag", lag, 1);
  checkInteger("samples", samples, 1);
  checkInteger("newtonSteps", newtonSteps, 0);
  if (!(Number.isFinite(damping) && damping > 0 && damping <= 1)) {
    throw new InputError(`damping is ${describe(damping)}, expected a number above 0 and at most 1.`);
  }
  checkBoolean("correctBias", correctBias);
  checkInteger("patch", patch, 3);
  checkBoolean("periodic", periodic);
  return { frameRate, lag, samples, newtonSteps, damping, correctBias, patch, periodic };
}
