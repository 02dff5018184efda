// From a system's keys to its geometry.
import { vonKarman } from "@ao/priors";
import { detectorNoise, dimming } from "./detector.js";
import { doubtsOn } from "./doubts.js";
import {
  DEFAULT_FRAME_RATE,
  frameOf,
  type Geometry,
  type Grid,
  type LayerGeometry,
  type SensorGeometry,
} from "./geometry.js";
import { illumination, type Pupil, pupilOf } from "./illumination.js";
import { halfLit, maskOf, numberingOf } from "./masks.js";
import { fromPupil, isAligned, placementOf } from "./placement.js";
import { cornerMask, validIndices } from "./pupil.js";
import { MODES } from "./schema.js";
import type { Pair, Sensor, System } from "./system.js";
import { ARCSEC, DEGREE, toRadians } from "./units.js";
import { validateSystem } from "./validate.js";

function elongationOf(sensor: Sensor, cosZenith: number): SensorGeometry["elongation"] {
  const { elongation, altitude = Infinity } = sensor;
  if (!elongation) return { launch: [0, 0], perMetre: 0 };
  const radiansPerMetre = (elongation.thickness * cosZenith) / altitude ** 2;
  return {
    launch: fromPupil(placementOf(sensor), elongation.launch),
    perMetre: radiansPerMetre / (elongation.spotArcsec * ARCSEC),
  };
}

/** `r0` is that which blurs its spots. */
function noiseOf(
  sensor: Sensor,
  pupil: Pupil,
  r0: number,
  valid: Int32Array,
): Pick<SensorGeometry, "noise" | "dimming"> {
  const { subapertures, noiseArcsec = 0, detector, elongation } = sensor;
  if (!detector) return { noise: noiseArcsec * ARCSEC };
  const spotArcsec = detector.spotArcsec ?? elongation?.spotArcsec;
  const parts = detectorNoise({ ...detector, spotArcsec }, { side: pupil.diameter / subapertures, r0 });
  const lit = illumination(pupil, subapertures, placementOf(sensor));
  return {
    noise: Math.sqrt(parts.photon + parts.read),
    dimming: Float64Array.from(valid, (index) => dimming(parts, lit[index])),
  };
}

function cornersOf(sensors: readonly SensorGeometry[], pupil: Pupil): Grid {
  const finest = sensors.reduce((best, sensor) => (sensor.size > best.size ? sensor : best));
  const aligned = sensors.filter((sensor) => sensor.size === finest.size && isAligned(sensor));
  const union = aligned.length > 0 ? new Uint8Array(finest.size ** 2) : halfLit(illumination(pupil, finest.size));
  for (const sensor of aligned) sensor.valid.forEach((index) => (union[index] = 1));
  const corners = cornerMask({ data: union, shape: [finest.size, finest.size] });
  return { size: finest.size + 1, pitch: finest.pitch, valid: validIndices(corners.data) };
}

/** Checks a system and works out its geometry. */
export function geometryOf(given: System): Geometry {
  const system = validateSystem(given);
  const { diameter, zenithDeg = 0 } = system.telescope;
  const { r0, outerScale, layers = [] } = system.atmosphere;
  const cosZenith = Math.cos(zenithDeg * DEGREE);
  const slantR0 = r0 * cosZenith ** (3 / 5);
  const totalFraction = layers.reduce((sum, { fraction }) => sum + fraction, 0);

  const pupil = pupilOf(system.telescope);
  const hasFineSensor = system.sensors.some(({ subapertures }) => subapertures > 2);
  const sensors = system.sensors.map((sensor, index) => {
    const valid = validIndices(maskOf(sensor, index, pupil));
    const { subapertures, altitude = Infinity, removeModes = altitude === Infinity ? [] : MODES } = sensor;
    const isLowOrder = sensor.lowOrder ?? (altitude === Infinity && subapertures <= 2 && hasFineSensor);
    return {
      size: subapertures,
      pitch: diameter / subapertures,
      valid,
      direction: toRadians(sensor.directionArcsec),
      range: altitude / cosZenith,
      ...noiseOf(sensor, pupil, isLowOrder ? Infinity : slantR0, valid),
      numbering: numberingOf(sensor),
      elongation: elongationOf(sensor, cosZenith),
      removedModes: MODES.filter((mode) => removeModes.includes(mode)),
      isLowOrder,
      ...placementOf(sensor),
    };
  });
  const frame = frameOf(sensors);

  return {
    diameter,
    pupil,
    outerScale,
    turbulence: vonKarman({ r0: slantR0, outerScale }),
    layers: layers
      .filter(({ fraction }) => fraction > 0)
      .map(({ altitude, fraction, windSpeed = 0, windDirectionDeg = 0 }): LayerGeometry => {
        const angle = windDirectionDeg * DEGREE;
        const wind: Pair = [windSpeed * Math.cos(angle), windSpeed * Math.sin(angle)];
        return { range: altitude / cosZenith, fraction: fraction / totalFraction, wind };
      })
      .sort((a, b) => a.range - b.range),
    ...frame,
    targets: system.targets?.map(({ directionArcsec }) => toRadians(directionArcsec)) ?? [[0, 0]],
    horizon: 0,
    framePeriod: 1 / (system.loop?.frameRate ?? DEFAULT_FRAME_RATE),
    cosZenith,
    corners: cornersOf(frame.sensors, pupil),
    notes: doubtsOn(system),
  };
}

/** The geometry of the sky that the system takes as true. */
export function truthOf(given: System): Geometry {
  const { truth, ...system } = validateSystem(given);
  const model = system.atmosphere;
  const { r0 = model.r0, outerScale = model.outerScale, layers = model.layers } = truth?.atmosphere ?? {};
  return geometryOf({ ...system, atmosphere: { r0, outerScale, layers } });
}
