import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "./kernels.generated.js";

/** What assembly/index.ts exports. Objects and arrays are pointers. */
interface Exports {
  createGrid(single: boolean, rows: number, columns: number): number;
  createField(channels: number, rows: number, columns: number, values: number): number;
  createSpectrum(grid: number, channels: number): number;
  clearSpectrum(grid: number, spectrum: number): void;
  createResponse(grid: number, rows: number, columns: number, isSeparable: boolean): number;
  valuesOf(response: number): number;
  bytesOf(response: number): number;
  setRow(response: number, row: number, from: number, step: number): void;
  copyColumn(response: number, column: number, spectrum: number, toSpectrum: boolean): void;
  createEquations(states: number, outputs: number, records: number, recordBytes: number, statuses: number): number;
  solveEquations(equations: number, count: number, single: boolean, needsCovariance: boolean): void;
  createStability(observation: number): number;
  largestRadius(stability: number): number;
  checkStability(
    stability: number,
    transition: number,
    carrier: number,
    gain: number,
    isExact: boolean,
    part: number,
    parts: number,
  ): number;
  createRecursion(transition: number, carrier: number, predicted: number, filtered: number, correction: number): number;
  analyse(grid: number, field: number, to: number): void;
  synthesise(response: number, from: number, work: number, field: number, first: number): void;
  apply(response: number, from: number, to: number): void;
  correct(recursion: number, gain: number, innovation: number): void;
  innovate(single: boolean, measurements: number, mask: number, modelled: number, length: number): void;
  areFinite(single: boolean, values: number, length: number): number;
  createTiling(grid: number, channels: number): number;
  convolve(tiling: number, starts: number, offsets: number, weights: number, from: number, to: number): void;
  triangularise(matrix: number, rows: number, columns: number, count: number): void;
}

export type KalmanKernels = Kernels<Exports>;

export const loadKernels = (threads: number): KalmanKernels => instantiate(binary, { threads });
