// The expected error of the estimate, with no simulation (Ono et al. 2018, Eqs. 37 to 39).
import type { NdArray } from "@ao/core";
import { checkOptions } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import type { GradientModel, System } from "@ao/optics";
import { type Geometry, geometryOf, phaseModes, positionOf } from "@ao/optics/internal";
import { forEachNoiseBlock, slopeSlopeMatrix } from "./covariance/matrices.js";
import { checkDenseFits, factorSlopeCovariance, filteredSlopePhase } from "./dense.js";
import { EXACT_NOISE_FLOOR } from "./methods.js";
import { withNoiseFloor } from "./noise-floor.js";
import { mergeSettings } from "./reconstructor.js";

/** An expected rms error over the valid corners, in metres of optical path, without the output's removed modes. */
export interface AnalyticError {
  /** The two parts in quadrature. */
  readonly total: number;
  /** What would remain without noise: unseen turbulence, aliasing, and any error of the gradient model. */
  readonly tomography: number;
  /** The sensors' noise, as the reconstructor passes it on. */
  readonly noise: number;
}

/** The options of {@link analyticError}. */
export interface AnalyticErrorOptions {
  /** The model that the reconstructor assumes; by default the system's. The true slopes are always area averages. */
  gradient?: GradientModel;
}

/** The turbulence's variance summed over the valid corners, once the modes are removed. */
function phaseVariance(geometry: Geometry): number {
  const modes = phaseModes(geometry);
  const points = Array.from(geometry.corners.valid, (_, k) => positionOf(geometry.corners, k));
  // Piston is among the modes, so −½ the structure function, which is 0 on the diagonal, serves as the covariance.
  let variance = 0;
  points.forEach(([x, y], i) => {
    for (let j = 0; j < i; j++) {
      const structure = geometry.turbulence.structureFunction(Math.hypot(x - points[j][0], y - points[j][1]));
      for (const mode of modes) variance += mode[i] * mode[j] * structure;
    }
  });
  return variance;
}

/** The scalar product of row `a` of A and row `b` of B, over one target's columns. */
function rowProduct(A: NdArray, a: number, B: NdArray, b: number, first: number, count: number): number {
  const columns = A.shape[1];
  let sum = 0;
  for (let k = first; k < first + count; k++) sum += A.data[a * columns + k] * B.data[b * columns + k];
  return sum;
}

/** The error of the exact estimate, for each target. It forms dense matrices, as the `dense` method does. */
export function analyticError(system: System, options: AnalyticErrorOptions = {}): AnalyticError[] {
  checkOptions(options, ["gradient"]);
  const geometry = geometryOf(system);
  const { gradient = "area" } = mergeSettings(system, options);
  checkDenseFits(geometry, "");
  const assumed = withNoiseFloor(geometry, EXACT_NOISE_FLOOR).geometry;
  const slopePhase = filteredSlopePhase(geometry, "area");
  const assumedSlopePhase = gradient === "area" ? slopePhase : filteredSlopePhase(geometry, gradient);
  const transposedR = factorSlopeCovariance(assumed, gradient).solveMatrix(assumedSlopePhase);
  const slopeEstimate = matmul(slopeSlopeMatrix(geometry, "area"), transposedR);
  const uncorrected = phaseVariance(geometry);
  const count = geometry.corners.valid.length;

  return geometry.targets.map((_, target) => {
    const withR = (a: number, B: NdArray, b: number): number => rowProduct(transposedR, a, B, b, target * count, count);
    let tomography = uncorrected;
    for (let i = 0; i < geometry.slopeCount; i++)
      tomography += withR(i, slopeEstimate, i) - 2 * withR(i, slopePhase, i);
    let noise = 0;
    forEachNoiseBlock(geometry, (x, y, xx, xy, yy) => {
      noise += xx * withR(x, transposedR, x) + 2 * xy * withR(x, transposedR, y) + yy * withR(y, transposedR, y);
    });
    const rms = (variance: number): number => Math.sqrt(Math.max(variance, 0) / count);
    return { total: rms(tomography + noise), tomography: rms(tomography), noise: rms(noise) };
  });
}
