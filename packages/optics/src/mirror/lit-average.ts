// A coarse sensor's subapertures reach far beyond the pupil and its mirrors, so their slopes are means over the light.
import type { Geometry, SensorGeometry } from "../geometry.js";
import { illumination } from "../illumination.js";

/** Enough to follow the pupil's outline. */
const LEAST_CELLS = 32;

/** A sensor's slopes as weighted sums of a finer one's. */
export interface LitAverage {
  /** It has the same star and placement. Its valid cells are the lit ones within valid subapertures. */
  readonly fine: SensorGeometry;
  /** For each valid cell, which of the valid subapertures it lies in. */
  readonly owners: Int32Array;
  /** For each valid cell, its share of that subaperture's light. */
  readonly weights: Float64Array;
}

export function litAverage(
  sensor: SensorGeometry,
  { pupil, corners }: Pick<Geometry, "pupil" | "corners">,
): LitAverage {
  const parts = Math.ceil(Math.max(corners.size - 1, LEAST_CELLS) / sensor.size);
  const size = parts * sensor.size;
  const light = illumination(pupil, size, sensor);
  const ownerOf = (cell: number): number =>
    sensor.valid.indexOf(Math.floor(cell / size / parts) * sensor.size + Math.floor((cell % size) / parts));
  const valid = Int32Array.from(light.keys()).filter((cell) => light[cell] > 0 && ownerOf(cell) >= 0);
  const owners = valid.map(ownerOf);
  const totals = new Float64Array(sensor.valid.length);
  valid.forEach((cell, j) => (totals[owners[j]] += light[cell]));
  return {
    fine: { ...sensor, size, pitch: sensor.pitch / parts, valid, packedStart: 0, gridStart: 0, isLowOrder: false },
    owners,
    weights: Float64Array.from(valid, (cell, j) => light[cell] / totals[owners[j]]),
  };
}
