// Operators that filter grids along y and then along x.
import type { FloatArray, OperatorWithAdjoint } from "@ao/core";
import { checked, lazy } from "@ao/core/internal";
import { instantiate } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";
import { type Band, packed, transposed } from "./band.js";

/** Some points of a grid, which a vector holds in order from `start` on. */
export interface Selection {
  readonly start: number;
  readonly valid: Int32Array;
}

/** Y C Xᵀ. */
export interface SeparableTerm {
  readonly alongX: Band;
  readonly alongY: Band;
  /** The points of C that the input holds, the rest being zero. By default the input is the whole of C. */
  readonly from?: Selection;
  /** Where points of the product are added in the output. By default the output is the whole of it. */
  readonly to?: readonly Selection[];
}

interface Exports {
  filterRows: (band: number, rows: number, input: number, columns: number, out: number, adds: boolean) => void;
  addRuns: (runs: number, count: number, list: number, grid: number, toGrid: boolean) => void;
}

/** The kernel runs past the end of a grid by up to this many rows. */
const SPARE_ROWS = 8;

/** One memory serves every operator, since an engine allows few. It keeps nothing between products. */
const scratch = lazy(() => {
  const kernels = instantiate<Exports>(binary);
  const bottom = kernels.exports.reserve(0);
  return { kernels, bottom, values: kernels.view(Float64Array, bottom, 0) };
});

function scratchOf(length: number): ReturnType<typeof scratch> {
  const shared = scratch();
  if (shared.values.length < length) {
    shared.kernels.exports.release(shared.bottom);
    shared.values = shared.kernels.view(Float64Array, shared.kernels.exports.reserve(8 * length), length);
  }
  return shared;
}

/** A selection as the kernel reads it. */
function runsOf({ start, valid }: Selection): { start: number; runs: Float64Array } {
  const runs: number[] = [];
  valid.forEach((point, k) => (point === valid[k - 1] + 1 ? runs[runs.length - 1]++ : runs.push(point, 1)));
  return { start, runs: Float64Array.from(runs) };
}

function stepOf(alongX: Band, alongY: Band, from?: readonly Selection[], to?: readonly Selection[]) {
  return {
    bandX: packed(alongX),
    bandY: packed(alongY),
    givenWidth: alongX.columns,
    givenHeight: alongY.columns,
    width: alongX.rows.length,
    height: alongY.rows.length,
    from: from?.map(runsOf),
    to: to?.map(runsOf),
  };
}

type Step = ReturnType<typeof stepOf>;

/** The product with a sum of steps. Places in the scratch are counted in values. */
function productOf(steps: readonly Step[], columns: number, rows: number): (x: FloatArray, out: FloatArray) => void {
  const most = (size: (step: Step) => number): number => 8 * Math.ceil(Math.max(0, ...steps.map(size)) / 8);
  const output = 8 * Math.ceil(columns / 8);
  const given = output + most(({ width }) => rows + SPARE_ROWS * width);
  const between = given + most((step) => (step.from ? step.givenWidth * step.givenHeight : 0));
  const made = between + most(({ givenWidth, height }) => (givenWidth + SPARE_ROWS) * height);
  const table = made + most(({ to, width, height }) => (to ? (height + SPARE_ROWS) * width : 0));
  const tablesOf = ({ bandX, bandY, from = [], to = [] }: Step) => [
    bandX,
    bandY,
    ...[...from, ...to].map(({ runs }) => runs),
  ];
  const length = table + most((step) => Math.max(...tablesOf(step).map((each) => each.length))) + SPARE_ROWS;
  let window: Float64Array = new Float64Array(0);

  return (x, out) => {
    const { kernels, bottom, values } = scratchOf(length);
    const { addRuns, filterRows } = kernels.exports;
    const tableAt = bottom + 8 * table;
    values.set(x);
    if (steps[0].to) values.fill(0, output, output + rows);
    for (let i = 0; i < steps.length; i++) {
      const { bandX, bandY, givenWidth, givenHeight, width, height, from, to } = steps[i];
      if (from) values.fill(0, given, given + givenWidth * givenHeight);
      for (let k = 0; from && k < from.length; k++) {
        values.set(from[k].runs, table);
        addRuns(tableAt, from[k].runs.length >> 1, bottom + 8 * from[k].start, bottom + 8 * given, true);
      }
      values.set(bandY, table);
      filterRows(tableAt, height, bottom + 8 * (from ? given : 0), givenWidth, bottom + 8 * between, false);
      values.set(bandX, table);
      filterRows(tableAt, width, bottom + 8 * between, height, bottom + 8 * (to ? made : output), !to && i > 0);
      for (let k = 0; to && k < to.length; k++) {
        values.set(to[k].runs, table);
        addRuns(tableAt, to[k].runs.length >> 1, bottom + 8 * (output + to[k].start), bottom + 8 * made, false);
      }
    }
    // A window empties when the memory grows.
    if (window.length === 0) window = values.subarray(output, output + rows);
    out.set(window);
  };
}

/** The sum of one or more terms. Each has a `from` or none does, and likewise a `to`. */
export function separable(
  terms: readonly SeparableTerm[],
  columns: number,
  rows = terms[0].alongX.rows.length * terms[0].alongY.rows.length,
): OperatorWithAdjoint {
  const forward = lazy(() => {
    const steps = terms.map(({ alongX, alongY, from, to }) => stepOf(alongX, alongY, from && [from], to));
    return productOf(steps, columns, rows);
  });
  const backward = lazy(() => {
    const steps = terms.map(({ alongX, alongY, from, to }) =>
      stepOf(transposed(alongX), transposed(alongY), to, from && [from]),
    );
    return productOf(steps, rows, columns);
  });
  return checked({ rows, columns, apply: (x, out) => forward()(x, out), applyAdjoint: (y, out) => backward()(y, out) });
}
