// A tile is one strip of the torus for one sensor: the unit of work between transforms.
// Its arrays hold a record per row. Vectors that a pass uses together share a record, and so a cache line.
import { VECTOR } from "../../fft/assembly/lanes";
import { allocate, create } from "../../simd/assembly";
import { Torus } from "../../toeplitz/assembly/torus";
import { Gram, Modes, Sensor } from "./sensor";
import { add, addScaled, dot, mul, splat, total } from "./vectors";

export const RECORD: usize = 4 * VECTOR;
/** A record holds the x and y parts of two fields. */
export const X1: usize = 0;
export const Y1: usize = VECTOR;
export const X2: usize = 2 * VECTOR;
export const Y2: usize = 3 * VECTOR;
/** A record of weights holds W, zero where there is no slope, and the row's y in pupil radii. */
export const XX: usize = 0;
export const XY: usize = VECTOR;
export const YY: usize = 2 * VECTOR;
export const ROW_Y: usize = 3 * VECTOR;

@unmanaged
export class Tile {
  /** The columns' x in pupil radii. */
  x: v128;
  sensor: Sensor;
  /** The channel of its x slopes; that of its y slopes follows. */
  channel: usize;
  strip: usize;

  /** For every row: r and r − z; p and q; u and y. */
  residuals: usize;
  directions: usize;
  state: usize;

  /** The rows from `litStart` that hold any subaperture, both in bytes of records. Only they have the arrays below. */
  litStart: usize;
  litBytes: usize;
  /** Half a record per row: s. */
  slopes: usize;
  /** Half a record per row: where each x slope is in a packed frame, and in a frame of grids. */
  sources: usize;
  /** This frame's weights: `allWeights`, or `spareWeights` if slopes were dropped. */
  weights: usize;
  allWeights: usize;
  spareWeights: usize;
  gram: Gram;

  // Its share of the sums that the latest pass made.
  slopeSums: Modes;
  sums: Modes;
  first: f64;
  second: f64;
  dropped: i32;
  isTooLarge: bool;
}

/** The x part of W v, for the record of weights at `w`. */
export function weighX(w: usize, x: v128, y: v128): v128 {
  return f32x4.add(f32x4.mul(v128.load(w, XX), x), f32x4.mul(v128.load(w, XY), y));
}

export function weighY(w: usize, x: v128, y: v128): v128 {
  return f32x4.add(f32x4.mul(v128.load(w, XY), x), f32x4.mul(v128.load(w, YY), y));
}

/** Stores ZᵀW v, given the sums down the tile of W v and of y times its y part. */
export function storeModeSums(tile: Tile, to: Modes, x: v128, y: v128, yMoment: v128): void {
  to.set(total(x), total(y), total(addScaled(yMoment, tile.x, x)));
}

/** Makes these the tile's weights, and sums their ZᵀWZ. */
export function useWeights(tile: Tile, weights: usize): void {
  if (weights === tile.weights && weights === tile.allWeights) return;
  tile.weights = weights;
  const gram = tile.gram;
  let xx = splat(0);
  let xy = xx;
  let yy = xx;
  let focusX = xx;
  let focusY = xx;
  let focus = xx;
  for (let w = weights; w < weights + tile.litBytes; w += RECORD) {
    const y = v128.load(w, ROW_Y);
    const weighedX = weighX(w, tile.x, y);
    const weighedY = weighY(w, tile.x, y);
    xx = add(xx, v128.load(w, XX));
    xy = add(xy, v128.load(w, XY));
    yy = add(yy, v128.load(w, YY));
    focusX = add(focusX, weighedX);
    focusY = add(focusY, weighedY);
    focus = add(focus, dot(tile.x, y, weighedX, weighedY));
  }
  gram.tipTip = total(xx);
  gram.tipTilt = total(xy);
  gram.tiltTilt = total(yy);
  gram.tipFocus = total(focusX);
  gram.tiltFocus = total(focusY);
  gram.focusFocus = total(focus);
}

/** `weights` and `sources` hold `litRows` rows from `firstRow`. The pupil is `size` subapertures wide. */
export function createTile(
  torus: Torus,
  sensor: Sensor,
  channel: usize,
  strip: usize,
  size: usize,
  firstRow: usize,
  litRows: usize,
  weights: usize,
  sources: usize,
): Tile {
  const tile = create<Tile>();
  tile.gram = create<Gram>();
  tile.slopeSums = create<Modes>();
  tile.sums = create<Modes>();
  tile.sensor = sensor;
  tile.channel = channel;
  tile.strip = strip;
  tile.litStart = firstRow * RECORD;
  tile.litBytes = litRows * RECORD;
  tile.sources = sources;
  tile.residuals = allocate(<f64>(torus.rows * RECORD));
  tile.directions = allocate(<f64>(torus.rows * RECORD));
  tile.state = allocate(<f64>(torus.rows * RECORD));
  tile.slopes = allocate(<f64>(tile.litBytes / 2));
  tile.spareWeights = allocate(<f64>tile.litBytes);
  tile.allWeights = weights;

  const centre = (<f64>size - 1) / 2;
  const radius = <f64>size / 2;
  tile.x = mul(add(splat(<f64>(4 * strip) - centre), f32x4(0, 1, 2, 3)), splat(1 / radius));
  for (let row: usize = 0; row < litRows; row++) {
    v128.store(weights + row * RECORD, splat((<f64>(firstRow + row) - centre) / radius), ROW_Y);
  }
  useWeights(tile, weights);
  return tile;
}
