// Operators that filter a grid along y and then along x.
import type { FloatArray, OperatorWithAdjoint } from "@ao/core";
import { checked, lazy } from "@ao/core/internal";
import { instantiate } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";
import { type Band, packed, transposed } from "./band.js";

/** Y C Xᵀ, for a grid C that is read from the operator's input. */
export interface SeparableTerm {
  readonly alongX: Band;
  readonly alongY: Band;
  /** Where C's values start in the input. */
  readonly start: number;
  /** The points of C that the input holds, the rest being zero; all by default. */
  readonly valid?: Int32Array;
}

interface Exports {
  filterRows(band: number, rows: number, input: number, columns: number, out: number, adds: boolean): void;
}

/** The kernel runs past the ends of grids by up to this many rows. */
const SPARE_ROWS = 8;

/** One memory serves every operator, since an engine allows few. It keeps nothing between products. */
const scratch = lazy(() => {
  const kernels = instantiate<Exports>(binary);
  const bottom = kernels.exports.reserve(0);
  return { kernels, bottom, values: kernels.view(Float64Array, bottom, 0) };
});

function scratchOf(length: number): Float64Array {
  const shared = scratch();
  if (shared.values.length < length) {
    shared.kernels.exports.release(shared.bottom);
    shared.values = shared.kernels.view(Float64Array, shared.kernels.exports.reserve(8 * length), length);
  }
  return shared.values;
}

/** A band, and the sizes of the grid that it takes. */
interface Pass {
  readonly band: Float64Array;
  readonly rows: number;
  readonly columns: number;
}

function passesOf(alongX: Band, alongY: Band): [Pass, Pass] {
  return [
    { band: packed(alongY), rows: alongY.rows.length, columns: alongX.columns },
    { band: packed(alongX), rows: alongX.rows.length, columns: alongY.rows.length },
  ];
}

/** Places in the scratch are counted in values. */
function run({ band, rows, columns }: Pass, from: number, to: number, spare: number, adds: boolean): void {
  const { kernels, bottom, values } = scratch();
  values.set(band, spare);
  kernels.exports.filterRows(bottom + 8 * spare, rows, bottom + 8 * from, columns, bottom + 8 * to, adds);
}

function scatter(x: FloatArray, { alongX, alongY, start, valid }: SeparableTerm, grid: Float64Array, at: number): void {
  const count = alongX.columns * alongY.columns;
  if (valid) {
    grid.fill(0, at, at + count);
    for (let k = 0; k < valid.length; k++) grid[at + valid[k]] = x[start + k];
  } else if (x.length === count) grid.set(x, at);
  else for (let k = 0; k < count; k++) grid[at + k] = x[start + k];
}

function gather(
  grid: Float64Array,
  at: number,
  { alongX, alongY, start, valid }: SeparableTerm,
  out: FloatArray,
): void {
  if (valid) for (let k = 0; k < valid.length; k++) out[start + k] += grid[at + valid[k]];
  else for (let k = 0; k < alongX.columns * alongY.columns; k++) out[start + k] += grid[at + k];
}

/** The sum of one or more terms, which give whole grids of one shape, row by row. `columns` is the input's length. */
export function separable(terms: readonly SeparableTerm[], columns: number): OperatorWithAdjoint {
  const [height, width] = [terms[0].alongY.rows.length, terms[0].alongX.rows.length];
  const forward = lazy(() => terms.map(({ alongX, alongY }) => passesOf(alongX, alongY)));
  const backward = lazy(() => terms.map(({ alongX, alongY }) => passesOf(transposed(alongX), transposed(alongY))));

  // The scratch holds the output's grid, the input's, the one between them and a band.
  const roomFor = (a: number, b: number): number => 8 * Math.ceil((a * b + SPARE_ROWS * Math.max(a, b)) / 8);
  const side = Math.max(...terms.flatMap(({ alongX, alongY }) => [alongX.columns, alongY.columns]));
  const longer = Math.max(height, width);
  const output = 0;
  const input = output + roomFor(height, width);
  const between = input + roomFor(side, side);
  const spare = between + roomFor(side, longer);
  const length = spare + (side + 1) * (longer + 1);
  let window: Float64Array = new Float64Array(0);

  return checked({
    rows: height * width,
    columns,
    apply(x, out) {
      const values = scratchOf(length);
      const passes = forward();
      for (let i = 0; i < terms.length; i++) {
        scatter(x, terms[i], values, input);
        run(passes[i][0], input, between, spare, false);
        run(passes[i][1], between, output, spare, i > 0);
      }
      // A window empties when the memory grows.
      if (window.length === 0) window = values.subarray(output, output + out.length);
      out.set(window);
    },
    applyAdjoint(y, out) {
      const values = scratchOf(length);
      const passes = backward();
      values.set(y, output);
      out.fill(0);
      for (let i = 0; i < terms.length; i++) {
        run(passes[i][0], output, between, spare, false);
        run(passes[i][1], between, input, spare, false);
        gather(values, input, terms[i], out);
      }
    },
  });
}
