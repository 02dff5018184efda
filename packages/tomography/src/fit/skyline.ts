// A positive definite matrix whose rows are stored from their first entries on, and its Cholesky factorisation.
import { NumericalError } from "@ao/core";
import { type FitKernels, loadKernels } from "./kernels.js";
import { type Panels, SIDE, type Solver, TILE, tiledSolver } from "./tiled-solver.js";

export interface Skyline {
  /** Adds to the entry (row, column), which must not lie above the diagonal. */
  add(row: number, column: number, value: number): void;
  diagonal(row: number): number;
  /**
   * Factors it, which spends it, and keeps what solves need in the memory of `home`. Entries of the factor up to
   * `negligible` times their row's length may be dropped; 0 asks for float64.
   */
  factor(negligible: number, home: FitKernels): Solver;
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
      return tiledSolver(panels, scales, negligible, home);
    },
  };
}
