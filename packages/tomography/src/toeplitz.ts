// The method of Ono et al. (2018): solve M (Σ_ss + Σ_η) M ζ = M s by a Krylov method, then φ = Σ_φs ζ (Eqs. 12, 13, 34).
import { compose, type FloatArray, type IterationOptions, type Operator, sum } from "@ao/core";
import { bicgstabWorkspace, cgWorkspace, minresWorkspace } from "@ao/krylov";
import { type Geometry, wavefrontWriter } from "@ao/optics/internal";
import { planeSlopeOperator, slopeSlopeOperator, spanOf } from "./covariance/kernels.js";
import { slopeDeviation } from "./covariance/layered.js";
import { forEachNoiseBlock } from "./covariance/matrices.js";
import { checkRow, copyStats, type Engine, type Settings } from "./engine.js";
import { checkFits } from "./memory.js";
import { raySum } from "./ray-sum.js";
import { planeCount, planScreens, type Screen } from "./screens.js";
import { SlopeFilter } from "./slopes.js";

const WORKSPACES = { minres: minresWorkspace, cg: cgWorkspace, bicgstab: bicgstabWorkspace };

/** A row's residual meets the whole turbulence, not just the estimate's error, so it must be this much smaller. */
const ROW_TOLERANCE = 0.01;

/** A symmetric operator. */
const square = (size: number, apply: Operator["apply"]): Operator => ({
  rows: size,
  columns: size,
  apply,
  applyAdjoint: apply,
});

export function noiseCovariance(geometry: Geometry): Operator {
  const size = geometry.slopeCount;
  const [variance, coupling, partner] = [new Float64Array(size), new Float64Array(size), new Int32Array(size)];
  forEachNoiseBlock(geometry, (x, y, xx, xy, yy) => {
    [variance[x], coupling[x], partner[x]] = [xx, xy, y];
    [variance[y], coupling[y], partner[y]] = [yy, xy, x];
  });
  return square(size, (x, out) => {
    for (let i = 0; i < size; i++) out[i] = variance[i] * x[i] + coupling[i] * x[partner[i]];
  });
}

/** One over each slope's deviation, so that a sensor that is all noise does not dominate the residual. */
function slopeWeights(geometry: Geometry): Float64Array {
  const weights = new Float64Array(geometry.slopeCount);
  for (const sensor of geometry.sensors) {
    const weight = 1 / Math.hypot(slopeDeviation(geometry, sensor), sensor.noise);
    weights.fill(weight, sensor.packedStart, sensor.packedStart + 2 * sensor.valid.length);
  }
  return weights;
}

/** From packed slopes to whole grids, and back. */
export function gridOperators(indices: Int32Array, gridSize: number): [unpack: Operator, pack: Operator] {
  const unpack = (x: FloatArray, out: FloatArray): void => {
    out.fill(0);
    for (let i = 0; i < indices.length; i++) out[indices[i]] = x[i];
  };
  const pack = (x: FloatArray, out: FloatArray): void => {
    for (let i = 0; i < indices.length; i++) out[i] = x[indices[i]];
  };
  return [
    { rows: gridSize, columns: indices.length, apply: unpack, applyAdjoint: pack },
    { rows: indices.length, columns: gridSize, apply: pack, applyAdjoint: unpack },
  ];
}

function checkKernelsFit({ sensors }: Geometry, screens: readonly Screen[]): void {
  const [{ size }] = sensors;
  const channels = 2 * sensors.length;
  const planeLags = (spanOf(screens, "x").count + size) * (spanOf(screens, "y").count + size);
  const bytes = 8 * channels * (channels * (2 * size) ** 2 + planeCount(screens) * planeLags);
  checkFits("The toeplitz method's kernels", bytes, 2);
}

export function toeplitzEngine(geometry: Geometry, settings: Settings): Engine {
  const { gradient, tolerance, maxIterations, threads } = settings;
  const screens = planScreens(geometry, settings, settings.guideCount);
  checkKernelsFit(geometry, screens);
  const filter = new SlopeFilter(geometry);
  const [unpack, pack] = gridOperators(filter.gridIndices, geometry.gridSlopeCount);
  const weights = slopeWeights(geometry);
  const M = square(geometry.slopeCount, (x, out) => {
    for (let i = 0; i < weights.length; i++) out[i] = weights[i] * x[i];
    filter.apply(out);
  });
  const slopeCovariance = compose(pack, slopeSlopeOperator(geometry, gradient, { threads }), unpack);
  const A = compose(M, sum(slopeCovariance, noiseCovariance(geometry)), M);
  const toPhase = compose(
    raySum(geometry, screens),
    planeSlopeOperator(geometry, gradient, screens, { threads }),
    unpack,
    M,
  );

  const solver = WORKSPACES[settings.solver](geometry.slopeCount);
  const options: IterationOptions = { start: solver.x, tolerance, maxIterations };
  const fixedOptions: IterationOptions = { start: solver.x, tolerance: 0, maxIterations };
  const phase = new Float64Array(toPhase.rows);
  const writeWavefront = wavefrontWriter(geometry);
  const b = new Float64Array(geometry.slopeCount);
  /** ‖b‖² in the latest frame; in an array, since a variable would be boxed. */
  const last = new Float64Array(1);
  return {
    threads,
    solve(slopes, out, iterations, report) {
      filter.read(slopes);
      M.apply(filter.slopes, b);
      let squares = 0;
      for (let i = 0; i < b.length; i++) squares += b[i] * b[i];
      // After a frame over twice this size, such as a glitch, the warm start is worse than none.
      if (last[0] > 4 * squares) solver.x.fill(0);
      last[0] = squares;
      filter.apply(solver.x);
      fixedOptions.maxIterations = iterations;
      copyStats(solver.solve(A, b, iterations > 0 ? fixedOptions : options), report);
      report.dropped = filter.dropped;
      toPhase.apply(solver.x, phase);
      writeWavefront(phase, out);
    },
    transpose(given, slopes) {
      filter.read(b.fill(0));
      writeWavefront(given, phase);
      toPhase.applyAdjoint(phase, b);
      checkRow(solver.solve(A, b, { tolerance: ROW_TOLERANCE * tolerance, maxIterations }));
      M.apply(solver.x, slopes);
    },
    reset: () => void solver.x.fill(0),
  };
}
