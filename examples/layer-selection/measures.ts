// The paper's measures of quality and of cost.
import { difference, dot, norm } from "@ao/core/internal";

/** About the mean. */
export function variance(values: Float64Array): number {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  return dot(values, values) / values.length - mean ** 2;
}

/** Eq. 27, for a residual optical path. */
export const marechalStrehl = (residual: Float64Array, wavelength: number): number =>
  Math.exp(-variance(residual) * ((2 * Math.PI) / wavelength) ** 2);

/** Eq. 28, with the norm of the difference where the paper prints a difference of norms. */
export const relativeError = (truth: Float64Array, estimate: Float64Array): number =>
  norm(difference(truth, estimate)) / norm(truth);

/** Table 1: the operations of a gradient step, for each point of a wavefront. */
export const stepCost = (stars: number, layers: number): number => (16 * stars + 3) * layers + 2 - 9 * stars;

export const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value) / values.length;
