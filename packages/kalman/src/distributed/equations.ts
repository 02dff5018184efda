import { InputError, NumericalError, type Precision } from "@ao/core";
import { lazy } from "@ao/core/internal";
import { type KalmanKernels, loadKernels } from "../kernels.js";

/** One frequency's complex matrices, row-major and interleaved. Solving reads the first four and leaves them intact. */
export interface FrequencyRecord {
  /** A, of shape (states, states). */
  readonly transition: Float64Array;
  /** C, of shape (outputs, states). */
  readonly observation: Float64Array;
  /** Q, of shape (states, states). */
  readonly processNoise: Float64Array;
  /** R, of shape (outputs, outputs). */
  readonly measurementNoise: Float64Array;
  /** L = P Cᴴ S⁻¹, of shape (states, outputs). */
  readonly gain: Float64Array;
  /** S⁻¹ = (C P Cᴴ + R)⁻¹, of shape (outputs, outputs). */
  readonly innovationPrecision: Float64Array;
  /** P, of shape (states, states). It is meaningless unless `needsCovariance` was set. */
  readonly covariance: Float64Array;
}

export interface SolveOptions {
  /** How many records to solve, from the first. All by default. */
  count?: number;
  /** What the results will be rounded to. "float32" saves about one doubling. */
  precision?: Precision;
  /** Without it, a transition that is a multiple of the identity shrinks the equation to the outputs' size. */
  needsCovariance?: boolean;
  /** Names a record in an error: "at the frequency (0, 0.5)". */
  where?: (index: number) => string;
}

/** A batch of Riccati equations, which threads solve side by side. */
export interface FrequencySolver {
  /** Windows on the kernels' memory: ask for them after the last allocation. */
  records(): readonly FrequencyRecord[];
  /** Allocates nothing. */
  solve(options?: SolveOptions): void;
  /** The address of a matrix in the first record, and the bytes from one record to the next. */
  addressOf(matrix: keyof FrequencyRecord): number;
  readonly recordBytes: number;
}

const COMPLEX_BYTES = 16;

/** By the statuses of assembly/riccati.ts, from 1. */
const FAILURES = [
  (where: string) =>
    new InputError(`The process noise ${where} is not Hermitian and positive semidefinite, as a covariance must be.`),
  (where: string) =>
    new InputError(`The measurement noise ${where} is not Hermitian and positive definite, as it must be.`),
  (where: string) =>
    new NumericalError(
      `No stable filter was found ${where}: a mode that does not fade must be both observed and driven by noise; try a damping below 1.`,
    ),
];

export function solverIn({ exports, view }: KalmanKernels, n: number, m: number, capacity: number): FrequencySolver {
  const sizes = {
    transition: n * n,
    observation: m * n,
    processNoise: n * n,
    measurementNoise: m * m,
    gain: n * m,
    innovationPrecision: m * m,
    covariance: n * n,
  };
  const bytesOf = (counts: number[]): number => counts.reduce((sum, count) => sum + count * COMPLEX_BYTES, 0);
  const recordBytes = bytesOf(Object.values(sizes));
  const start = exports.allocate(capacity * recordBytes);
  const statuses = exports.allocate(capacity);
  const equations = exports.createEquations(n, m, start, recordBytes, statuses);
  const outcomes = lazy(() => view(Uint8Array, statuses, capacity));
  const addressOf = (matrix: keyof FrequencyRecord): number =>
    start + bytesOf(Object.values(sizes).slice(0, Object.keys(sizes).indexOf(matrix)));

  function recordAt(index: number): FrequencyRecord {
    const matrix = (name: keyof FrequencyRecord): Float64Array =>
      view(Float64Array, addressOf(name) + index * recordBytes, 2 * sizes[name]);
    return {
      transition: matrix("transition"),
      observation: matrix("observation"),
      processNoise: matrix("processNoise"),
      measurementNoise: matrix("measurementNoise"),
      gain: matrix("gain"),
      innovationPrecision: matrix("innovationPrecision"),
      covariance: matrix("covariance"),
    };
  }

  return {
    addressOf,
    recordBytes,
    records: lazy(() => Array.from({ length: capacity }, (_, index) => recordAt(index))),
    solve(options) {
      const count = options?.count ?? capacity;
      exports.solveEquations(equations, count, options?.precision === "float32", options?.needsCovariance ?? false);
      for (let index = 0; index < count; index++) {
        const status = outcomes()[index];
        if (status !== 0) throw FAILURES[status - 1](options?.where?.(index) ?? `in record ${index}`);
      }
    },
  };
}

/** A solver with a memory of its own, for `capacity` frequencies at a time. */
export function frequencySolver(states: number, outputs: number, capacity = 1, threads = 1): FrequencySolver {
  return solverIn(loadKernels(threads), states, outputs, capacity);
}
