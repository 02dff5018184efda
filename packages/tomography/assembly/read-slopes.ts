// The first pass of a frame: slopes go from the caller's layout into the tiles. S is the type they came in.
import { VECTOR } from "../../fft/assembly/lanes";
import { ROW, ROW_Y, storeModeSums, Tile, useWeights, WEIGHTS, weighX, weighY, XX, XY, Y, YY } from "./tile";
import { add, addScaled, mul, splat, sub } from "./vectors";

/** Radians; src/slopes.ts has the same bound. */
const LARGEST_SLOPE: f64 = 1000;

function slopeAt<S>(frame: usize, source: usize): S {
  return load<S>(frame + load<usize>(source) * sizeof<S>());
}

function gather<S>(frame: usize, sources: usize): v128 {
  return f32x4(
    <f32>inline.always(slopeAt<S>(frame, sources)),
    <f32>inline.always(slopeAt<S>(frame, sources + 4)),
    <f32>inline.always(slopeAt<S>(frame, sources + 8)),
    <f32>inline.always(slopeAt<S>(frame, sources + 12)),
  );
}

/** Returns false if any slope is not finite, or too large. */
function copySlopes<S>(tile: Tile, xFrame: usize, yFrame: usize, sources: usize): bool {
  const whitening = splat(tile.sensor.whitening);
  const largest = splat(LARGEST_SLOPE);
  const zero = splat(0);
  let usable = f32x4.eq(zero, zero);
  const end = tile.allWeights + 2 * tile.litBytes;
  for (let w = tile.allWeights, to = tile.slopes; w < end; w += WEIGHTS, to += ROW, sources += ROW) {
    const valid = f32x4.gt(v128.load(w, XX), zero);
    const x = v128.and(valid, inline.always(gather<S>(xFrame, sources)));
    const y = v128.and(valid, inline.always(gather<S>(yFrame, sources)));
    usable = v128.and(usable, f32x4.lt(add(f32x4.abs(x), f32x4.abs(y)), largest));
    v128.store(to, mul(whitening, x));
    v128.store(to, mul(whitening, y), Y);
  }
  return i32x4.all_true(usable);
}

/** Gives slopes that are not finite no weight. The other slope of their subaperture keeps its own variance. */
function dropSlopes<S>(tile: Tile, xFrame: usize, yFrame: usize, sources: usize): void {
  memory.copy(tile.spareWeights, tile.allWeights, 2 * tile.litBytes);
  for (let row: usize = 0; row < tile.litBytes; row += ROW) {
    for (let lane: usize = 0; lane < VECTOR; lane += 4) {
      const w = tile.spareWeights + 2 * row + lane;
      const xx = load<f32>(w, XX);
      if (xx === 0) continue;
      const x = <f64>slopeAt<S>(xFrame, sources + row + lane);
      const y = <f64>slopeAt<S>(yFrame, sources + row + lane);
      const hasX = isFinite(x);
      const hasY = isFinite(y);
      if ((hasX && abs(x) > LARGEST_SLOPE) || (hasY && abs(y) > LARGEST_SLOPE)) tile.isTooLarge = true;
      if (hasX && hasY) continue;
      const xy = load<f32>(w, XY);
      const yy = load<f32>(w, YY);
      store<f32>(w, hasX ? xx - (xy * xy) / yy : 0, XX);
      store<f32>(w, 0, XY);
      store<f32>(w, hasY ? yy - (xy * xy) / xx : 0, YY);
      if (!hasX) store<f32>(tile.slopes + row + lane, 0);
      if (!hasY) store<f32>(tile.slopes + row + lane, 0, Y);
      tile.dropped += hasX || hasY ? 1 : 2;
    }
  }
}

/** Sums ZᵀW s into `slopeSums` and ZᵀW (s − u) into `sums`. */
export function sumModes(tile: Tile): void {
  let slopeX = splat(0);
  let slopeY = slopeX;
  let slopeMoment = slopeX;
  let misfitX = slopeX;
  let misfitY = slopeX;
  let misfitMoment = slopeX;
  const end = tile.weights + 2 * tile.litBytes;
  let u = tile.u + tile.litStart;
  for (let w = tile.weights, s = tile.slopes; w < end; w += WEIGHTS, s += ROW, u += ROW) {
    const y = v128.load(w, ROW_Y);
    const sx = v128.load(s);
    const sy = v128.load(s, Y);
    const weighedSlope = weighY(w, sx, sy);
    slopeX = add(slopeX, weighX(w, sx, sy));
    slopeY = add(slopeY, weighedSlope);
    slopeMoment = addScaled(slopeMoment, y, weighedSlope);
    const ex = sub(sx, v128.load(u));
    const ey = sub(sy, v128.load(u, Y));
    const weighedMisfit = weighY(w, ex, ey);
    misfitX = add(misfitX, weighX(w, ex, ey));
    misfitY = add(misfitY, weighedMisfit);
    misfitMoment = addScaled(misfitMoment, y, weighedMisfit);
  }
  storeModeSums(tile, tile.slopeSums, slopeX, slopeY, slopeMoment);
  storeModeSums(tile, tile.sums, misfitX, misfitY, misfitMoment);
}

export function readSlopes<S>(tile: Tile, frame: usize, isPacked: bool): void {
  const sources = tile.sources + (isPacked ? 0 : VECTOR);
  const yFrame = frame + (isPacked ? tile.sensor.packedGap : tile.sensor.gridGap) * sizeof<S>();
  tile.dropped = 0;
  tile.isTooLarge = false;
  if (!copySlopes<S>(tile, frame, yFrame, sources)) dropSlopes<S>(tile, frame, yFrame, sources);
  useWeights(tile, tile.dropped > 0 ? tile.spareWeights : tile.allWeights);
  sumModes(tile);
}
