// Open-loop correction by several reconstructors at once, each with a mirror of its own under one sky.
import { createSimulation, type System } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import type { ReconstructorOptions } from "@ao/tomography";
import { type FewhaTuning, reconstructorFor } from "@ao/tomography/internal";

export type Variant = ReconstructorOptions & FewhaTuning;

export interface Run {
  readonly frames: number;
  /** The first frames, which the exposure leaves out. */
  readonly settlingFrames: number;
  readonly gain: number;
}

/** So many iterations for every frame, the first included, as in the paper. */
export const iterating = (iterations: number, rest: Variant = {}): Variant => ({
  method: "fewha",
  iterations,
  maxIterations: iterations,
  ...rest,
});

/** Each variant's long-exposure Strehl ratio. The mirror is the paper's: its actuators take the estimate at the corners. */
export function strehlRatios(system: System, variants: readonly Variant[], run: Run): number[] {
  const { frames, settlingFrames, gain } = run;
  const geometry = geometryOf(system);
  const { size, valid } = geometry.corners;
  const reconstructors = variants.map((variant) => reconstructorFor(geometry, variant));
  const mask = reconstructors[0].validCorners;
  const mirrors = variants.map((_, target) => ({ actuators: size, influence: "bilinear" as const, mask, target }));
  const targets = variants.flatMap(() => system.targets ?? []);
  const simulation = createSimulation({ ...system, targets, mirrors }, { seed: 1, settlingFrames });

  const commands = new Float64Array(simulation.commandCount);
  const estimate = new Float64Array(size * size);
  for (let frame = 0; frame < frames; frame++) {
    const { slopes } = simulation.step(commands);
    reconstructors.forEach((reconstructor, v) => {
      reconstructor.step(slopes, estimate);
      const own = commands.subarray(v * valid.length);
      valid.forEach((corner, k) => (own[k] += gain * (estimate[corner] - own[k])));
    });
  }
  return simulation.exposure().map(({ strehl }) => strehl);
}
