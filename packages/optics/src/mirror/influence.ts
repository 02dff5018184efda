// The shapes of influence functions.
import { coordinate, positionOf } from "../geometry.js";
import { fromPupil } from "../placement.js";
import type { Pair } from "../system.js";
import { type BandRow, rowBetween } from "./band.js";
import type { MirrorGeometry } from "./geometry.js";

/** A Gaussian is lowered by this share of its height and ends where it reaches zero, so that it has no step. */
const GAUSSIAN_FLOOR = 1e-6;

/** A function of one variable that is zero beyond ±`reach`. */
export interface Profile {
  readonly reach: number;
  at(offset: number): number;
}

/** Keys's (1981) cubic interpolation kernel, which is exact for quadratics. */
export const CUBIC: Profile = {
  reach: 2,
  at(offset) {
    const t = Math.abs(offset);
    if (t < 1) return 1 + t * t * (1.5 * t - 2.5);
    return t < 2 ? -0.5 * (t - 1) * (t - 2) ** 2 : 0;
  },
};

const TRIANGLE: Profile = { reach: 1, at: (offset) => Math.max(1 - Math.abs(offset), 0) };

/** The f of an influence function f(x) f(y), with x and y in pitches; none for a sampled one. */
export function profileOf({ influence }: Pick<MirrorGeometry, "influence">): Profile | undefined {
  if (influence.kind === "sampled") return undefined;
  if (influence.kind === "bilinear") return TRIANGLE;
  const rate = Math.log(influence.coupling);
  return {
    reach: Math.sqrt(Math.log(GAUSSIAN_FLOOR) / rate),
    at: (offset) => Math.max(Math.exp(rate * offset * offset) - GAUSSIAN_FLOOR, 0) / (1 - GAUSSIAN_FLOOR),
  };
}

/** A coordinate as a fractional index on a centred grid. */
export const indexOf = ({ size, pitch }: { size: number; pitch: number }, at: number): number =>
  at / pitch + (size - 1) / 2;

/** The values at a fractional index of the copies of a profile that stand at 0, 1, … `size` − 1. */
export const valuesAt = (profile: Profile, size: number, index: number): BandRow =>
  rowBetween(size, index - profile.reach, index + profile.reach, (centre) => profile.at(index - centre));

/** One of a sampled mirror's functions, at a point measured from the samples' centre. */
function interpolate(
  samples: ArrayLike<number>,
  start: number,
  alongX: BandRow,
  alongY: BandRow,
  width: number,
): number {
  let sum = 0;
  for (let i = 0; i < alongY.taps.length; i++) {
    const row = start + (alongY.first + i) * width + alongX.first;
    for (let j = 0; j < alongX.taps.length; j++) sum += alongY.taps[i] * alongX.taps[j] * samples[row + j];
  }
  return sum;
}

/** Calls `visit` with each valid actuator whose function may not be zero at a point along the mirror's own axes. */
export type Probe = (x: number, y: number, visit: (actuator: number, value: number) => void) => void;

export function probeOf(mirror: MirrorGeometry): Probe {
  const { size, valid, influence } = mirror;
  const actuators = new Int32Array(size * size).fill(-1);
  valid.forEach((index, k) => (actuators[index] = k));

  if (influence.kind !== "sampled") {
    const profile = profileOf(mirror) ?? TRIANGLE;
    return (x, y, visit) => {
      const alongX = valuesAt(profile, size, indexOf(mirror, x));
      const alongY = valuesAt(profile, size, indexOf(mirror, y));
      for (let i = 0; i < alongY.taps.length; i++) {
        for (let j = 0; j < alongX.taps.length; j++) {
          const k = actuators[(alongY.first + i) * size + alongX.first + j];
          if (k >= 0) visit(k, alongY.taps[i] * alongX.taps[j]);
        }
      }
    };
  }

  const { samples, pitch } = influence;
  const [height, width] = samples.shape.slice(-2);
  const stencil = (count: number, at: number): BandRow => valuesAt(CUBIC, count, indexOf({ size: count, pitch }, at));
  if (samples.shape.length === 3) {
    return (x, y, visit) => {
      const [alongX, alongY] = [stencil(width, x), stencil(height, y)];
      for (let k = 0; k < valid.length; k++)
        visit(k, interpolate(samples.data, k * height * width, alongX, alongY, width));
    };
  }
  /** The actuators' columns or rows that reach a coordinate, each with its stencil. */
  const near = (count: number, at: number): [line: number, stencil: BandRow][] => {
    const reach = ((count - 1) / 2 + CUBIC.reach) * pitch;
    const { first, taps } = rowBetween(size, indexOf(mirror, at - reach), indexOf(mirror, at + reach), () => 0);
    return Array.from(taps, (_, i) => [first + i, stencil(count, at - coordinate(mirror, first + i))]);
  };
  return (x, y, visit) => {
    const columns = near(width, x);
    for (const [row, alongY] of near(height, y)) {
      for (const [column, alongX] of columns) {
        const k = actuators[row * size + column];
        if (k >= 0) visit(k, interpolate(samples.data, 0, alongX, alongY, width));
      }
    }
  };
}

/** The optical path for a unit command of the k-th valid actuator, at a point of the mirror's plane. */
export function influenceAt(mirror: MirrorGeometry, k: number, point: Pair): number {
  const { influence } = mirror;
  const [x, y] = fromPupil(mirror, point);
  const [centreX, centreY] = positionOf(mirror, k);
  if (influence.kind !== "sampled") {
    const profile = profileOf(mirror) ?? TRIANGLE;
    return profile.at((x - centreX) / mirror.pitch) * profile.at((y - centreY) / mirror.pitch);
  }
  const { samples, pitch } = influence;
  const [height, width] = samples.shape.slice(-2);
  const isShared = samples.shape.length === 2;
  const alongX = valuesAt(CUBIC, width, indexOf({ size: width, pitch }, isShared ? x - centreX : x));
  const alongY = valuesAt(CUBIC, height, indexOf({ size: height, pitch }, isShared ? y - centreY : y));
  return interpolate(samples.data, isShared ? 0 : k * height * width, alongX, alongY, width);
}
