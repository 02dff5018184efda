import { checkInteger } from "@ao/core/internal";
import type { System } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import type { ReducedProfile } from "./api.js";
import { reduceLayers } from "./sparse/reduce.js";
import { windKeys } from "./winds.js";

/**
 * Reduces a system's profile to at most `count` layers: those with which its sensors best estimate its targets'
 * wavefronts. Each has the mean direction of the winds near it, at the speed that keeps the coherence time.
 */
export function reduceProfile(system: System, count: number): ReducedProfile {
  checkInteger("count", count, 1);
  const geometry = geometryOf(system);
  const { layers, excess, isTuned } = reduceLayers(geometry, count);
  const { r0, outerScale } = system.atmosphere;
  const reduced = layers.map(({ range, fraction, wind }) => ({
    altitude: range * geometry.cosZenith,
    fraction,
    ...(Math.hypot(...wind) > 0 && windKeys(wind)),
  }));
  return { atmosphere: { r0, outerScale, layers: reduced }, errorRatio: excess, isTuned };
}
