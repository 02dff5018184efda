// Many complex sequences of one length: the rows or the columns of an interleaved matrix. Strides are in bytes.
import { create } from "../../simd/assembly";
import { AnyLaneFft, createAnyLaneFft, transformAnyLanes } from "./any-lane-fft";
import { groupedCost } from "./four-step";
import {
  gatherColumns,
  gatherRows,
  groupCount,
  paddedPacks,
  scatterColumns,
  scatterRows,
  STRIP_PACKS,
  stripWidth,
} from "./gather";
import { complexSize } from "./interleaved";
import { laneCount } from "./lanes";
import { createLineFft, LineFft, lineFftCost, transformLine } from "./line-fft";

@unmanaged
export class BatchFft {
  length: usize;
  /** One of these is set: the sequences go side by side in the lanes, or one at a time. */
  sideBySide: AnyLaneFft | null;
  oneAtATime: LineFft | null;
  scratchBytes: f64;
}

/** A plan for `transformColumns` on this many columns. With one, it serves `transformRows`. */
export function createColumnFft<T>(length: usize, columns: usize): BatchFft {
  const plan = create<BatchFft>();
  const lanes = createAnyLaneFft<T>(length);
  plan.length = length;
  plan.sideBySide = lanes;
  plan.scratchBytes = <f64>min(STRIP_PACKS, groupCount<T>(columns)) * paddedPacks(length) + lanes.scratchBytes;
  return plan;
}

/** A plan for `transformRows`, chosen for this many rows. */
export function createRowFft<T>(length: usize, rows: usize): BatchFft {
  if (groupedCost<T>(length, rows) <= <f64>rows * lineFftCost<T>(length)) return createColumnFft<T>(length, 1);
  const plan = create<BatchFft>();
  const line = createLineFft<T>(length);
  plan.length = length;
  plan.oneAtATime = line;
  plan.scratchBytes = line.scratchBytes;
  return plan;
}

/** How many rows `transformRows` works on at once. */
export function rowsAtOnce<T>(plan: BatchFft): usize {
  return plan.oneAtATime ? 1 : laneCount<T>();
}

/** The output may overlap the input, so long as no row of it reaches a later row of the input. */
export function transformRows<T>(
  plan: BatchFft,
  from: usize,
  fromStride: usize,
  to: usize,
  toStride: usize,
  rows: usize,
  inverse: bool,
  scale: T,
  scratch: usize,
): void {
  const line = plan.oneAtATime;
  const packs = scratch;
  for (let row: usize = 0; row < rows; row += rowsAtOnce<T>(plan)) {
    if (line) {
      transformLine<T>(line, from + row * fromStride, to + row * toStride, inverse, scale, scratch);
    } else {
      const count = min(laneCount<T>(), rows - row);
      gatherRows<T>(from + row * fromStride, fromStride, plan.length, count, packs, inverse);
      transformAnyLanes<T>(
        changetype<AnyLaneFft>(plan.sideBySide),
        packs,
        packs,
        packs + <usize>paddedPacks(plan.length),
      );
      scatterRows<T>(packs, to + row * toStride, toStride, plan.length, count, inverse, scale);
    }
  }
}

/** Transforms adjacent columns in place. */
export function transformColumns<T>(
  plan: BatchFft,
  data: usize,
  stride: usize,
  columns: usize,
  inverse: bool,
  scale: T,
  scratch: usize,
): void {
  const lanes = changetype<AnyLaneFft>(plan.sideBySide);
  const run = <usize>paddedPacks(plan.length);
  const strip = scratch;
  scratch += min(STRIP_PACKS, groupCount<T>(columns)) * run;
  for (let column: usize = 0; column < columns; column += stripWidth<T>()) {
    const count = min(stripWidth<T>(), columns - column);
    const at = data + column * complexSize<T>();
    gatherColumns<T>(at, stride, plan.length, count, strip, run, inverse);
    for (let packs = strip; packs < strip + groupCount<T>(count) * run; packs += run) {
      transformAnyLanes<T>(lanes, packs, packs, scratch);
    }
    scatterColumns<T>(strip, run, at, stride, plan.length, count, inverse, scale);
  }
}
