// Values that the rules allow, but that are more likely to be in the wrong unit. A bench may mean them, so they are only notes.
import { rounded } from "@ao/core/internal";
import type { Atmosphere, Mirror, Sensor, System } from "./system.js";
import { ARCSEC } from "./units.js";

/** A height under this many metres may well be in kilometres. */
export const LEAST_HEIGHT = 50;
/** The same for a laser star, and for the sodium layer's thickness. */
const LEAST_STAR_HEIGHT = 200;
/** In metres: a seeing of 0.2 arcsec. */
const GREATEST_R0 = 0.5;
/** In arcseconds: wider than a spot. */
const GREATEST_NOISE = 2;
/** A frame rate under this may well be the time of a frame. */
const LEAST_FRAME_RATE = 0.05;

/** A doubt, if there is one. */
type Doubt = string | false;

const isBelow = (height = 0, least: number): boolean => height !== 0 && Math.abs(height) < least;
const inMetres = (finding: string): string => `${finding} m; the unit is metres, not kilometres.`;

function atmosphereDoubts(key: string, { r0 = 0, layers = [] }: Partial<Atmosphere> = {}): Doubt[] {
  const top = layers.reduce((most, { altitude }) => Math.max(most, altitude), 0);
  const seeing = rounded((0.976 * 500e-9) / r0 / ARCSEC);
  return [
    r0 > GREATEST_R0 &&
      `${key}.r0 is ${r0} m, a seeing of only ${seeing} arcsec; r0 is in metres at 500 nm, and is usually 0.05 to 0.3.`,
    layers.length > 1 && isBelow(top, LEAST_HEIGHT) && inMetres(`The top layer of ${key} is at only ${top}`),
  ];
}

/** The first of a list's entries to raise a doubt stands for the rest, which are often copies of it. */
function firstDoubts<T>(key: string, entries: readonly T[], doubtsOf: (key: string, entry: T) => Doubt[]): Doubt[] {
  const all = entries.map((entry, index) => doubtsOf(`${key}[${index}]`, entry));
  return all.at(0)?.map((_, kind) => all.find((doubts) => doubts[kind])?.[kind] ?? false) ?? [];
}

function sensorDoubts(key: string, sensor: Sensor, diameter: number): Doubt[] {
  const { altitude, elongation, noiseArcsec = 0, offset = [0, 0] } = sensor;
  return [
    isBelow(altitude, LEAST_STAR_HEIGHT) && inMetres(`${key}.altitude is only ${altitude}`),
    isBelow(elongation?.thickness, LEAST_STAR_HEIGHT) &&
      inMetres(`${key}.elongation.thickness is only ${elongation?.thickness}`),
    noiseArcsec > GREATEST_NOISE &&
      `${key}.noiseArcsec is ${noiseArcsec}, wider than a spot; the unit is arcseconds, not milliarcseconds.`,
    Math.hypot(...offset) > diameter / 4 &&
      `${key}.offset is over a quarter of the diameter; the unit is metres on the primary mirror.`,
  ];
}

function mirrorDoubts(key: string, { altitude, actuators = Infinity, pitch }: Mirror, diameter: number): Doubt[] {
  const width = actuators * (pitch ?? Infinity);
  return [
    isBelow(altitude, LEAST_HEIGHT) && inMetres(`${key}.altitude is only ${altitude}`),
    width < diameter / 2 &&
      `${key} is only ${rounded(width)} m wide; its pitch is in metres on the primary mirror, not on the device.`,
  ];
}

/** `system` has been checked. */
export function doubtsOn({
  telescope: { diameter },
  atmosphere,
  sensors,
  mirrors = [],
  loop,
  truth,
}: System): string[] {
  const { frameRate = Infinity } = loop ?? {};
  return [
    ...atmosphereDoubts("atmosphere", atmosphere),
    ...atmosphereDoubts("truth.atmosphere", truth?.atmosphere),
    ...firstDoubts("sensors", sensors, (key, sensor) => sensorDoubts(key, sensor, diameter)),
    ...firstDoubts("mirrors", mirrors, (key, mirror) => mirrorDoubts(key, mirror, diameter)),
    frameRate < LEAST_FRAME_RATE && `loop.frameRate is only ${frameRate}; it is in frames per second, not seconds.`,
  ].filter((doubt) => doubt !== false);
}
