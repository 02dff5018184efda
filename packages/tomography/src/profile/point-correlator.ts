// Sensors that differ in their grid, their turn or their star's range have no common lags. Each of a few blocks of one
// is then correlated with all blocks of the other, which keeps the memory in proportion to the number of slopes.
import { matmul } from "@ao/linalg";
import { positionOf } from "@ao/optics/internal";
import type { Correlator } from "./correlator.js";
import type { Curvatures } from "./curvature.js";
import { spreadIndices } from "./runs.js";

/** Frames that wait for one matrix product. */
const BATCH = 32;

const matrix = (rows: number, columns: number) => ({ data: new Float32Array(rows * columns), shape: [rows, columns] });

/** Sums the outer products of the chosen entries of one vector with all of another. */
function outerSum(chosen: readonly number[], length: number) {
  const [left, right, out] = [matrix(BATCH, chosen.length), matrix(BATCH, length), matrix(chosen.length, length)];
  let waiting = 0;
  function flush(): Float32Array {
    left.data.fill(0, waiting * chosen.length);
    if (waiting > 0) matmul(left, right, { transposeA: true, beta: 1, out, threads: 1 });
    waiting = 0;
    return out.data;
  }
  function add(few: Float64Array, all: Float64Array): void {
    for (let i = 0; i < chosen.length; i++) left.data[waiting * chosen.length + i] = few[chosen[i]];
    right.data.set(all, waiting * length);
    if (++waiting === BATCH) flush();
  }
  return { add, flush };
}

export function pointCorrelator(later: Curvatures, earlier: Curvatures, mostOrigins: number): Correlator {
  const { size, valid } = later.blocks;
  const chosen = spreadIndices(earlier.values.length, mostOrigins);
  const products = outerSum(chosen, valid.length);
  let partial: ReturnType<typeof outerSum> | undefined;
  let wholeFrames = 0;
  function onGrids(packed: Float32Array | undefined, constant: number): Float32Array {
    const grids = new Float32Array(chosen.length * size * size);
    for (let origin = 0; origin < chosen.length; origin++) {
      for (let k = 0; k < valid.length; k++) {
        grids[origin * size * size + valid[k]] = constant + (packed ? packed[origin * valid.length + k] : 0);
      }
    }
    return grids;
  }
  return {
    later,
    earlier,
    add() {
      products.add(earlier.values, later.values);
      if (later.isWhole && earlier.isWhole) wholeFrames++;
      else (partial ??= outerSum(chosen, valid.length)).add(earlier.present, later.present);
    },
    finish: () => ({
      origins: chosen.map((k) => positionOf(earlier.blocks, k)),
      size,
      sums: onGrids(products.flush(), 0),
      counts: onGrids(partial?.flush(), wholeFrames),
    }),
  };
}
