import type { Pair } from "../../system.js";
import { polar } from "../reader.js";
import { arcseconds, degrees, oneEach, several } from "../rules.js";
import type { Section } from "../section.js";

/** The directions that a section's Zenith (arcseconds off axis) and Azimuth (degrees from +x) give. */
export function directionsOf(keys: Section, prefix = ""): Pair[] {
  const radii = keys.readOr(`${prefix}Zenith`, several(arcseconds), [0]);
  const rule = oneEach(degrees, radii.length, `values of ${prefix}Zenith`);
  const key = `${prefix}Azimuth`;
  const azimuths = radii.length === 1 ? keys.readOr(key, rule, [0]) : keys.read(key, rule);
  return radii.map((radius, index) => polar(radius, azimuths[index]));
}
