// Solves with a Cholesky factor. They wait on memory, so a large factor keeps only the tiles and the digits that matter.
import type { FloatArray } from "@ao/core";
import { lazy } from "@ao/core/internal";
import type { FitKernels } from "./kernels.js";

/** The side of a tile, and the rows in a panel. */
export const SIDE = 4;
export const TILE = SIDE * SIDE;
/** A factor with no more tiles than this is kept whole, in float64. */
const MOST_EXACT_TILES = 4000;
/** With more that matter than this, float32 would not fit in a processor's cache, and 16-bit integers are faster. */
const MOST_SINGLE_TILES = 200_000;
const LARGEST_SHORT = 32767;
/** Rounding touches every tile, so it must leave this much less than a tile that is dropped. */
const ROUNDING_SHARE = 0.25;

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
export interface Panels {
  readonly firsts: Int32Array;
  readonly starts: Int32Array;
  readonly values: Float64Array;
}

function largestIn(values: Float64Array, tile: number): number {
  let largest = 0;
  for (let at = TILE * tile; at < TILE * (tile + 1); at++) largest = Math.max(largest, Math.abs(values[at]));
  return largest;
}

/** Where the k-th entry by rows lies in a tile that is stored by columns. */
const byRows = (tile: number, k: number): number => TILE * tile + SIDE * (k & 3) + (k >> 2);

/** A way of storing tiles, as assembly/tiled-solve.ts reads them. */
interface Format {
  readonly kernel: "solveDoubleTiles" | "solveSingleTiles" | "solveShortTiles";
  readonly bytes: number;
  /** How many records a tile takes. */
  count(largest: number): number;
  /** Writes one, after its column, and leaves in `values` what the next must hold. */
  write(record: DataView, at: number, values: Float64Array, tile: number): void;
}

const DOUBLES: Format = {
  kernel: "solveDoubleTiles",
  bytes: 8 + 8 * TILE,
  count: (largest) => (largest > Number.EPSILON ? 1 : 0),
  write(record, at, values, tile) {
    for (let k = 0; k < TILE; k++) record.setFloat64(at + 8 + 8 * k, values[byRows(tile, k)], true);
  },
};

const singles = (negligible: number): Format => ({
  kernel: "solveSingleTiles",
  bytes: 8 + 4 * TILE,
  count: (largest) => (largest > negligible ? 1 : 0),
  write(record, at, values, tile) {
    for (let k = 0; k < TILE; k++) record.setFloat32(at + 8 + 4 * k, values[byRows(tile, k)], true);
  },
});

const shorts = (negligible: number): Format => ({
  kernel: "solveShortTiles",
  bytes: 8 + 2 * TILE,
  count: (largest) =>
    largest <= negligible ? 0 : largest / (2 * LARGEST_SHORT) <= ROUNDING_SHARE * negligible ? 1 : 2,
  write(record, at, values, tile) {
    const scale = Math.fround(largestIn(values, tile) / LARGEST_SHORT) || 1;
    record.setFloat32(at + 4, scale, true);
    for (let k = 0; k < TILE; k++) {
      const short = Math.round(values[byRows(tile, k)] / scale);
      record.setInt16(at + 8 + 2 * k, short, true);
      values[byRows(tile, k)] -= scale * short;
    }
  },
});

function formatFor(values: Float64Array, negligible: number): Format {
  if (negligible === 0 || values.length <= TILE * MOST_EXACT_TILES) return DOUBLES;
  let kept = 0;
  for (let tile = 0; tile < values.length / TILE; tile++) if (largestIn(values, tile) > negligible) kept++;
  return kept <= MOST_SINGLE_TILES ? singles(negligible) : shorts(negligible);
}

/** Copies the factor into the kernels' memory, which spends it, and returns its pointers. */
function store({ firsts, starts, values }: Panels, format: Format, home: FitKernels): number[] {
  const counts = new Uint8Array(starts[firsts.length]);
  const inverses = new Float64Array(TILE * firsts.length);
  const recordStarts = new Int32Array(firsts.length + 1);
  for (let panel = 0, records = 0; panel < firsts.length; recordStarts[++panel] = records) {
    const diagonal = starts[panel + 1] - 1;
    for (let tile = starts[panel]; tile < diagonal; tile++)
      records += counts[tile] = format.count(largestIn(values, tile));
    invertTriangle(values.subarray(TILE * diagonal, TILE * (diagonal + 1)));
    for (let k = 0; k < TILE; k++) inverses[TILE * panel + k] = values[byRows(diagonal, k)];
  }

  const bytes = format.bytes * recordStarts[firsts.length];
  const tiles = home.exports.reserve(bytes);
  const { buffer, byteOffset } = home.view(Uint8Array, tiles, bytes);
  const record = new DataView(buffer, byteOffset, bytes);
  for (let panel = 0, at = 0; panel < firsts.length; panel++) {
    for (let tile = starts[panel]; tile < starts[panel + 1]; tile++) {
      for (let left = counts[tile]; left > 0; left--, at += format.bytes) {
        record.setInt32(at, SIDE * (firsts[panel] + tile - starts[panel]), true);
        format.write(record, at, values, tile);
      }
    }
  }
  const inversesAt = format === DOUBLES ? home.upload(Float64Array, inverses) : home.upload(Float32Array, inverses);
  return [home.upload(Int32Array, recordStarts), tiles, inversesAt];
}

/** For the matrix S⁻¹ L Lᵀ S⁻¹, where S holds the `scales`. Nothing may be allocated in `home` after the first solve. */
export function tiledSolver(L: Panels, scales: Float64Array, negligible: number, home: FitKernels): Solver {
  const format = formatFor(L.values, negligible);
  const [starts, tiles, inverses] = store(L, format, home);
  const solve = home.exports[format.kernel];
  const pointer = home.exports.reserve(scales.byteLength);
  const window = lazy(() =>
    format === DOUBLES
      ? home.view(Float64Array, pointer, scales.length)
      : home.view(Float32Array, pointer, scales.length),
  );
  return (size, order, b, out) => {
    const x = window();
    for (let k = 0; k < order.length; k++) x[k] = scales[k] * b[order[k]];
    x.fill(0, order.length);
    solve(size / SIDE, starts, tiles, inverses, pointer);
    for (let k = 0; k < order.length; k++) out[order[k]] = scales[k] * x[k];
  };
}
