import { InputError } from "@ao/core";
import { checkFinite, checkLength, checkNumber, checkOptions, checkPositive, describe } from "@ao/core/internal";
import type { Anisotropy } from "./api.js";

/** Directions typed with three digits are perpendicular to about this cosine. */
const MAX_COSINE = 5e-3;

/** Orthonormal axes, and the factor on lengths along each. */
export interface Frame {
  readonly axes: readonly (readonly number[])[];
  readonly stretch: readonly number[];
}

const inner = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, x, k) => sum + x * b[k], 0);

function unit(vector: readonly number[]): number[] {
  const length = Math.hypot(...vector);
  return Array.from(vector, (x) => x / length);
}

function orthonormal(axes: readonly (readonly number[])[], coordinates: number): number[][] {
  if (!Array.isArray(axes) || axes.length !== coordinates) {
    throw new InputError(`anisotropy.axes is ${describe(axes)}, expected a list of ${coordinates} directions.`);
  }
  const done: number[][] = [];
  for (let k = 0; k < coordinates; k++) {
    const name = `anisotropy.axes[${k}]`;
    const given = axes[k] as readonly number[];
    checkLength(name, given, coordinates);
    checkFinite(name, given);
    if (Math.hypot(...given) === 0) throw new InputError(`${name} is zero, expected a direction.`);
    let axis = unit(given);
    done.forEach((earlier, j) => {
      const cosine = inner(axis, earlier);
      if (Math.abs(cosine) > MAX_COSINE) {
        const degrees = ((Math.acos(Math.max(-1, Math.min(cosine, 1))) * 180) / Math.PI).toFixed(1);
        throw new InputError(`${name} is at ${degrees}° to axis ${j}, expected perpendicular axes.`);
      }
      axis = unit(axis.map((x, i) => x - cosine * earlier[i]));
    });
    done.push(axis);
  }
  return done;
}

function turnedAxes(angle: number, coordinates: number): number[][] {
  checkNumber("anisotropy.angle", angle);
  if (coordinates === 1 && angle !== 0) throw new InputError(`anisotropy.angle is ${angle}, expected none on a line.`);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const axes = [
    [cos, sin, 0],
    [-sin, cos, 0],
    [0, 0, 1],
  ];
  return axes.slice(0, coordinates).map((axis) => axis.slice(0, coordinates));
}

export function frameOf(anisotropy: Anisotropy, coordinates: number): Frame {
  if (typeof anisotropy !== "object" || anisotropy === null || "length" in anisotropy) {
    throw new InputError(`anisotropy is ${describe(anisotropy)}, expected { stretch, angle } or { stretch, axes }.`);
  }
  checkOptions(anisotropy, ["stretch", "angle", "axes"]);
  const { stretch, angle, axes } = anisotropy;
  checkLength("anisotropy.stretch", stretch, coordinates);
  for (let k = 0; k < coordinates; k++) checkPositive("anisotropy.stretch", stretch[k]);
  if (axes === undefined) return { stretch: Array.from(stretch), axes: turnedAxes(angle ?? 0, coordinates) };
  if (angle !== undefined) throw new InputError("anisotropy has both angle and axes, expected one of them.");
  return { stretch: Array.from(stretch), axes: orthonormal(axes, coordinates) };
}

export const isotropy = (coordinates: number): Anisotropy => ({ stretch: new Array<number>(coordinates).fill(1) });

/** Σ stretchᵖ a aᵀ over the axes a, row-major. Power 2 gives the diffusion tensor, and −2 the metric. */
export function tensorOf({ axes, stretch }: Frame, power: number, out: Float64Array): Float64Array {
  const size = axes.length;
  out.fill(0);
  for (let k = 0; k < size; k++) {
    const factor = stretch[k] ** power;
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++) out[i * size + j] += factor * (axes[k][i] * axes[k][j]);
  }
  return out;
}
