// Nearly all of a large budget's time goes on the completion method's solves, whose steps go as 1 / √tolerance. The
// estimate has the least variance, so what a solve leaves raises the error only in the second order.
import type { System } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import { whyNotAlike } from "../alike.js";
import { fineSensorsOf } from "../bordered/engine.js";
import { type ControllerOptions, mergeOptions } from "../control/options.js";
import { METHODS } from "../methods.js";
import { withNoiseFloor } from "../noise-floor.js";

/** At an accuracy of 1% or worse, this many times the method's own tolerance adds up to an eighth of that to a total. */
const SLACK = { most: 4, accuracy: 0.01 };
/** The method assumes at least this share of the rms slope as noise. */
const LEAST_NOISE = 0.01;

/** The tolerance that is asked for, or else one that is close enough for this accuracy, if the default is closer. */
export function toleranceFor(system: System, options: ControllerOptions, accuracy: number): number | undefined {
  const { tolerance, method = "completion" } = mergeOptions(system, options).settings;
  const geometry = geometryOf(system);
  const slack = SLACK.most * Math.min(1, accuracy / SLACK.accuracy);
  if (tolerance !== undefined || method !== "completion" || whyNotAlike(geometry) || slack <= 1) return tolerance;
  return slack * METHODS.completion.tolerance(withNoiseFloor(fineSensorsOf(geometry), LEAST_NOISE).geometry);
}
