// HARMONI as in Table 2 of Ono et al. (2018).
import { type Layer, presetSystem, type System } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";

/** The paper gives each profile's isoplanatic angle and coherence time, but not their wavelength. */
export const PAPER_PROFILES = {
  9: { arcsec: 2.81, milliseconds: 8.23 },
  35: { arcsec: 2.5, milliseconds: 8.21 },
};
export type LayerCount = keyof typeof PAPER_PROFILES;

/** At this wavelength ESO's 35 layers have both of the paper's figures. */
const WAVELENGTH = 850e-9;
const ARCSEC_PER_RADIAN = (180 * 3600) / Math.PI;

const PRESET: System = { ...presetSystem("harmoni"), reconstructor: {} };

/** The isoplanatic angle and the coherence time along the line of sight. */
export function profileFigures(system: System): { arcsec: number; milliseconds: number } {
  const { layers } = geometryOf(system);
  const cosZenith = Math.cos(((system.telescope.zenithDeg ?? 0) * Math.PI) / 180);
  const r0 = system.atmosphere.r0 * cosZenith ** (3 / 5) * (WAVELENGTH / 500e-9) ** (6 / 5);
  const over = (value: (layer: (typeof layers)[number]) => number): number =>
    (0.314 * r0) / layers.reduce((sum, layer) => sum + layer.fraction * value(layer) ** (5 / 3), 0) ** (3 / 5);
  return {
    arcsec: ARCSEC_PER_RADIAN * over(({ range }) => range),
    milliseconds: 1000 * over(({ wind }) => Math.hypot(...wind)),
  };
}

/** The system with ESO's profile, whose sensors have no noise. */
export function harmoni(count: LayerCount): System {
  const { r0, outerScale, layers = [] } = PRESET.atmosphere;
  const sensors = PRESET.sensors.map((sensor) => ({ ...sensor, noiseArcsec: 0 }));
  if (count === 35) return { ...PRESET, sensors, atmosphere: { r0, outerScale, profile: "eso-35" } };
  // The nine layers' usual winds are faster than the paper's.
  const slowing = profileFigures(PRESET).milliseconds / PAPER_PROFILES[9].milliseconds;
  const slowed = layers.map((layer): Layer => ({ ...layer, windSpeed: slowing * (layer.windSpeed ?? 0) }));
  return { ...PRESET, sensors, atmosphere: { r0, outerScale, layers: slowed } };
}
