import { notNegative, positive } from "../../document/index.js";
import type { Atmosphere, Layer } from "../../system.js";
import { ARCSEC } from "../../units.js";
import { type Context, limited, LIMITS, normalized, r0At500 } from "../reader.js";
import { degrees, oneEach, oneOrEach, several, share, wavelength } from "../rules.js";
import type { Section } from "../section.js";

/** The seeing is this many times λ / r0. */
const SEEING_FACTOR = 0.976;

/** At zenith, and at the section's own wavelength. */
function r0Of(keys: Section, atWavelength: number): number {
  // The manual and the program spell it differently.
  const direct = ["r0_value", "r0_Value"].find((key) => keys.has(key));
  if (direct && !keys.peek("Seeing")) return keys.read(direct, positive("metres"));
  if (direct) keys.skip(direct, "Seeing comes first, as in TIPTOP.");
  return (SEEING_FACTOR * atWavelength) / (keys.read("Seeing", positive("arcseconds")) * ARCSEC);
}

export function atmosphereOf(keys: Section, context: Context): Atmosphere & { layers: Layer[] } {
  const atWavelength = keys.readOr("Wavelength", wavelength, 500e-9);
  const altitudes = keys.readOr("Cn2Heights", several(notNegative("metres")), [0]);
  const each = [altitudes.length, "layers of Cn2Heights"] as const;
  const fractions =
    altitudes.length === 1
      ? keys.readOr("Cn2Weights", oneEach(share, ...each), [1])
      : keys.read("Cn2Weights", oneEach(share, ...each));
  const speeds = keys.readOr("WindSpeed", oneOrEach(notNegative("metres per second"), ...each), [10]);
  const directions = keys.readOr("WindDirection", oneOrEach(degrees, ...each), [0]);
  const layers = altitudes.map((altitude, index) => ({
    altitude,
    fraction: fractions[index],
    windSpeed: speeds[index],
    windDirectionDeg: directions[index],
  }));
  return {
    r0: r0At500(r0Of(keys, atWavelength), atWavelength),
    outerScale: limited(keys.readOr("L0", positive("metres"), 25), LIMITS.outerScale, "L0", context),
    layers: normalized(layers, keys, "Cn2Weights", context),
  };
}
