import { type FloatArray, InputError, type NdArray, NumericalError } from "@ao/core";
import { checkFiniteVector, checkOptions, checkVector } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import { checkModel, covarianceOf, type StateSpaceModel, zeros } from "./model.js";
import { clearPreArray, placeRow, takeBlock, triangularise } from "./pre-array.js";

/** What is known of the state before the first call. */
export interface KalmanStart {
  /** Its mean, zero by default. */
  state?: FloatArray;
  /** Its covariance, of shape (states, states). It may be singular. */
  covariance: NdArray<FloatArray>;
}

/** A Kalman filter with dense matrices. `predict` and `update` may come in any order, and allocate nothing. */
export interface KalmanFilter {
  /** The state's mean now. The array is reused, and may be changed. */
  readonly state: Float64Array;
  /** y − C x at the last update, with NaN where a measurement was missing. The array is reused. */
  readonly innovation: Float64Array;
  /** eᵀ S⁻¹ e for that innovation e and its covariance S. Under the model it is χ², with a degree for each measurement. */
  readonly normalizedInnovation: number;
  /** The natural logarithm of the probability density of all measurements so far, under the model. */
  readonly logLikelihood: number;
  /** The state's covariance now, in a new matrix. */
  covariance(): NdArray;
  /** Moves on one step, with the known input u if there is one. */
  predict(input?: FloatArray): void;
  /** Takes in measurements, of which NaN marks a missing one. If it throws, nothing has changed. */
  update(measurements: FloatArray): void;
  /** Replaces some of the matrices by others of the same shapes, for a system that changes with time. */
  setModel(changes: Partial<StateSpaceModel>): void;
}

/** A measurement that the others predict to within this share of its deviation is their copy but for rounding. */
const LEAST_NOVELTY = 1e-14;

function rowTimes({ data, shape }: NdArray, row: number, vector: FloatArray, sums: Float64Array): void {
  let sum = sums[row];
  for (let i = 0; i < shape[1]; i++) sum += data[row * shape[1] + i] * vector[i];
  sums[row] = sum;
}

/**
 * A Kalman filter in square-root form. It keeps a factor U of the covariance U Uᵀ and changes it only by reflections,
 * so the covariance stays positive semidefinite, even where measurements are far more precise than the state.
 */
export function kalmanFilter(model: StateSpaceModel, start: KalmanStart): KalmanFilter {
  let system = checkModel(model);
  const { states: n, outputs: m } = system;
  checkOptions(start ?? {}, ["state", "covariance"]);
  const U = covarianceOf("covariance", start?.covariance, n).root;
  if (start.state !== undefined) checkFiniteVector("state", start.state, n);
  const state = Float64Array.from(start.state ?? new Float64Array(n));
  const innovation = new Float64Array(m).fill(NaN);
  const [next, modelled, whitened] = [n, m, m].map((length) => new Float64Array(length));
  const [intoAU, intoCU] = [{ out: zeros(n, n) }, { out: zeros(m, n) }];
  const seen = new Int32Array(m);
  /** The normalised innovation and the log-likelihood, where changing them allocates nothing. */
  const scores = new Float64Array(2);

  function predict(input?: FloatArray): void {
    const { A, B, Q } = system;
    if (input !== undefined) {
      if (!B) throw new InputError("predict was given an input, but the model has no input matrix.");
      checkFiniteVector("input", input, B.shape[1]);
    }
    // [A U, √Q] times its transpose is the new covariance.
    const AU = matmul(A, U, intoAU);
    const array = clearPreArray(n, 2 * n);
    next.fill(0);
    for (let i = 0; i < n; i++) {
      rowTimes(A, i, state, next);
      if (B && input) rowTimes(B, i, input, next);
      placeRow(AU, i, array, 2 * n * i);
      placeRow(Q.root, i, array, 2 * n * i + n);
    }
    triangularise(n, 2 * n, n);
    for (let i = 0; i < n; i++) {
      if (Number.isFinite(next[i] + array[(2 * n + 1) * i])) continue;
      throw new NumericalError(
        `State ${i} or its variance has overflowed, as an unstable mode does if it is not observed.`,
      );
    }
    takeBlock(array, 0, 2 * n, U);
    state.set(next);
  }

  /** Lists the measurements that were made in `seen`, and returns their count. */
  function listSeen(measurements: FloatArray): number {
    let count = 0;
    for (let i = 0; i < m; i++) {
      if (Number.isFinite(measurements[i])) seen[count++] = i;
      else if (!Number.isNaN(measurements[i])) {
        throw new InputError(`measurements is infinite at index ${i}, expected a finite number or NaN.`);
      }
    }
    return count;
  }

  function update(measurements: FloatArray): void {
    checkVector("measurements", measurements, m);
    const count = listSeen(measurements);
    // Reflections turn [√R, C U; 0, U] into [√S, 0; L √S, U′], with the gain L and the new factor U′.
    const width = m + n + ((m + n) % 2);
    const CU = matmul(system.C, U, intoCU);
    const array = clearPreArray(count + n, width);
    modelled.fill(0);
    for (let k = 0; k < count; k++) {
      rowTimes(system.C, seen[k], state, modelled);
      placeRow(system.R.root, seen[k], array, k * width);
      placeRow(CU, seen[k], array, k * width + m);
    }
    for (let i = 0; i < n; i++) placeRow(U, i, array, (count + i) * width + m);
    triangularise(count + n, width, count + n);

    let squares = 0;
    let logDeterminant = 0;
    for (let k = 0; k < count; k++) {
      const novelty = array[k * width + k];
      let left = measurements[seen[k]] - modelled[seen[k]];
      let explained = 0;
      for (let j = 0; j < k; j++) {
        left -= array[k * width + j] * whitened[j];
        explained += array[k * width + j] ** 2;
      }
      if (!(Math.abs(novelty) > LEAST_NOVELTY * Math.sqrt(explained))) {
        throw new NumericalError(
          `Measurement ${seen[k]} has no noise and tells nothing new, so the innovation's covariance is singular.`,
        );
      }
      whitened[k] = left / novelty;
      squares += whitened[k] ** 2;
      logDeterminant += 2 * Math.log(Math.abs(novelty));
    }
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < count; k++) state[i] += array[(count + i) * width + k] * whitened[k];
    }
    takeBlock(array, count * width + count, width, U);
    for (let i = 0; i < m; i++) innovation[i] = measurements[i] - modelled[i];
    scores[0] = squares;
    scores[1] -= (squares + logDeterminant + count * Math.log(2 * Math.PI)) / 2;
  }

  return {
    state,
    innovation,
    get normalizedInnovation() {
      return scores[0];
    },
    get logLikelihood() {
      return scores[1];
    },
    covariance: () => matmul(U, U, { transposeB: true }),
    predict,
    update,
    setModel(changes) {
      system = checkModel(changes, system);
    },
  };
}
