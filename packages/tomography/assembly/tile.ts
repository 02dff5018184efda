// A tile is one strip of the torus for one sensor: the unit of work between transforms.
// A dark tile, which holds no subaperture, has the same arithmetic at every point. So it keeps its vectors as they
// are in the spectrum, and is never transformed along y.
import { VECTOR } from "../../fft/assembly/lanes";
import { allocate, create } from "../../simd/assembly";
import {
  forwardSpectralStrip,
  forwardStrip,
  inverseSpectralStrip,
  inverseStrip,
  Spectrum,
  Torus,
} from "../../toeplitz/assembly/torus";
import { Gram, Modes, Sensor } from "./sensor";
import { add, addScaled, dot, mul, splat, total } from "./vectors";

/** A row of a field holds its x part, and then its y part. */
export const ROW: usize = 2 * VECTOR;
export const Y: usize = VECTOR;
/** A row of weights holds W, zero where there is no slope, and the row's y in pupil radii. */
export const WEIGHTS: usize = 4 * VECTOR;
export const XX: usize = 0;
export const XY: usize = VECTOR;
export const YY: usize = 2 * VECTOR;
export const ROW_Y: usize = 3 * VECTOR;

const FIELDS: usize = 5;

@unmanaged
export class Tile {
  /** The columns' x in pupil radii. */
  x: v128;
  sensor: Sensor;
  /** The channel of its x slopes; that of its y slopes follows. */
  channel: usize;
  strip: usize;

  /** The fields of completion.ts, each of `bytes`. */
  r: usize;
  t: usize;
  p: usize;
  q: usize;
  u: usize;
  bytes: usize;

  /** The rows from `litStart` that hold any subaperture, both in bytes of a field. Only they have the arrays below. */
  litStart: usize;
  litBytes: usize;
  slopes: usize;
  /** For each row: where each x slope is in a packed frame, and in a frame of grids. */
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
  third: f64;
  dropped: i32;
  isTooLarge: bool;
}

/** The x part of W v, for the row of weights at `w`. */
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
  for (let w = weights; w < weights + 2 * tile.litBytes; w += WEIGHTS) {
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

/** Transforms one of the tile's fields along y, into the spectrum. */
export function transformField(tile: Tile, field: usize, torus: Torus, to: Spectrum, thread: i32): void {
  for (let part: usize = 0; part < 2; part++) {
    const channel = tile.channel + part;
    if (tile.litBytes > 0) forwardStrip<f32>(torus, field + part * Y, ROW, to, channel, tile.strip, thread);
    else forwardSpectralStrip<f32>(torus, field + part * torus.spectralStripBytes, to, channel, tile.strip);
  }
}

/** The way back, from lines that a product and its inverse transform left. */
export function restoreField(tile: Tile, field: usize, torus: Torus, from: Spectrum, thread: i32): void {
  for (let part: usize = 0; part < 2; part++) {
    const channel = tile.channel + part;
    if (tile.litBytes > 0) inverseStrip<f32>(torus, from, channel, tile.strip, field + part * Y, ROW, thread);
    else inverseSpectralStrip<f32>(torus, from, channel, tile.strip, field + part * torus.spectralStripBytes);
  }
}

export function clearTile(tile: Tile): void {
  memory.fill(tile.r, 0, FIELDS * tile.bytes);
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
  tile.litStart = firstRow * ROW;
  tile.litBytes = litRows * ROW;
  tile.sources = sources;
  tile.bytes = 2 * (litRows > 0 ? torus.stripBytes : torus.spectralStripBytes);
  tile.r = allocate(<f64>(FIELDS * tile.bytes));
  tile.q = tile.r + tile.bytes;
  tile.p = tile.q + tile.bytes;
  tile.t = tile.p + tile.bytes;
  tile.u = tile.t + tile.bytes;
  tile.slopes = allocate(<f64>tile.litBytes);
  tile.spareWeights = allocate(<f64>(2 * tile.litBytes));
  tile.allWeights = weights;

  const centre = (<f64>size - 1) / 2;
  const radius = <f64>size / 2;
  tile.x = mul(add(splat(<f64>(4 * strip) - centre), f32x4(0, 1, 2, 3)), splat(1 / radius));
  for (let row: usize = 0; row < litRows; row++) {
    v128.store(weights + row * WEIGHTS, splat((<f64>(firstRow + row) - centre) / radius), ROW_Y);
  }
  useWeights(tile, weights);
  return tile;
}
