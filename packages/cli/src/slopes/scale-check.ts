// Slopes in the wrong unit give a wavefront that looks right and is not, so their size is compared with the system's.
import { rounded } from "@ao/core/internal";
import { ARCSEC, type Geometry, type SensorGeometry } from "@ao/optics/internal";
import type { FrameReader } from "./source.js";

const SUSPECT_RATIO = 30;
/** A low-order sensor's few, slow slopes may all be small by chance. */
const SUSPECT_SMALLNESS_OF_FEW = 300;

/** The squares of a sensor's slopes over the sample: how many, their sum, and the sum that the system predicts. */
interface Tally {
  count: number;
  found: number;
  predicted: number;
}

/** From the phase difference across a subaperture, which is a little above the area average. */
export const turbulentVariance = ({ turbulence }: Geometry, { pitch }: SensorGeometry): number =>
  turbulence.structureFunction(pitch) / pitch ** 2;

function talliesOf(read: FrameReader, sample: readonly number[], geometry: Geometry): Tally[] {
  const { sensors } = geometry;
  const tallies = sensors.map(() => ({ count: 0, found: 0, predicted: 0 }));
  for (const frame of sample) {
    const slopes = read(frame);
    sensors.forEach((sensor, i) => {
      const own = slopes.subarray(sensor.packedStart, sensor.packedStart + 2 * sensor.valid.length);
      const present = Array.from(own).filter(Number.isFinite);
      tallies[i].count += present.length;
      tallies[i].found += present.reduce((sum, slope) => sum + slope ** 2, 0);
      tallies[i].predicted += present.length * (turbulentVariance(geometry, sensor) + sensor.noise ** 2);
    });
  }
  return tallies;
}

/**
 * A sentence if the slopes, or one sensor's, are far larger or smaller than the system predicts. `isOpened` says that
 * they include the mirrors' part.
 */
export function scaleWarnings(
  read: FrameReader,
  sample: readonly number[],
  geometry: Geometry,
  isOpened: boolean,
): string[] {
  const tallies = talliesOf(read, sample, geometry);
  const isOdd = tallies.map(({ found, predicted }, i) => {
    const smallness = geometry.sensors[i].isLowOrder ? SUSPECT_SMALLNESS_OF_FEW : SUSPECT_RATIO;
    return found > SUSPECT_RATIO ** 2 * predicted || predicted > smallness ** 2 * found;
  });
  const first = isOdd.indexOf(true);
  if (first < 0) return [];
  const isGeneral = geometry.sensors.every(({ isLowOrder }, i) => isOdd[i] || isLowOrder || tallies[i].count === 0);
  const odd = tallies.filter((_, i) => (isGeneral ? isOdd[i] : i === first));
  const total = (key: keyof Tally): number => odd.reduce((sum, tally) => sum + tally[key], 0);
  const [found, predicted] = (["found", "predicted"] as const).map(
    (key) => `${rounded(Math.sqrt(total(key) / total("count")) / ARCSEC)} arcsec`,
  );
  const subject = `The ${isOpened ? "pseudo-open-loop " : ""}slopes${isGeneral ? "" : ` of sensors[${first}]`}`;
  const flags = isOpened ? "--applied-unit and --slope-unit" : "--slope-unit";
  return [`${subject} have an rms of ${found} where the system's r0 predicts ${predicted}; check ${flags}.`];
}
