// ESO's 35 layers reduced to a few, judged by the error budget of a loop that assumes them under the whole profile.
import { presetSystem, type System } from "@ao/optics";
import { publishedProfile } from "@ao/optics/internal";
import { errorBudget, reduceProfile } from "@ao/tomography";
import { atMost, report } from "../support/report.js";

/** How much more error each count of layers may leave. */
const BOUNDS = [
  [2, 1.25],
  [3, 1.1],
  [5, 1.02],
];

/** The 8 m preset with its lasers this many times as far out. */
function widened(factor: number): System {
  const system = presetSystem("8m");
  return {
    ...system,
    atmosphere: { r0: 0.157, outerScale: 25, layers: publishedProfile("eso-35") },
    sensors: system.sensors.map((sensor) => ({
      ...sensor,
      directionArcsec: sensor.directionArcsec?.map((angle) => factor * angle),
    })),
  };
}

function errorOf(system: System): number {
  const [{ tomography, noise }] = errorBudget(system, { method: "dense", accuracy: 0.03 }).targets;
  return Math.hypot(tomography, noise);
}

export function reduction(): void {
  for (const factor of [1, 3]) {
    const system = widened(factor);
    const whole = errorOf(system);
    const figures = BOUNDS.map(([count, bound]) => {
      const { atmosphere } = reduceProfile(system, count);
      const assumed = { ...system, atmosphere, truth: { atmosphere: system.atmosphere } };
      return atMost(`${count} layers`, errorOf(assumed) / whole, bound);
    });
    const title = `8 m, lasers at ${10 * factor} arcsec: tomographic and noise error, over the ${(1e9 * whole).toFixed(0)} nm of 35 layers`;
    report(title, figures);
  }
}
