// What corrects the light, with every default filled in: the mirrors, where they should correct, and the loop.
import { DEFAULT_FRAME_RATE, type Geometry, type Grid } from "./geometry.js";
import { illumination } from "./illumination.js";
import { checkInfluence } from "./influence-check.js";
import { type MirrorGeometry, mirrorOf } from "./mirror/geometry.js";
import { cornerMask, validIndices } from "./pupil.js";
import type { LoopSettings, Mirror, Pair, System } from "./system.js";
import { toRadians } from "./units.js";

export interface Correction {
  readonly mirrors: readonly MirrorGeometry[];
  /** The length of a frame of commands. */
  readonly commandCount: number;
  /** Where the shared mirrors are fitted. The weights are positive, and add up to 1. */
  readonly directions: readonly { readonly direction: Pair; readonly weight: number }[];
  readonly regularization?: number;
  /** The corners of every subaperture that gets any light, so that an estimate there covers the whole pupil. */
  readonly support: Grid;
  readonly loop: Required<LoopSettings>;
  /** Each target's, in metres. */
  readonly wavelengths: readonly number[];
}

const FRIED_MIRROR: Mirror = { influence: "bilinear" };
const H_BAND = 1.65e-6;

/** The mean age, in seconds, of the slopes that shape a mirror: the delay, and the memory of the filter. */
export const lagOf = ({ frameRate, delay }: Correction["loop"], gain: number): number =>
  (delay + (1 - gain) / gain) / frameRate;

/** `geometry` is that of `system`, which it has checked. */
export function correctionOf(system: System, geometry: Geometry): Correction {
  const { corners, pupil, sensors, targets } = geometry;
  const {
    frameRate = DEFAULT_FRAME_RATE,
    delay = 2,
    gain = 0.5,
    lowOrderGain = gain,
    predict = false,
    closed = true,
  } = system.loop ?? {};
  const given = system.fit?.directions ?? system.targets ?? [{ directionArcsec: [0, 0] }];
  const total = given.reduce((sum, { weight = 1 }) => sum + weight, 0);
  const directions = given
    .map(({ directionArcsec, weight = 1 }) => ({ direction: toRadians(directionArcsec), weight: weight / total }))
    .filter(({ weight }) => weight > 0);

  const size = corners.size - 1;
  const lit = Uint8Array.from(illumination(pupil, size), (share) => (share > 0 ? 1 : 0));
  const cells: Grid = { size, pitch: corners.pitch, valid: validIndices(lit) };
  const lowOrder = sensors.filter(({ isLowOrder }) => isLowOrder);
  const shared = [...targets, ...[...directions, ...lowOrder].map(({ direction }) => direction)];

  let commandCount = 0;
  const mirrors = (system.mirrors ?? [FRIED_MIRROR]).map((mirror, index) => {
    const field = { cells, directions: mirror.target === undefined ? shared : [targets[mirror.target]] };
    const placed = mirrorOf(mirror, index, field, commandCount);
    checkInfluence(`mirrors[${index}]`, placed);
    commandCount += placed.valid.length;
    return placed;
  });

  return {
    mirrors,
    commandCount,
    directions,
    regularization: system.fit?.regularization,
    support: { ...corners, valid: validIndices(cornerMask({ data: lit, shape: [size, size] }).data) },
    loop: { frameRate, delay, gain, lowOrderGain, predict, closed },
    wavelengths: targets.map((_, index) => system.targets?.[index].wavelength ?? H_BAND),
  };
}
