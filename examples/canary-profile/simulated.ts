import { createRandom } from "@ao/core";
import { rootMeanSquare } from "@ao/core/internal";
import { frozenFlow, type Layer, presetSystem, type Sensor, type System } from "@ao/optics";
import { ARCSEC, DEGREE, geometryOf } from "@ao/optics/internal";
import { estimateProfile, type ProfileEstimate, type SlopeRun } from "@ao/tomography";
import { atMost, noted, report } from "../support/report.js";

const LASER = { subapertures: 14, altitude: 90_000, noiseArcsec: 0.08 };
const STARS = [
  [25, 5],
  [-12, 20],
  [-8, -22],
];

const lopsided = (changes: readonly Partial<Sensor>[] = []): System => ({
  telescope: { diameter: 7, obscuration: 0.2, zenithDeg: 35 },
  atmosphere: {
    r0: 0.13,
    outerScale: 20,
    layers: [
      { altitude: 0, fraction: 0.5, windSpeed: 8, windDirectionDeg: 20 },
      { altitude: 4300, fraction: 0.2, windSpeed: 15, windDirectionDeg: 250 },
      { altitude: 10_500, fraction: 0.3, windSpeed: 28, windDirectionDeg: 115 },
    ],
  },
  sensors: STARS.map((directionArcsec, i) => ({ ...LASER, directionArcsec, ...changes[i] })),
  loop: { frameRate: 200 },
});

const NATURAL = { altitude: undefined };
const CASES = [
  { name: "The 8m preset", system: presetSystem("8m"), seeds: 4 },
  { name: "Three lasers at 35 degrees from zenith", system: lopsided(), seeds: 4 },
  { name: "Three natural stars, with faults", system: lopsided([NATURAL, NATURAL, NATURAL]), seeds: 4, isFaulty: true },
  { name: "Turned sensors", system: lopsided([{ rotationDeg: 20 }, { rotationDeg: -65 }]), seeds: 2 },
];
const FRAMES = 1000;

/** Faults are a common vibration of 0.5 arcsec, static offsets of 0.2 arcsec, and a twentieth of the slopes missing. */
function record(system: System, seed: number, isFaulty: boolean): SlopeRun {
  const flow = frozenFlow(system, { seed });
  const random = createRandom(seed);
  const { sensors, slopeCount } = geometryOf(system);
  const offsets = random.fillNormal(new Float64Array(slopeCount));
  const frames = Array.from({ length: FRAMES }, (_, frame) => {
    const { slopes } = flow.next();
    for (const { packedStart, valid } of isFaulty ? sensors : []) {
      for (let k = 0, i = packedStart; k < 2 * valid.length; k++, i++) {
        const vibration = k < valid.length ? 0.5 * Math.sin(frame) : 0;
        slopes[i] += random.uniform() < 0.05 ? NaN : (vibration + 0.2 * offsets[i]) * ARCSEC;
      }
    }
    return slopes;
  });
  return { frames: FRAMES, read: (frame) => frames[frame] };
}

/** The mean distance by which turbulence must move to turn one profile into the other, in metres. */
function displacement(a: readonly Layer[], b: readonly Layer[]): number {
  const steps = [...a, ...b.map((layer) => ({ ...layer, fraction: -layer.fraction }))];
  steps.sort((p, q) => p.altitude - q.altitude);
  let carried = 0;
  return steps.slice(1).reduce((sum, { altitude }, i) => {
    carried += steps[i].fraction;
    return sum + Math.abs(carried) * (altitude - steps[i].altitude);
  }, 0);
}

const velocityOf = ({ windSpeed = 0, windDirectionDeg = 0 }: Layer): number[] =>
  [Math.cos, Math.sin].map((part) => windSpeed * part(windDirectionDeg * DEGREE));

/** For each true layer, how far the wind of the strongest layer found near it is from its own, in m/s. */
function windErrors(truth: readonly Layer[], { layers, resolution }: ProfileEstimate): number[] {
  return truth.map((layer) => {
    const near = layers.filter(({ altitude }) => Math.abs(altitude - layer.altitude) < resolution / 2);
    const found = near.sort((a, b) => b.fraction - a.fraction).at(0) ?? { altitude: 0, fraction: 0 };
    return Math.hypot(...velocityOf(found).map((part, axis) => part - velocityOf(layer)[axis]));
  });
}

export function simulated(): void {
  for (const { name, system, seeds, isFaulty = false } of CASES) {
    const { r0, layers: truth = [] } = system.atmosphere;
    const guess = { ...system, atmosphere: { r0: 0.2, outerScale: 40, layers: [{ altitude: 0, fraction: 1 }] } };
    const runs = Array.from({ length: seeds }, (_, seed) => record(system, seed + 1, isFaulty));
    const figures = (["covariance", "sparse"] as const).flatMap((method) => {
      const started = process.cpuUsage();
      const estimates = runs.map((run) => estimateProfile(guess, run, { method }));
      const seconds = process.cpuUsage(started).user / 1e6 / seeds;
      const rms = (errors: (estimate: ProfileEstimate) => number | number[]) =>
        rootMeanSquare(estimates.flatMap(errors));
      const quarterResolution = estimates[0].resolution / 4;
      return [
        atMost(
          `${method}: turbulence misplaced by (m)`,
          rms(({ layers }) => displacement(layers, truth)),
          quarterResolution,
        ),
        atMost(
          `${method}: error of r0 (%)`,
          rms(({ atmosphere }) => 100 * (atmosphere.r0 / r0 - 1)),
          5,
        ),
        atMost(
          `${method}: error of the winds (m/s)`,
          rms((estimate) => windErrors(truth, estimate)),
          1,
        ),
        noted(`${method}: processor time (s)`, seconds),
      ];
    });
    report(`${name}: rms over ${seeds} runs of ${FRAMES} frames`, figures);
  }
}
