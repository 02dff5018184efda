// The estimate as one matrix, R = Σ_φs (Σ_ss + Σ_η)⁻¹ (Ono et al. 2018, Eq. 5), for any geometry.
import { type FloatArray, type NdArray, type Operator } from "@ao/core";
import { addScaled, rowsOf } from "@ao/core/internal";
import { cgWorkspace } from "@ao/krylov";
import { type Cholesky, cholesky } from "@ao/linalg";
import type { GradientModel } from "@ao/optics";
import { type Geometry, orthonormalise, phaseModes, removeComponents, slopeModes } from "@ao/optics/internal";
import { noisySlopeMatrix, slopePhaseMatrix } from "./covariance/matrices.js";
import { denseProduct } from "./dense-product.js";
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

/** Takes each sensor's removed modes out of every column of a matrix that has a row per slope. */
function filterColumns({ sensors }: Geometry, matrix: NdArray): void {
  const rows = rowsOf(matrix);
  const amounts = new Float64Array(matrix.shape[1]);
  for (const sensor of sensors) {
    const own = rows.slice(sensor.packedStart);
    for (const mode of orthonormalise(slopeModes(sensor))) {
      amounts.fill(0);
      mode.forEach((value, i) => value !== 0 && addScaled(amounts, value, own[i]));
      mode.forEach((value, i) => value !== 0 && addScaled(own[i], -value, amounts));
    }
  }
}

/** Factors M (Σ_ss + Σ_η) M + c (I − M). The second term only fills the null space; c is any variance of like size. */
export function factorSlopeCovariance(geometry: Geometry, model: GradientModel, threads?: number): Cholesky {
  const A = noisySlopeMatrix(geometry, model);
  const { data } = A;
  const size = geometry.slopeCount;
  if (geometry.sensors.some(({ removedModes }) => removedModes.length > 0)) {
    const filter = new SlopeFilter(geometry);
    const variance = data[0];
    for (let i = 0; i < size; i++) data[i * size + i] -= variance;
    for (const row of rowsOf(A)) filter.apply(row);
    filterColumns(geometry, A);
    for (let i = 0; i < size; i++) data[i * size + i] += variance;
  }
  return cholesky(A, { threads });
}

/** Σ_sφ with the modes removed on both sides: a row per slope, and a column per valid corner of each target. */
export function filteredSlopePhase(geometry: Geometry, model: GradientModel): NdArray {
  const modes = phaseModes(geometry);
  const slopePhase = slopePhaseMatrix(geometry, model);
  filterColumns(geometry, slopePhase);
  const shape = [geometry.slopeCount * geometry.targets.length, geometry.corners.valid.length];
  for (const phase of rowsOf({ data: slopePhase.data, shape })) removeComponents(phase, modes);
  return slopePhase;
}

export function denseEngine(geometry: Geometry, { gradient, threads }: Settings): Engine {
  const { slopeCount, corners } = geometry;
  const factor = factorSlopeCovariance(geometry, gradient, threads);
  const transposedR = denseProduct(factor.solveMatrix(filteredSlopePhase(geometry, gradient)), threads);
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
    threads,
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
