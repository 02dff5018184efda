import type * as z from "zod";
import { count, notNegative, positive } from "../../document/index.js";
import type { Atmosphere, Layer } from "../../system.js";
import { brief, type Context, LIMITS, normalized, sum } from "../reader.js";
import { degrees, flag, several, share } from "../rules.js";
import type { Section } from "../section.js";

const [, KOLMOGOROV] = LIMITS.outerScale;

/** A key's values for the screens that are used. */
function perScreen(keys: Section, key: string, item: z.ZodType<number>, screens: number): number[] {
  const rule = several(item).refine(({ length }) => length >= screens, `a list of ${screens}, as scrnNo says`);
  const values = keys.read(key, rule);
  if (values.length > screens) keys.skip(key, `Only the first ${screens} values are used, as scrnNo says.`);
  return values.slice(0, screens);
}

function outerScaleOf(keys: Section, layers: readonly Layer[], context: Context): number {
  if (!keys.has("L0")) {
    context.assume("With no L0 the turbulence is Kolmogorov's, as in soapy, so outerScale is as good as infinite.");
    return KOLMOGOROV;
  }
  const scales = perScreen(keys, "L0", positive("metres"), layers.length).map((scale) => Math.min(scale, KOLMOGOROV));
  if (scales.every((scale) => scale === scales[0])) return scales[0];
  // To first order, an outer scale takes a share (D / L0)^(1/3) from a layer's tilt variance.
  const scale = sum(layers.map(({ fraction }, index) => fraction * scales[index] ** (-1 / 3))) ** -3;
  context.assume(`The layers share one outer scale, ${brief(scale)} m, which gives about the same image motion as L0.`);
  return Math.min(scale, KOLMOGOROV);
}

/** What multiplies the winds so that the coherence time is tau0. */
function windScaleOf(keys: Section, r0: number, layers: readonly Layer[], context: Context): number {
  const wanted = keys.read("tau0", notNegative("seconds").optional());
  if (!wanted) return 1;
  const meanSpeed = sum(layers.map(({ fraction, windSpeed = 0 }) => fraction * windSpeed ** (5 / 3))) ** (3 / 5);
  if (meanSpeed === 0) throw keys.fault("tau0", "is given with no wind, expected some windSpeeds above 0");
  const scale = (0.314 * r0) / meanSpeed / wanted;
  context.assume(`The winds are multiplied by ${brief(scale)} to give tau0, as in soapy.`);
  return scale;
}

/** What to add to windDirs to have the direction in which the turbulence moves. */
function windTurnOf(keys: Section, directions: readonly number[], context: Context): number {
  if (!keys.readOr("infinite", flag, false)) {
    context.assume(
      "Winds are turned by 180°: soapy moves a window over its finite screens, so they drift against windDirs.",
    );
    return 180;
  }
  if (directions.some((direction) => ![0, 90, 180, 270].includes(direction))) {
    context.assume(
      "Winds blow towards windDirs, though soapy's infinite screens negate angles other than 0, 90, 180 and 270.",
    );
  }
  return 0;
}

export function atmosphereOf(keys: Section, context: Context): Atmosphere & { layers: Layer[] } {
  const screens = keys.read("scrnNo", count(1000));
  const r0 = keys.read("r0", positive("metres"));
  const strengths = perScreen(keys, "scrnStrengths", share, screens);
  const speeds = perScreen(keys, "windSpeeds", notNegative("metres per second"), screens);
  const directions = perScreen(keys, "windDirs", degrees, screens);
  const given = perScreen(keys, "scrnHeights", notNegative("metres"), screens).map((altitude, index) => ({
    altitude,
    fraction: strengths[index],
    windSpeed: speeds[index],
  }));
  const layers = normalized(given, keys, "scrnStrengths", context);
  const [scale, turn] = [windScaleOf(keys, r0, layers, context), windTurnOf(keys, directions, context)];
  return {
    r0,
    outerScale: outerScaleOf(keys, layers, context),
    layers: layers.map((layer, index) => ({
      ...layer,
      windSpeed: scale * speeds[index],
      windDirectionDeg: (directions[index] + turn) % 360,
    })),
  };
}
