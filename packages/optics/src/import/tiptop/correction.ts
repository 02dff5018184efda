// TIPTOP's mirrors, the directions of their fit, and its loops.
import * as z from "zod";
import { count, notNegative, positive } from "../../document/index.js";
import type { FitDirection, LoopSettings, Mirror, Pair } from "../../system.js";
import { ARCSEC } from "../../units.js";
import { brief, type Context, limited, LIMITS } from "../reader.js";
import { metres, name, oneEach, oneOrEach, several, share } from "../rules.js";
import type { Section } from "../section.js";
import { directionsOf } from "./directions.js";
import type { Sensing } from "./noise.js";

/** `stars` are the directions of the high-order sensors. */
export function fitOf(keys: Section, stars: readonly Pair[], context: Context): FitDirection[] {
  if (stars.length === 1 && !keys.has("OptimizationZenith")) {
    context.assume("The mirrors correct towards the one guide star, as in TIPTOP.");
    return [{ directionArcsec: stars[0] }];
  }
  const directions = directionsOf(keys, "Optimization");
  const weights = keys.readOr("OptimizationWeight", oneOrEach(share, directions.length, "directions"), [1]);
  return directions.map((directionArcsec, index) => ({ directionArcsec, weight: weights[index] }));
}

/** `field` holds every direction from which light must be corrected. */
export function mirrorsOf(keys: Section, diameter: number, field: readonly Pair[], context: Context): Mirror[] {
  const pitches = keys.read("DmPitchs", several(positive("metres")));
  const each = [pitches.length, "mirrors of DmPitchs"] as const;
  const heights = oneEach(metres, ...each);
  const altitudes = pitches.length === 1 ? keys.readOr("DmHeights", heights, [0]) : keys.read("DmHeights", heights);
  const counts = keys.read("NumberActuators", oneEach(count(1025), ...each).optional());
  const couplings = keys.readOr("InfCoupling", oneOrEach(share, ...each), [0.2]);
  if (keys.readOr("InfModel", name, "gaussian") !== "gaussian") {
    keys.skip("InfModel", "The influence functions are Gaussians with the same coupling.");
  }
  const reach = Math.max(...field.flat().map(Math.abs)) * ARCSEC;
  return pitches.map((pitch, index) => {
    const width = diameter + 2 * Math.abs(altitudes[index]) * reach;
    const span = ((counts?.[index] ?? Infinity) - 1) * pitch;
    const isShort = span < width * (1 - 1e-9);
    if (isShort) {
      const shortfall = `${counts?.[index]} actuators span ${brief(span)} m of the ${brief(width)} m that the light crosses`;
      context.assume(`Mirror ${index}'s ${shortfall}. TIPTOP goes by the pitch alone, so it gets as many as it needs.`);
    }
    const coupling = limited(couplings[index], LIMITS.coupling, "InfCoupling", context);
    return { altitude: altitudes[index], actuators: isShort ? undefined : counts?.[index], pitch, coupling };
  });
}

function lowOrderGainOf(keys: Section, ratio: number, context: Context): number | undefined {
  const gain = keys.read("LoopGain_LO", z.union([share, z.literal("optimize")], "a number, or 'optimize'").optional());
  if (typeof gain !== "number") {
    keys.skip("LoopGain_LO", "The low-order gain is not optimised: it is the high-order one. Set loop.lowOrderGain.");
    return undefined;
  }
  // The filter forgets as fast, in seconds, at the loop's rate as it did at its own.
  return 1 - (1 - limited(gain, LIMITS.gain, "LoopGain_LO", context)) ** ratio;
}

export function loopOf(
  keys: Section,
  hasLowOrder: boolean,
  context: Context,
): { loop: LoopSettings } & Pick<Sensing, "lowOrder"> {
  const rate = positive("frames per second");
  const frameRate = keys.readOr("SensorFrameRate_HO", rate, 500);
  const delay = limited(
    keys.readOr("LoopDelaySteps_HO", notNegative("frames"), 2),
    LIMITS.delay,
    "LoopDelaySteps_HO",
    context,
  );
  const gain = limited(keys.readOr("LoopGain_HO", share, 0.5), LIMITS.gain, "LoopGain_HO", context);
  if (!hasLowOrder) return { loop: { frameRate, delay, gain } };

  const lowRate = keys.read("SensorFrameRate_LO", rate.optional()) ?? frameRate;
  const ratio = lowRate / frameRate;
  if (ratio !== 1) {
    const rates = `${brief(frameRate)} Hz, not ${brief(lowRate)} Hz`;
    context.assume(`The low-order loop also runs at ${rates}, with its light and noise shared out among the frames.`);
  }
  const lowDelay = keys.read("LoopDelaySteps_LO", notNegative("frames").optional());
  if (lowDelay !== undefined && lowDelay !== delay * ratio) {
    const [own, shared] = [lowDelay / lowRate, delay / frameRate].map((seconds) => brief(1000 * seconds));
    keys.skip("LoopDelaySteps_LO", `Both loops have one delay, so the low-order one's is ${shared} ms, not ${own} ms.`);
  }
  return {
    loop: { frameRate, delay, gain, lowOrderGain: lowOrderGainOf(keys, ratio, context) },
    lowOrder: { frameRate: lowRate, ratio },
  };
}
