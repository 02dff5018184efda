// The rules that tie a system's keys to each other.
import { InputError } from "@ao/core";
import type { FitDirection, Layer, Mirror, Sensor, System } from "./system.js";

/** Published profiles are rounded, so their fractions may miss 1 by this much. */
const FRACTION_SLACK = 0.02;
/** In diameters. Even 2 x 2 actuators that span a wide field are closer. */
const WIDEST_PITCH = 4;

function refuse(sentence: string): never {
  throw new InputError(`${sentence}.`);
}

function checkFractions(key: string, layers: readonly Layer[]): void {
  const total = layers.reduce((sum, { fraction }) => sum + fraction, 0);
  if (Math.abs(total - 1) > FRACTION_SLACK + 1e-12) {
    refuse(`the fractions of ${key}.layers add up to ${Number(total.toPrecision(4))}, expected 1`);
  }
}

function checkSensor(
  key: string,
  { altitude, elongation, noiseArcsec, detector, lowOrder }: Sensor,
  top: number,
): void {
  if (noiseArcsec === undefined && !detector)
    refuse(`${key}.noiseArcsec is missing, expected a number of arcseconds, or a detector section`);
  if (noiseArcsec !== undefined && detector) refuse(`${key} has both noiseArcsec and detector, expected one of them`);
  if (detector?.readNoise && detector.pixelArcsec === undefined) {
    refuse(`${key}.detector has readNoise but no pixelArcsec, expected both`);
  }
  if (altitude === undefined) {
    if (elongation) refuse(`${key} has elongation but no altitude, expected both for a laser star`);
    return;
  }
  if (altitude <= top) refuse(`${key}.altitude is ${altitude}, expected metres above the top layer at ${top}`);
  if (lowOrder) refuse(`${key} has lowOrder and an altitude, expected a natural star for the low-order loop`);
}

function checkMirror(key: string, mirror: Mirror, { telescope, sensors, targets }: System): void {
  const { altitude = 0, pitch = 0, influence = "gaussian", coupling, target = 0 } = mirror;
  if (pitch > WIDEST_PITCH * telescope.diameter)
    refuse(`${key}.pitch is ${pitch}, expected metres on a telescope that is ${telescope.diameter} wide`);
  const lowestStar = sensors.reduce((least, sensor) => Math.min(least, sensor.altitude ?? Infinity), Infinity);
  if (altitude >= lowestStar)
    refuse(`${key}.altitude is ${altitude}, expected metres below the laser at ${lowestStar}`);
  if (coupling !== undefined && influence !== "gaussian")
    refuse(`${key} has coupling, expected it only with gaussian influence`);
  const count = targets?.length ?? 1;
  if (target >= count) refuse(`${key}.target is ${target}, expected a target's index from 0 to ${count - 1}`);
}

function checkWeights(key: string, directions?: readonly FitDirection[]): void {
  if (directions?.every(({ weight }) => weight === 0)) refuse(`every weight in ${key} is 0, expected one above 0`);
}

export function checkConsistency(system: System): void {
  const { telescope, atmosphere, sensors, targets, mirrors = [], fit, truth } = system;
  if (telescope.pupilPitch !== undefined && telescope.pupil === undefined) {
    refuse("telescope has pupilPitch but no pupil, expected the image too");
  }
  const layers = atmosphere.layers ?? refuse("atmosphere.layers is missing, expected a list of layers or a profile");
  const trueLayers = truth?.atmosphere?.layers ?? layers;
  checkFractions("atmosphere", layers);
  checkFractions("truth.atmosphere", trueLayers);
  const top = [...layers, ...trueLayers].reduce((most, { altitude }) => Math.max(most, altitude), 0);
  sensors.forEach((sensor, index) => checkSensor(`sensors[${index}]`, sensor, top));
  if (sensors.every(({ lowOrder }) => lowOrder)) refuse("every sensor has lowOrder, expected at least one without");
  mirrors.forEach((mirror, index) => checkMirror(`mirrors[${index}]`, mirror, system));
  if (fit?.directions) checkWeights("fit.directions", fit.directions);
  else checkWeights("targets", targets);
}
