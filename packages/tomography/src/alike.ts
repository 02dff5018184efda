// Which sensors the Toeplitz structure holds for.
import type { Geometry } from "@ao/optics/internal";
import { isSquare } from "./quarter-turns.js";

/** Each low-order slope costs two solves at set-up, and a pass over the output in every frame. */
const MOST_LOW_ORDER_SLOPES = 128;

/** Why `completion`, `toeplitz` and `kalman` do not suit a system, as a clause; or undefined if they do. */
export function whyNotAlike({ sensors, corners }: Geometry): string | undefined {
  const first = sensors.findIndex(({ isLowOrder }) => !isLowOrder);
  if (first < 0) return "every sensor is of low order";
  let lowOrderSlopes = 0;
  for (const [index, sensor] of sensors.entries()) {
    if (sensor.isLowOrder) {
      lowOrderSlopes += 2 * sensor.valid.length;
    } else if (sensor.size !== sensors[first].size || sensor.range !== sensors[first].range) {
      return `sensors[${index}] differs from sensors[${first}] in size or altitude`;
    } else if (!isSquare(sensor)) {
      return `sensors[${index}] is turned by other than a multiple of 90°`;
    }
  }
  if (lowOrderSlopes > MOST_LOW_ORDER_SLOPES) {
    return `the low-order sensors have ${lowOrderSlopes} slopes, more than ${MOST_LOW_ORDER_SLOPES}`;
  }
  return sensors[first].size === corners.size - 1 ? undefined : `sensors[${first}] is not the finest sensor`;
}

/** The objection of a method that needs alike sensors. */
export function needsAlike(geometry: Geometry): string | undefined {
  const difference = whyNotAlike(geometry);
  return difference && `needs alike sensors, but ${difference}`;
}
