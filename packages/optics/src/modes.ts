// The low-order modes that are taken out of slopes and of wavefronts (Ono et al. 2018, Eq. 36).
import type { FloatArray } from "@ao/core";
import { addScaled, dot, norm, scaleInPlace } from "@ao/core/internal";
import { type Geometry, type Grid, positionOf, type SensorGeometry } from "./geometry.js";
import type { Mode, Pair } from "./system.js";

/** A mode of which less than this is left by the earlier ones is one of them, as on a single row of points. */
export const DEPENDENT = 1e-8;

export const PHASE: Record<Mode, (position: Pair) => number> = {
  tip: ([x]) => x,
  tilt: ([, y]) => y,
  focus: ([x, y]) => x * x + y * y,
};

const GRADIENT: Record<Mode, (position: Pair) => Pair> = {
  tip: () => [1, 0],
  tilt: () => [0, 1],
  focus: (position) => position,
};

const sample = (grid: Grid, value: (position: Pair) => number): Float64Array =>
  Float64Array.from(grid.valid, (_, k) => value(positionOf(grid, k)));

/** Takes the first `count` vectors of an orthonormal basis out of x. */
export function removeComponents(x: FloatArray, basis: readonly Float64Array[], count = basis.length): void {
  for (let i = 0; i < count; i++) addScaled(x, -dot(basis[i], x), basis[i]);
}

/** Gram and Schmidt's process, in place. A vector that depends on the earlier ones becomes zero. */
export function orthonormalise(vectors: Float64Array[]): Float64Array[] {
  for (let i = 0; i < vectors.length; i++) {
    const before = norm(vectors[i]);
    removeComponents(vectors[i], vectors, i);
    const after = norm(vectors[i]);
    scaleInPlace(vectors[i], after > DEPENDENT * before ? 1 / after : 0);
  }
  return vectors;
}

/** The packed slopes of each mode that a sensor does not measure; not normalised. */
export function slopeModes(sensor: SensorGeometry): Float64Array[] {
  return sensor.removedModes.map((mode) => {
    const slopes = new Float64Array(2 * sensor.valid.length);
    for (const axis of [0, 1])
      slopes.set(
        sample(sensor, (at) => GRADIENT[mode](at)[axis]),
        axis * sensor.valid.length,
      );
    return slopes;
  });
}

/** An orthonormal basis, over the valid corners, of piston and the modes that no sensor measures. */
export function phaseModes({ corners, unseenModes }: Geometry): Float64Array[] {
  return orthonormalise([() => 1, ...unseenModes.map((mode) => PHASE[mode])].map((mode) => sample(corners, mode)));
}

/**
 * Makes a function that turns raw phase into output: for each target, the unseen modes are taken out of `phase` and
 * the invalid corners are zeroed. `phase` must not be `out`.
 */
export function wavefrontWriter(geometry: Geometry) {
  const { size, valid } = geometry.corners;
  // Always four modes, some perhaps zero, so that one pass finds them all.
  const none = new Float64Array(valid.length);
  const [piston, first = none, second = none, third = none] = phaseModes(geometry);
  const level = piston[0];
  return (phase: FloatArray, out: FloatArray): void => {
    out.fill(0);
    for (let target = 0; target < geometry.targets.length; target++) {
      const start = target * size * size;
      let sum = 0;
      let a = 0;
      let b = 0;
      let c = 0;
      for (let k = 0; k < valid.length; k++) {
        const value = phase[start + valid[k]];
        sum += value;
        a += value * first[k];
        b += value * second[k];
        c += value * third[k];
      }
      const mean = sum * level * level;
      for (let k = 0; k < valid.length; k++) {
        out[start + valid[k]] = phase[start + valid[k]] - mean - a * first[k] - b * second[k] - c * third[k];
      }
    }
  };
}
