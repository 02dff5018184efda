// The baseline that the Laplace transform is measured against.
import { analyze, sparseMatrix } from "@ao/sparse";
import type { Aquifer } from "../aquifer/api.js";
import { discretize } from "../aquifer/discretize.js";
import { crankNicolson, type CrankNicolsonOptions, observeLoaded } from "../time-stepping.js";

/** A steady rate from time 0, with every observed well read at the same times. */
export interface SteadyTest {
  readonly pump: number;
  readonly rate: number;
  readonly wells: readonly number[];
  readonly times: readonly number[];
}

/**
 * Drawdowns of shape (wells, times) by equal Crank-Nicolson steps to the last time. All that does not depend on the
 * parameters, the fill-reducing order included, is done once; a run assembles, factors once and steps.
 */
export function crankNicolsonFlow(
  aquifer: Aquifer,
  { pump, rate, wells, times }: SteadyTest,
): (m: Float64Array, options: Omit<CrankNicolsonOptions, "duration" | "analysis">) => Float64Array {
  const discrete = discretize(aquifer);
  const analysis = analyze(discrete.matrices(new Float64Array(discrete.parameterCount)).M);
  const load = discrete.well(pump).map((share) => rate * share);
  const read = wells.map((well) => discrete.wells[well]);
  const observer = sparseMatrix({
    shape: [wells.length, load.length],
    rowIndices: Int32Array.from(read.flatMap(({ indices }, row) => Array.from(indices, () => row))),
    columnIndices: Int32Array.from(read.flatMap(({ indices }) => [...indices])),
    values: Float64Array.from(read.flatMap(({ values }) => [...values])),
  });
  return (m, options) => {
    const { K, M } = discrete.matrices(m);
    const scheme = crankNicolson(M, K, { ...options, duration: Math.max(...times), analysis });
    const byTime = observeLoaded(scheme, load, observer, times);
    return byTime.map((_, i) => byTime[(i % times.length) * wells.length + Math.floor(i / times.length)]);
  };
}
