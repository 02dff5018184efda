import { InputError } from "@ao/core";
import { checkFinite, checkLength, checkNumber, checkPositive, describe } from "@ao/core/internal";

/** A layer of a turbulence profile. */
export interface WindLayer {
  /** In metres. */
  readonly altitude: number;
  /** Its part of the turbulence, ∫ Cn² dh, in any unit. */
  readonly fraction: number;
  /** [x, y] in m/s. */
  readonly wind: readonly [number, number];
}

/** (0.1024 / 0.423)^(3/5), from the definitions of the Greenwood frequency and of r0. */
const GREENWOOD = 0.427;

function checkProfile(layers: readonly WindLayer[]): void {
  const list: unknown = layers;
  if (!Array.isArray(list)) throw new InputError(`layers is ${describe(layers)}, expected a list.`);
  layers.forEach((layer, i) => {
    checkNumber(`layers[${i}].altitude`, layer?.altitude);
    if (!(Number.isFinite(layer.fraction) && layer.fraction >= 0)) {
      throw new InputError(`layers[${i}].fraction is ${describe(layer.fraction)}, expected a number of at least 0.`);
    }
    checkLength(`layers[${i}].wind`, layer.wind, 2);
    checkFinite(`layers[${i}].wind`, layer.wind);
  });
  if (!layers.some(({ fraction }) => fraction > 0)) {
    throw new InputError("The profile has no turbulence, expected a layer with a positive fraction.");
  }
}

const sumOver = (layers: readonly WindLayer[], term: (layer: WindLayer) => number): number =>
  layers.reduce((sum, layer) => sum + term(layer), 0);

/** The 5/3 mean of the speeds: Eq. 36 of Massioni et al. (2015), with the power 3/5 that it lacks. */
function equivalentSpeed(layers: readonly WindLayer[]): number {
  const moment = sumOver(layers, ({ fraction, wind }) => fraction * Math.hypot(...wind) ** (5 / 3));
  return moment === 0 ? 0 : (moment / sumOver(layers, ({ fraction }) => fraction)) ** (3 / 5);
}

/** A triangle that is 1 at a bin's altitude and 0 at its neighbours'. The outer bins take all that lies beyond them. */
function binWeight(altitudes: ArrayLike<number>, bin: number, altitude: number): number {
  const next = altitude < altitudes[bin] ? bin - 1 : bin + 1;
  if (next < 0 || next === altitudes.length) return 1;
  return Math.max(0, (altitudes[next] - altitude) / (altitudes[next] - altitudes[bin]));
}

/**
 * A fine profile shared out among layers at these rising altitudes, in metres (Massioni, Gilles and Ellerbroek 2015,
 * Eqs. 36 to 38). It keeps the total turbulence and the Greenwood frequency. A bin's direction is that of the sum of its
 * winds, weighted by nearness and not by strength.
 */
export function binProfile(layers: readonly WindLayer[], altitudes: ArrayLike<number>): WindLayer[] {
  checkProfile(layers);
  if (!(altitudes?.length > 0)) throw new InputError(`altitudes is ${describe(altitudes)}, expected at least one.`);
  checkFinite("altitudes", altitudes);
  return Array.from(altitudes, (altitude, bin) => {
    if (bin > 0 && altitude <= altitudes[bin - 1]) {
      throw new InputError(`altitudes has ${altitude} after ${altitudes[bin - 1]}, expected rising values.`);
    }
    const weightOf = (layer: WindLayer): number => binWeight(altitudes, bin, layer.altitude);
    const parts = layers.map((layer) => ({ ...layer, fraction: weightOf(layer) * layer.fraction }));
    const [x, y] = [0, 1].map((axis) => sumOver(layers, (layer) => weightOf(layer) * layer.wind[axis]));
    const [speed, direction] = [equivalentSpeed(parts), Math.atan2(y, x)];
    const fraction = sumOver(parts, (part) => part.fraction);
    return { altitude, fraction, wind: [speed * Math.cos(direction), speed * Math.sin(direction)] };
  });
}

/** The Greenwood frequency in Hz, at the wavelength for which `r0` is given, in metres. */
export function greenwoodFrequency(layers: readonly WindLayer[], r0: number): number {
  checkProfile(layers);
  checkPositive("r0", r0);
  return (GREENWOOD * equivalentSpeed(layers)) / r0;
}
