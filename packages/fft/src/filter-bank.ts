// One level of a periodic wavelet transform and its inverse, as tables, so that a back end needs one routine for both.
import { daubechies } from "./daubechies.js";
import type { WaveletStep } from "./layout.js";
import { rowMajorStrides } from "./strided.js";

/** For even i, and r of 0 or 1: out[writes[i + r]] = Σ taps[2q + r] · in[reads[i + q]]. Offsets are from a line's start. */
export interface FilterPair {
  readonly reads: Int32Array;
  readonly taps: Float64Array;
  readonly writes: Int32Array;
}

export interface FilterBank {
  /** Where each line starts, in rising order. */
  readonly starts: Int32Array;
  readonly length: number;
  readonly tapCount: number;
  readonly analysis: FilterPair;
  readonly synthesis: FilterPair;
}

function tabulate(count: number, value: (index: number) => number): Int32Array {
  const table = new Int32Array(count);
  for (let i = 0; i < count; i++) table[i] = value(i);
  return table;
}

export function filterBank({ order, shape, block, axis }: WaveletStep): FilterBank {
  const strides = rowMajorStrides(shape);
  let starts: Int32Array = Int32Array.of(0);
  block.forEach((count, other) => {
    if (other === axis) return;
    const outer = starts;
    starts = tabulate(outer.length * count, (i) => outer[Math.floor(i / count)] + (i % count) * strides[other]);
  });

  const length = block[axis];
  const tapCount = 2 * order;
  const low = daubechies(order);
  const filters = [low, low.map((_, q) => (q % 2 === 0 ? 1 : -1) * low[tapCount - 1 - q])];
  const taps = (tap: (q: number, r: number) => number): Float64Array =>
    Float64Array.from({ length: 2 * tapCount }, (_, i) => tap(i >> 1, i % 2));
  const wrap = (i: number): number => ((i % length) + length) % length;
  // Centres the filters on their pair of points, as PyWavelets does.
  const point = (i: number): number => wrap(i - (order - 1)) * strides[axis];
  // Counts smooth and detail coefficients in turn. They are stored in the two halves of the line.
  const coefficient = (i: number): number => ((wrap(i) >> 1) + (i & 1) * (length / 2)) * strides[axis];
  const overhang = tapCount - 2;
  return {
    starts,
    length,
    tapCount,
    analysis: {
      reads: tabulate(length + overhang, point),
      taps: taps((q, r) => filters[r][q]),
      writes: tabulate(length, coefficient),
    },
    synthesis: {
      reads: tabulate(length + overhang, (i) => coefficient(i - overhang)),
      taps: taps((q, r) => filters[q % 2][overhang - (q - (q % 2)) + r]),
      writes: tabulate(length, point),
    },
  };
}
