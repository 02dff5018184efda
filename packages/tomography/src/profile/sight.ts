// What a system's stars can tell of altitude. Lengths here are along the line of sight.
import { InputError } from "@ao/core";
import { rounded } from "@ao/core/internal";
import { ARCSEC, type Geometry, type SensorGeometry } from "@ao/optics/internal";
import { blocksOf } from "./curvature.js";

/** A sensor of 4 x 4 on a round pupil has five. */
const FEWEST_BLOCKS = 5;
/** Of the lowest laser's range. Nearer to it, its beam is too narrow to see anything. */
const LASER_SHARE = 0.8;
/** In metres. Stars that resolve no better cannot tell the ground from the top of the atmosphere. */
const WORST_RESOLUTION = 60_000;

const FEW_RESOLUTIONS = 8;

export interface Sight {
  /** The difference in range that moves two beams one subaperture apart, for the pair that does it soonest. */
  readonly resolutionAt: (range: number) => number;
  /** The farthest range to search, and what sets it. */
  readonly top: number;
  readonly limit: "overlap" | "laser" | "option";
  /** Whether some laser lies within the ranges that were asked for. */
  readonly hasLowLaser: boolean;
  /** Where turbulence that no two sensors share is put. */
  readonly beyond: number;
}

/** The sensors that are fine enough to measure curvature. */
export function profilingSensors({ sensors }: Geometry): SensorGeometry[] {
  const fine = sensors.filter((sensor) => !sensor.isLowOrder && blocksOf(sensor).valid.length >= FEWEST_BLOCKS);
  if (fine.length >= 2) return fine;
  const found = `${fine.length === 1 ? "one" : "no"} sensor${sensors.length > fine.length ? " of 4 x 4 subapertures or more" : ""}`;
  throw new InputError(`The system has ${found}, expected two or more, as altitudes come from comparing their stars.`);
}

/** Gives the pairs of sensors that can tell altitudes apart, of which there must be one. */
export function checkBaselines(sensors: readonly SensorGeometry[]) {
  const pairs = sensors.flatMap((a, i) =>
    sensors.slice(0, i).map((b) => ({
      angle: Math.hypot(...a.direction.map((angle, axis) => angle - b.direction[axis])),
      pitch: Math.max(a.pitch, b.pitch),
      narrowing: (1 / a.range + 1 / b.range) / 2,
    })),
  );
  const telling = pairs.filter(({ angle, pitch }) => pitch < WORST_RESOLUTION * angle);
  if (telling.length > 0) return telling;
  const widest = rounded(Math.max(...pairs.map(({ angle }) => angle)) / ARCSEC);
  const needed = rounded(Math.min(...pairs.map(({ pitch }) => pitch)) / WORST_RESOLUTION / ARCSEC, 2);
  const found = widest === 0 ? "all lie in one direction" : `are at most ${widest} arcsec apart`;
  throw new InputError(`The sensors' stars ${found}, expected ${needed} arcsec or more between two to tell altitudes.`);
}

export function sightOf(diameter: number, sensors: readonly SensorGeometry[], farthest: number): Sight {
  const telling = checkBaselines(sensors);
  // The outermost blocks' centres lie a subaperture inside the pupil.
  const overlap = Math.max(
    ...telling.map(({ angle, pitch, narrowing }) => 1 / (angle / (diameter - 2 * pitch) + narrowing)),
  );
  const nearestStar = Math.min(...sensors.map(({ range }) => range));
  const top = Math.min(overlap, LASER_SHARE * nearestStar, farthest);
  return {
    resolutionAt: (range) =>
      Math.min(...telling.map(({ angle, pitch, narrowing }) => (pitch * (1 - range * narrowing) ** 2) / angle)),
    top,
    limit: top === farthest ? "option" : top === overlap ? "overlap" : "laser",
    hasLowLaser: LASER_SHARE * nearestStar < farthest,
    beyond: Math.min(1.4 * top, (top + nearestStar) / 2),
  };
}

/** Candidate layers: half a resolution apart, or a quarter where the whole range is only a few resolutions. */
export const candidateRanges = (sight: Sight, most: number): number[] =>
  spacedRanges(sight, sight.top < FEW_RESOLUTIONS * sight.resolutionAt(0) ? 0.25 : 0.5, most);

/** Ranges from the ground to the top, `spacing` resolutions apart or, if that would make more than `most`, wider. */
export function spacedRanges({ resolutionAt, top }: Sight, spacing: number, most: number): number[] {
  const ranges = [0];
  for (let range = 0; range < top;) ranges.push((range += Math.max(spacing * resolutionAt(range), top / (most - 1))));
  return ranges.map((range) => (range * top) / ranges[ranges.length - 1]);
}
