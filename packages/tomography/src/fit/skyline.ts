// A positive definite matrix whose rows are stored from their first entries on, and solves with its Cholesky factor.
import { type FloatArray, NumericalError } from "@ao/core";
import { lazy } from "@ao/core/internal";
import { type FitKernels, loadKernels } from "./kernels.js";

/** The side of a tile, and the rows in a panel. */
export const SIDE = 4;
const TILE = SIDE * SIDE;
/** A factor with more tiles than this is kept in float32, and without its negligible ones. */
const MOST_EXACT_TILES = 4000;

export interface Skyline {
  /** Adds to the entry (row, column), which must not lie above the diagonal. */
  add(row: number, column: number, value: number): void;
  diagonal(row: number): number;
  /**
   * Factors it, which spends it, and keeps what solves need in the memory of `home`. Entries of the factor up to
   * `negligible` times their row's length may be dropped.
   */
  factor(negligible: number, home: FitKernels): Solver;
}

/**
 * Solves with the leading `size` rows and columns, a multiple of `SIDE`. Row k's right-hand side is `b[order[k]]`, and
 * its unknown goes to `out[order[k]]`; beyond `order`, they are zero and dropped.
 */
export type Solver = (size: number, order: Int32Array, b: FloatArray, out: FloatArray) => void;

/** The inverse of a tile's lower triangle, in place. It is stored by columns. */
function invertTriangle(tile: Float64Array): void {
  for (let j = 0; j < SIDE; j++) {
    tile.fill(0, SIDE * j, SIDE * j + j);
    tile[SIDE * j + j] = 1 / tile[SIDE * j + j];
    for (let i = j + 1; i < SIDE; i++) {
      let sum = 0;
      for (let k = j; k < i; k++) sum += tile[SIDE * k + i] * tile[SIDE * j + k];
      tile[SIDE * j + i] = -sum / tile[SIDE * i + i];
    }
  }
}

/** A factor's panels, as assembly/skyline.ts stores them. `firsts` and `starts` count tiles. */
interface Panels {
  readonly firsts: Int32Array;
  readonly starts: Int32Array;
  readonly values: Float64Array;
}

/** Scales the matrix to a unit diagonal, and returns the scales. */
function equilibrate({ firsts, starts, values }: Panels): Float64Array {
  const scales = new Float64Array(SIDE * firsts.length);
  firsts.forEach((first, panel) => {
    const [top, end] = [SIDE * panel, TILE * starts[panel + 1]];
    for (let i = 0; i < SIDE; i++) scales[top + i] = 1 / Math.sqrt(values[end - TILE + (SIDE + 1) * i]);
    for (let at = TILE * starts[panel], column = SIDE * first; at < end; column++) {
      for (let i = 0; i < SIDE; i++) values[at++] *= scales[column] * scales[top + i];
    }
  });
  return scales;
}

function exceeds(values: Float64Array, tile: number, least: number): boolean {
  for (let at = TILE * tile; at < TILE * (tile + 1); at++) if (Math.abs(values[at]) > least) return true;
  return false;
}

function solverOf(
  { firsts, starts, values }: Panels,
  scales: Float64Array,
  negligible: number,
  home: FitKernels,
): Solver {
  const isExact = starts[firsts.length] <= MOST_EXACT_TILES;
  const kept: number[] = [];
  const places: number[] = [];
  const keptStarts = [0];
  firsts.forEach((first, panel) => {
    const end = starts[panel + 1];
    invertTriangle(values.subarray(TILE * (end - 1), TILE * end));
    for (let tile = starts[panel]; tile < end; tile++) {
      if (!exceeds(values, tile, isExact ? 0 : negligible)) continue;
      kept.push(tile);
      places.push(SIDE * (first + tile - starts[panel]));
    }
    keptStarts.push(kept.length);
  });

  const bytes = isExact ? 8 : 4;
  const view = (pointer: number, length: number): FloatArray =>
    isExact ? home.view(Float64Array, pointer, length) : home.view(Float32Array, pointer, length);
  const [startsAt, placesAt] = [keptStarts, places].map((list) => home.upload(Int32Array, list));
  const [tilesAt, xAt] = [TILE * kept.length, scales.length].map((length) => home.exports.reserve(bytes * length));
  const tiles = view(tilesAt, TILE * kept.length);
  kept.forEach((tile, t) => {
    for (let k = 0; k < TILE; k++) tiles[TILE * t + k] = values[TILE * tile + SIDE * (k & 3) + (k >> 2)];
  });
  const solve = isExact ? home.exports.solveDoubleTiles : home.exports.solveSingleTiles;
  return scaledSolver(solve, [startsAt, placesAt, tilesAt, xAt], windowOn(home, isExact, xAt, scales.length), scales);
}

/** Made at the first solve, when the memory has stopped growing. */
const windowOn = (home: FitKernels, isExact: boolean, pointer: number, length: number): (() => FloatArray) =>
  lazy(() => (isExact ? home.view(Float64Array, pointer, length) : home.view(Float32Array, pointer, length)));

/** Apart from `solverOf`, so that it does not hold on to the whole factor. */
function scaledSolver(
  solve: FitKernels["exports"]["solveSingleTiles"],
  [starts, places, tiles, pointer]: number[],
  window: () => FloatArray,
  scales: Float64Array,
): Solver {
  return (size, order, b, out) => {
    const x = window();
    for (let k = 0; k < order.length; k++) x[k] = scales[k] * b[order[k]];
    x.fill(0, order.length);
    solve(size / SIDE, starts, places, tiles, pointer);
    for (let k = 0; k < order.length; k++) out[order[k]] = scales[k] * x[k];
  };
}

/** Zeros, with room in each row from its first column on. The rows are a multiple of `SIDE`. */
export function skyline(firstColumns: Int32Array): Skyline {
  const firsts = Int32Array.from({ length: firstColumns.length / SIDE }, (_, panel) =>
    Math.floor(Math.min(...firstColumns.subarray(SIDE * panel, SIDE * (panel + 1))) / SIDE),
  );
  const tileCount = firsts.reduce((sum, first, panel) => sum + panel + 1 - first, 0);
  // A memory of its own, which goes once the factor has been thinned.
  const kernels = loadKernels();
  const pointer = kernels.exports.reserve(8 * TILE * tileCount);
  const starts = new Int32Array(firsts.length + 1);
  firsts.forEach((first, panel) => (starts[panel + 1] = starts[panel] + panel + 1 - first));
  const [firstsAt, startsAt] = [firsts, starts].map((list) => kernels.upload(Int32Array, list));
  const values = kernels.view(Float64Array, pointer, TILE * tileCount);
  const origins = firstColumns.map((_, row) => TILE * (starts[row >> 2] - firsts[row >> 2]) + (row & 3));
  return {
    add(row, column, value) {
      values[origins[row] + SIDE * column] += value;
    },
    diagonal: (row) => values[origins[row] + SIDE * row],
    factor(negligible, home) {
      const panels = { firsts, starts, values };
      const scales = equilibrate(panels);
      if (!kernels.exports.factorSkyline(firsts.length, firstsAt, startsAt, pointer)) {
        throw new NumericalError("The mirrors' fit is singular to working precision; raise fit.regularization.");
      }
      return solverOf(panels, scales, negligible, home);
    },
  };
}
