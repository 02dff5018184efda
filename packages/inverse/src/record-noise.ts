import { type FloatArray, InputError, type OperatorWithAdjoint } from "@ao/core";
import { checkOptions, checkPositive, describe, symmetric } from "@ao/core/internal";
import { readVector } from "./problem.js";

/** Noise whose correlation within a record is exp(−distance / range), and between records zero. */
export interface RecordNoiseOptions {
  /** For each datum, a number or a name that says which record it is of. The data may come in any order. */
  records: ArrayLike<number | string>;
  /** The noise's standard deviation, or one for each datum. */
  deviation: number | ArrayLike<number>;
  /** The distance at which the correlation is 1/e. */
  range: number;
  /** Each datum's place along its record, such as a time or its logarithm. By default they are one apart. */
  positions?: ArrayLike<number>;
  /** The share of the variance that is independent from datum to datum; 0 by default. */
  nugget?: number;
}

/** The data's indices, record by record in order of position, and each one's correlation with the one before. */
function chain({ records, positions, range }: RecordNoiseOptions): { order: Int32Array; links: Float64Array } {
  const members = new Map<number | string, number[]>();
  for (let i = 0; i < records.length; i++) {
    const record = records[i];
    if (typeof record !== "string" && !Number.isFinite(record)) {
      throw new InputError(`records holds ${describe(record)} at index ${i}, expected numbers or names.`);
    }
    if (!members.has(record)) members.set(record, []);
    members.get(record)?.push(i);
  }
  const places = positions === undefined ? undefined : readVector("positions", positions, records.length);
  const [order, links] = [new Int32Array(records.length), new Float64Array(records.length)];
  let at = 0;
  for (const indices of members.values()) {
    if (places) indices.sort((i, j) => places[i] - places[j]);
    indices.forEach((i, k) => {
      if (k > 0) links[at] = Math.exp(-(places ? places[i] - places[indices[k - 1]] : 1) / range);
      order[at++] = i;
    });
  }
  return { order, links };
}

/**
 * Noise that is correlated along records, such as a logger's. The process is Markov, so a Kalman filter factors its
 * correlation as L Lᵀ, and both operators take time in proportion to the data.
 */
export function recordNoise(options: RecordNoiseOptions): {
  /** R. */
  readonly covariance: OperatorWithAdjoint;
  /** R⁻¹. */
  readonly precision: OperatorWithAdjoint;
} {
  checkOptions(options, ["records", "deviation", "range", "positions", "nugget"]);
  const { records, deviation, range, nugget = 0 } = options;
  if (typeof records !== "object" || !(records?.length > 0)) {
    throw new InputError(`records is ${describe(records)}, expected a list with an entry for each datum.`);
  }
  const size = records.length;
  checkPositive("range", range);
  if (!(typeof nugget === "number" && nugget >= 0 && nugget <= 1)) {
    throw new InputError(`nugget is ${describe(nugget)}, expected a share from 0 to 1.`);
  }
  const deviations =
    typeof deviation === "number" ? new Float64Array(size).fill(deviation) : readVector("deviation", deviation, size);
  deviations.forEach((value) => checkPositive("deviation", value));
  const { order, links } = chain(options);
  const scales = Float64Array.from(order, (i) => deviations[i]);

  // Each datum's variance given those before it, and the share of its surprise that the correlated part takes.
  const [variances, gains] = [new Float64Array(size), new Float64Array(size)];
  for (let k = 0, left = 0; k < size; k++) {
    const predicted = links[k] ** 2 * left + (1 - links[k] ** 2) * (1 - nugget);
    variances[k] = predicted + nugget;
    if (!(variances[k] > 0)) {
      throw new InputError(`Data ${order[k - 1]} and ${order[k]} are at one place in a record, expected a nugget.`);
    }
    gains[k] = predicted / variances[k];
    left = gains[k] * nugget;
  }

  const work = new Float64Array(size);
  const covariance = (x: FloatArray, out: FloatArray): void => {
    for (let k = 0, earlier = 0; k < size; k++) work[k] = earlier = links[k] * earlier + scales[k] * x[order[k]];
    for (let k = size - 1, later = 0; k >= 0; k--) {
      const own = scales[k] * x[order[k]];
      out[order[k]] = scales[k] * ((1 - nugget) * (work[k] + later) + nugget * own);
      later = links[k] * (later + own);
    }
  };
  const precision = (x: FloatArray, out: FloatArray): void => {
    for (let k = 0, state = 0; k < size; k++) {
      const surprise = x[order[k]] / scales[k] - links[k] * state;
      state = links[k] * state + gains[k] * surprise;
      work[k] = surprise / variances[k];
    }
    for (let k = size - 1, adjoint = 0; k >= 0; k--) {
      const surprise = work[k] + gains[k] * adjoint;
      out[order[k]] = surprise / scales[k];
      adjoint = links[k] * (adjoint - surprise);
    }
  };
  return { covariance: symmetric(size, covariance), precision: symmetric(size, precision) };
}
