import { mergeOptions } from "@ao/tomography/internal";
import type { System, tomography } from "@ao/toolkit";
import type { GlobalOptions } from "../options.js";
import type { AppliedOptions } from "../slopes/applied.js";
import { statedFrameRate } from "../slopes/runs.js";
import type { SlopeOptions } from "../slopes/source.js";

export interface ReconstructOptions extends GlobalOptions, SlopeOptions, AppliedOptions, tomography.ControllerOptions {
  output?: string;
  commands?: string;
  filter?: boolean;
  plot?: string;
}

/** The system with the loop that the flags ask for. Without --filter each frame stands alone. */
export function withLoop(system: System, options: ReconstructOptions): System {
  const { filter, gain, lowOrderGain, predict, delay, frameRate } = options;
  const own = filter ? { gain, lowOrderGain, predict } : { gain: 1, lowOrderGain: 1, predict: predict ?? false };
  return { ...system, loop: mergeOptions(system, { ...own, delay, frameRate }).loop };
}

/** The filter's winds and memory depend on the time between frames, which telemetry knows better than the system file. */
export function withStatedRate(system: System, paths: readonly string[], options: ReconstructOptions) {
  const isKalman = (options.method ?? system.reconstructor?.method) === "kalman";
  const frameRate = isKalman && options.frameRate === undefined ? statedFrameRate(paths, options) : undefined;
  const loopRate = system.loop?.frameRate;
  if (frameRate === undefined || frameRate === loopRate) return { system, notes: [] };
  const note = `The filter runs at the telemetry's RATE of ${frameRate} Hz, not the loop's ${loopRate}.`;
  return { system: withLoop(system, { ...options, frameRate }), notes: loopRate === undefined ? [] : [note] };
}

/** A sentence if the loop's timing is given in vain, as when --delay is taken for --applied-delay. */
export function timingWarnings(system: System, options: ReconstructOptions): string[] {
  const { delay, frameRate, filter, method = system.reconstructor?.method } = options;
  const isKalman = method === "kalman";
  if ((system.loop?.predict ?? (isKalman && filter)) || (delay ?? frameRate) === undefined) return [];
  if (isKalman) {
    return delay === undefined
      ? []
      : ["--delay bears only on prediction, which is off; --applied-delay shifts the applied commands."];
  }
  return [
    "--delay and --frame-rate bear only on prediction, which is off; --applied-delay shifts the applied commands.",
  ];
}
