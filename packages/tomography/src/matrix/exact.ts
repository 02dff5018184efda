// Rows of W R, for the dense method's R = Σ_φs (Σ_ss + Σ_η)⁻¹ and any weights W on its output. They take one
// factorisation and a solve for each row of W, and R itself, which can be far larger, is never formed.
import type { NdArray } from "@ao/core";
import { fromRows, norm, rowsOf } from "@ao/core/internal";
import { cholesky, matmul, transpose } from "@ao/linalg";
import { type Geometry, orthonormalise, phaseModes, removeComponents, slopeModes } from "@ao/optics/internal";
import { noisySlopeMatrix, slopePhaseMatrix } from "../covariance/matrices.js";
import { checkDenseFits } from "../dense.js";
import { EXACT_NOISE_FLOOR } from "../methods.js";
import { withNoiseFloor } from "../noise-floor.js";
import type { ReconstructorOptions } from "../reconstructor.js";
import { type Solver, solverInHalves } from "./half-turn.js";

/** Writes one row of W, in the layout of the estimate's output. */
export type PhaseWeights = (out: Float64Array) => void;

/** W over the valid corners, less the modes that the estimate lacks. */
function weightMatrix(geometry: Geometry, writers: readonly PhaseWeights[]): NdArray {
  const { targets, corners } = geometry;
  const modes = phaseModes(geometry);
  const area = corners.size ** 2;
  const phase = new Float64Array(targets.length * area);
  const data = new Float64Array(writers.length * targets.length * corners.valid.length);
  const parts = rowsOf({ data, shape: [writers.length * targets.length, corners.valid.length] });
  parts.forEach((part, index) => {
    const target = index % targets.length;
    if (target === 0) writers[index / targets.length](phase);
    for (let k = 0; k < part.length; k++) part[k] = phase[target * area + corners.valid[k]];
    removeComponents(part, modes);
  });
  return { data, shape: [writers.length, targets.length * corners.valid.length] };
}

/** A frame of slopes for each mode that a sensor does not measure. */
function removedSlopes({ sensors, slopeCount }: Geometry): Float64Array[] {
  return sensors.flatMap((sensor) =>
    orthonormalise(slopeModes(sensor))
      .filter((mode) => norm(mode) > 0)
      .map((mode) => {
        const frame = new Float64Array(slopeCount);
        frame.set(mode, sensor.packedStart);
        return frame;
      }),
  );
}

/**
 * Removing the modes U from the slopes is the same as giving them infinite noise, which turns the inverse K into
 * K − K U (Uᵀ K U)⁻¹ Uᵀ K. That is far less work than filtering the covariance's rows and columns.
 */
function solveWithout(modes: readonly Float64Array[], factor: Solver, B: NdArray, threads?: number): NdArray {
  const X = factor.solveMatrix(B);
  if (modes.length === 0) return X;
  const transposedU = fromRows(modes);
  const solvedU = factor.solveMatrix(transpose(transposedU));
  const amounts = cholesky(matmul(transposedU, solvedU)).solveMatrix(matmul(transposedU, X, { threads }));
  return matmul(solvedU, amounts, { alpha: -1, beta: 1, out: X, threads });
}

const solverFor = (geometry: Geometry, A: NdArray, threads?: number): Solver =>
  solverInHalves(geometry, A, threads) ?? cholesky(A, { threads });

/** The rows, over the geometry's packed slopes. */
export function exactRows(given: Geometry, writers: readonly PhaseWeights[], settings: ReconstructorOptions) {
  const { gradient = "area", threads } = settings;
  checkDenseFits(given, "; use an iterative method");
  const { geometry, notes } = withNoiseFloor(given, EXACT_NOISE_FLOOR);
  const W = weightMatrix(geometry, writers);
  const factor = solverFor(geometry, noisySlopeMatrix(geometry, gradient), threads);
  const slopePhase = slopePhaseMatrix(geometry, gradient);
  const weigh = (B: NdArray): NdArray => matmul(B, W, { transposeB: true, threads });
  const solve = (B: NdArray): NdArray => solveWithout(removedSlopes(geometry), factor, B, threads);
  // Mirrors can have more actuators than the estimate has corners.
  const columns = W.shape[0] < W.shape[1] ? solve(weigh(slopePhase)) : weigh(solve(slopePhase));
  return { rows: rowsOf(transpose(columns)), notes: [...given.notes, ...notes] };
}
