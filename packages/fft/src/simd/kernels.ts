/** The functions of assembly/index.ts. `single` selects float32. Tables and steps are pointers. */
export interface FftKernels {
  /** Allocates the tables for a `FourierStep` of ../layout.ts. */
  planFourier(
    single: boolean,
    real: boolean,
    before: number,
    length: number,
    after: number,
    forwardScale: number,
    inverseScale: number,
  ): number;
  /** A `SparseRows` of ../folding.ts. */
  sparseRows(count: number, terms: number, indices: number, weights: number): number;
  /** A `TrigonometricStep`, from the sparse rows of its two directions. */
  planFolded(
    single: boolean,
    before: number,
    length: number,
    after: number,
    forwardFold: number,
    forwardUnfold: number,
    inverseFold: number,
    inverseUnfold: number,
  ): number;
  /** A `FilterPair` of ../filter-bank.ts. */
  filterPair(reads: number, taps: number, writes: number): number;
  /** A `WaveletStep`, from its `FilterBank`. */
  planFilterBank(
    lines: number,
    starts: number,
    length: number,
    tapCount: number,
    analysis: number,
    synthesis: number,
  ): number;
  scratchBytes(step: number): number;
  /**
   * Transforms `data` in place, and may read up to 24 bytes past it. It has the size of the spectrum: a real signal
   * goes in at its end, and comes out at its start.
   */
  runStep(single: boolean, step: number, inverse: boolean, data: number, scratch: number): void;
  /** Multiplies `count` complex numbers by as many factors, or by their conjugates. */
  multiplyInPlace(single: boolean, data: number, factors: number, count: number, conjugate: boolean): void;
  /** 1 or 0. */
  isAllFinite(single: boolean, data: number, count: number): number;
}
