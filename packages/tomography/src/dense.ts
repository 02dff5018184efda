// The estimate as one matrix, R = Σ_φs (Σ_ss + Σ_η)⁻¹ (Ono et al. 2018, Eq. 5), for any geometry.
import { type FloatArray, fromDense, type NdArray, type Operator } from "@ao/core";
import { cgWorkspace } from "@ao/krylov";
import { type Cholesky, cholesky } from "@ao/linalg";
import type { GradientModel } from "@ao/optics";
import { type Geometry, phaseModes, removeComponents } from "@ao/optics/internal";
import { forEachNoiseBlock, phaseSlopeMatrix, slopeSlopeMatrix } from "./covariance/matrices.js";
import { copyStats, type Engine, EXACT, type Settings } from "./engine.js";
import { checkFits } from "./memory.js";
import { SlopeFilter } from "./slopes.js";

/** Dropped slopes are filled in to this relative residual, which leaves the estimate exact for all purposes. */
const FILL_OPTIONS = { tolerance: 1e-10 };

/** Refuses a system whose matrices cannot be held, before any is made. `advice` ends the sentence. */
export function checkDenseFits({ slopeCount, targets, corners }: Geometry, advice: string): void {
  const bytes = 8 * slopeCount * (slopeCount + targets.length * corners.valid.length);
  // At the peak there are three copies: ours, the factorisation's and its result.
  checkFits(`The dense matrices for ${slopeCount} slopes`, bytes, 3, advice);
}

/** Changes each row of a matrix in place. */
function forEachRow({ data, shape }: NdArray, change: (row: Float64Array) => void, length = shape[1]): void {
  for (let start = 0; start < data.length; start += length) change(data.subarray(start, start + length));
}

function transposed({ data, shape: [rows, columns] }: NdArray): NdArray {
  const result = new Float64Array(data.length);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result[j * rows + i] = data[i * columns + j];
  return { data: result, shape: [columns, rows] };
}

function transposeSquare({ data, shape: [size] }: NdArray): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const lower = data[i * size + j];
      data[i * size + j] = data[j * size + i];
      data[j * size + i] = lower;
    }
  }
}

/** Factors M (Σ_ss + Σ_η) M + c (I − M). The second term only fills the null space; c is any variance of like size. */
export function factorSlopeCovariance(geometry: Geometry, model: GradientModel, threads?: number): Cholesky {
  const A = slopeSlopeMatrix(geometry, model);
  const { data } = A;
  const size = geometry.slopeCount;
  forEachNoiseBlock(geometry, (x, y, xx, xy, yy) => {
    data[x * size + x] += xx;
    data[x * size + y] += xy;
    data[y * size + x] += xy;
    data[y * size + y] += yy;
  });
  if (geometry.sensors.some(({ removedModes }) => removedModes.length > 0)) {
    const filter = new SlopeFilter(geometry);
    const variance = data[0];
    for (let i = 0; i < size; i++) data[i * size + i] -= variance;
    forEachRow(A, (row) => filter.apply(row));
    transposeSquare(A);
    forEachRow(A, (row) => filter.apply(row));
    for (let i = 0; i < size; i++) data[i * size + i] += variance;
  }
  return cholesky(A, { threads });
}

/** Σ_sφ with the modes removed on both sides: a row per slope, and a column per valid corner of each target. */
export function filteredSlopePhase(geometry: Geometry, model: GradientModel): NdArray {
  const filter = new SlopeFilter(geometry);
  const modes = phaseModes(geometry);
  const phaseSlope = phaseSlopeMatrix(geometry, model);
  forEachRow(phaseSlope, (row) => filter.apply(row));
  const slopePhase = transposed(phaseSlope);
  forEachRow(slopePhase, (phase) => removeComponents(phase, modes), geometry.corners.valid.length);
  return slopePhase;
}

export function denseEngine(geometry: Geometry, { gradient, threads }: Settings): Engine {
  const { slopeCount, corners } = geometry;
  const factor = factorSlopeCovariance(geometry, gradient, threads);
  const transposedR = fromDense(factor.solveMatrix(filteredSlopePhase(geometry, gradient)));
  const phase = new Float64Array(transposedR.columns);
  const [frame, modeFilter] = [new SlopeFilter(geometry), new SlopeFilter(geometry)];
  const { slopes, present } = frame;

  // R ignores a slope that equals its own prediction from the others. With K the slopes' precision matrix,
  // the predictions solve K_dd s_d = −K_dp s_p over the dropped (d) and present (p) slopes.
  const precisionOnDropped: Operator = {
    rows: slopeCount,
    columns: slopeCount,
    apply(x, out) {
      out.set(x);
      modeFilter.apply(out);
      factor.solve(out, out);
      modeFilter.apply(out);
      for (let i = 0; i < slopeCount; i++) out[i] *= 1 - present[i];
    },
  };
  const filler = cgWorkspace(slopeCount);
  const pull = new Float64Array(slopeCount);

  function scatter(out: FloatArray): void {
    const count = corners.valid.length;
    out.fill(0);
    for (let from = 0, to = 0; from < phase.length; from += count, to += corners.size ** 2) {
      for (let k = 0; k < count; k++) out[to + corners.valid[k]] = phase[from + k];
    }
  }

  return {
    threads: 1,
    solve(given, out, _, report) {
      frame.read(given);
      copyStats(EXACT, report);
      if (frame.dropped > 0) {
        precisionOnDropped.apply(slopes, pull);
        copyStats(filler.solve(precisionOnDropped, pull, FILL_OPTIONS), report);
        for (let i = 0; i < slopeCount; i++) slopes[i] -= filler.x[i];
      }
      report.dropped = frame.dropped;
      transposedR.applyAdjoint(slopes, phase);
      scatter(out);
    },
    transpose(given, out) {
      const count = corners.valid.length;
      for (let to = 0, from = 0; to < phase.length; to += count, from += corners.size ** 2) {
        for (let k = 0; k < count; k++) phase[to + k] = given[from + corners.valid[k]];
      }
      transposedR.apply(phase, out);
    },
    reset() {},
  };
}
