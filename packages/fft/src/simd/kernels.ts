/** The functions of assembly/index.ts. `single` selects float32. */
export interface FftKernels {
  /** Allocates the tables for an `Axis` of ../layout.ts. */
  planAxis(
    single: boolean,
    real: boolean,
    before: number,
    length: number,
    after: number,
    forwardScale: number,
    inverseScale: number,
  ): number;
  scratchBytes(axis: number): number;
  /**
   * Transforms `data` in place, and may read up to 24 bytes past it. It has the size of the spectrum: a real signal
   * goes in at its end, and comes out at its start.
   */
  transformAxis(single: boolean, axis: number, inverse: boolean, data: number, scratch: number): void;
  /** 1 or 0. */
  isAllFinite(single: boolean, data: number, count: number): number;
}
