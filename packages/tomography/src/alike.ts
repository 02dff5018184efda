// Which sensors the Toeplitz structure holds for.
import type { Geometry } from "@ao/optics/internal";

/** Why `completion` and `toeplitz` do not suit a system, as a clause; or undefined if they do. */
export function whyNotAlike({ sensors }: Geometry): string | undefined {
  const [first] = sensors;
  for (const [index, sensor] of sensors.entries()) {
    if (sensor.size !== first.size || sensor.range !== first.range) {
      return `sensors[${index}] differs from sensors[0] in size or altitude`;
    }
    if (sensor.isLowOrder) return `sensors[${index}] is of low order`;
    if (sensor.rotation !== 0) return `sensors[${index}] is turned`;
  }
  return undefined;
}
