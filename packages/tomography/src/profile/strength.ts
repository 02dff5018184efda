// The turbulence's whole strength, and the noise, from each sensor's own variances.
import { InputError } from "@ao/core";
import type { Pair } from "@ao/optics";
import { coneFactor, type SensorGeometry } from "@ao/optics/internal";
import type { SlopeRun } from "./api.js";
import type { Blocks } from "./curvature.js";
import { conePower, type Kernel, kernelAt, type Kernels } from "./kernel.js";
import type { Power } from "./measure.js";
import type { Sheet } from "./residual.js";

/** In standard errors of the difference between the two variances, were the slopes only noise. */
const SIGNIFICANCE = 5;
const PATH_STEPS = 64;

export interface SensorStrength {
  readonly sensor: SensorGeometry;
  /** Σ strength · cone^(5/3) over the layers. */
  readonly seen: number;
  /** The rms of its slopes' noise, in radians. */
  readonly noise: number;
  /** Its share in a mean over the sensors. */
  readonly weight: number;
}

/** The variance of the mean curvature over a sensor's blocks. */
function focusVariance({ size, valid }: Blocks, kernel: Kernel): number {
  const isValid = new Uint8Array(size * size);
  for (const block of valid) isValid[block] = 1;
  let sum = 0;
  for (const block of valid) {
    const [x, y] = [block % size, Math.floor(block / size)];
    for (let row = Math.max(0, y - kernel.reach); row <= Math.min(size - 1, y + kernel.reach); row++) {
      for (let column = Math.max(0, x - kernel.reach); column <= Math.min(size - 1, x + kernel.reach); column++) {
        if (isValid[row * size + column]) sum += kernelAt(kernel, column - x, row - y);
      }
    }
  }
  return sum / valid.length ** 2;
}

/** For each sensor that has any slopes. Noise of any size or elongation drops out of curvature less curl. */
export function sensorStrengths(powers: readonly Power[], kernels: Kernels): SensorStrength[] {
  const live = powers.filter(({ curvature }) => curvature > 0);
  if (live.length < 2) {
    const found = `${live.length === 1 ? "Only one sensor has" : "No sensor has"} slopes that are present and that vary`;
    throw new InputError(`${found}, expected two or more.`);
  }
  const isTurbulent = ({ curvature, curl, count }: Power): boolean =>
    curvature - curl > (SIGNIFICANCE * 2 * curvature) / Math.sqrt(count);
  if (!live.some(isTurbulent)) {
    throw new InputError(
      "The slopes vary like noise, with no sign of turbulence; check their order, and that the air moves during a run.",
    );
  }
  const found = live.map(({ blocks, curvature, curl, count }) => {
    const { sensor } = blocks;
    const kernel = kernels(sensor, sensor, 1);
    const ofCurl = kernels.curlVariance(sensor);
    const excess = kernelAt(kernel, 0, 0) - focusVariance(blocks, kernel) - ofCurl;
    const seen = (curvature - curl) / excess;
    // A block's curl has eight slopes, each with a weight of a half.
    const noise = Math.sqrt(Math.max(0, curl - seen * ofCurl) / 2);
    return { sensor, seen, noise, weight: count * (excess / curvature) ** 2 };
  });
  const total = found.reduce((sum, { weight }) => sum + weight, 0);
  return found.map((each) => ({ ...each, weight: each.weight / total }));
}

/** What the sensors saw, in the mean. */
export const meanSeen = (strengths: readonly SensorStrength[]): number =>
  strengths.reduce((sum, { seen, weight }) => sum + weight * seen, 0);

/** What they would see of these layers. */
export function seenOf(strengths: readonly SensorStrength[], sheets: readonly Sheet[]): number {
  const own = (sensor: SensorGeometry): number =>
    sheets.reduce((sum, sheet) => sum + sheet.fraction * conePower(coneFactor(sensor, sheet)), 0);
  return strengths.reduce((sum, { sensor, weight }) => sum + weight * own(sensor), 0);
}

/** The share of a layer that is in the runs' means. `step` is how far it moves in a frame, in subapertures. */
export function shareInMeans(kernel: Kernel, step: Pair, runs: readonly SlopeRun[]): number {
  const reachFrames = kernel.reach / Math.hypot(...step);
  let [sum, total] = [0, 0];
  for (const { frames } of runs) {
    const width = Math.min(frames, reachFrames) / PATH_STEPS;
    for (let i = 0; i < PATH_STEPS; i++) {
      const apart = (i + 0.5) * width;
      sum += 2 * width * (1 - apart / frames) * kernelAt(kernel, apart * step[0], apart * step[1]);
    }
    total += frames;
  }
  return sum / total / kernelAt(kernel, 0, 0);
}
