// The vector work of conjugate gradients on one tile; completion.ts has the equations.
// Each pass reads or leaves the next transform's x and y strips at `xs` and `ys`, so that they never leave the cache.
import { VECTOR } from "../../fft/assembly/lanes";
import { Modes } from "./sensor";
import { RECORD, ROW_Y, storeModeSums, Tile, weighX, weighY, X1, X2, Y1, Y2 } from "./tile";
import { add, addScaled, dot, mul, splat, sub, total } from "./vectors";

/** The x part of Z a, which is the same in every row. */
function modesX(tile: Tile, fit: Modes): v128 {
  return addScaled(splat(fit.tip), splat(fit.focus), tile.x);
}

/** Adds B (s − keep · u) to the strips, where `fit` is the fit of the modes to that. Returns its squared norm. */
function addWeighedMisfit(tile: Tile, keep: f64, fit: Modes, xs: usize, ys: usize): f64 {
  const fitX = modesX(tile, fit);
  const tilt = splat(fit.tilt);
  const focus = splat(fit.focus);
  const minusKeep = splat(-keep);
  let squares = splat(0);
  let state = tile.state + tile.litStart;
  let at = tile.litStart / 4;
  const end = tile.weights + tile.litBytes;
  for (let w = tile.weights, s = tile.slopes; w < end; w += RECORD, s += RECORD / 2, state += RECORD, at += VECTOR) {
    const ex = sub(addScaled(v128.load(s, X1), minusKeep, v128.load(state, X1)), fitX);
    const fitY = addScaled(tilt, focus, v128.load(w, ROW_Y));
    const ey = sub(addScaled(v128.load(s, Y1), minusKeep, v128.load(state, Y1)), fitY);
    const x = weighX(w, ex, ey);
    const y = weighY(w, ex, ey);
    v128.store(xs + at, add(v128.load(xs + at), x));
    v128.store(ys + at, add(v128.load(ys + at), y));
    squares = add(squares, dot(x, y, x, y));
  }
  return total(squares);
}

/** r = B (s − u) + u − y. Sums ‖r‖² into `first` and ‖B s‖² into `second`. */
export function start(tile: Tile, rows: usize, xs: usize, ys: usize): void {
  // Only the norm is wanted here: the strips are overwritten next.
  tile.second = addWeighedMisfit(tile, 0, tile.sensor.slopes, xs, ys);
  for (let at: usize = 0, state = tile.state; at < rows * VECTOR; at += VECTOR, state += RECORD) {
    v128.store(xs + at, sub(v128.load(state, X1), v128.load(state, X2)));
    v128.store(ys + at, sub(v128.load(state, Y1), v128.load(state, Y2)));
  }
  addWeighedMisfit(tile, 1, tile.sensor.misfit, xs, ys);
  let squares = splat(0);
  for (let at: usize = 0, r = tile.residuals; at < rows * VECTOR; at += VECTOR, r += RECORD) {
    const x = v128.load(xs + at);
    const y = v128.load(ys + at);
    v128.store(r, x, X1);
    v128.store(r, y, Y1);
    squares = add(squares, dot(x, y, x, y));
  }
  tile.first = total(squares);
}

/** Takes t = r − z from the strips. Sums r·z into `first`, z·t + z·W z into `second`, and ZᵀW z into `sums`. */
export function measure(tile: Tile, rows: usize, xs: usize, ys: usize): void {
  let fit = splat(0);
  let curvature = fit;
  for (let at: usize = 0, r = tile.residuals; at < rows * VECTOR; at += VECTOR, r += RECORD) {
    const tx = v128.load(xs + at);
    const ty = v128.load(ys + at);
    const rx = v128.load(r, X1);
    const ry = v128.load(r, Y1);
    const zx = sub(rx, tx);
    const zy = sub(ry, ty);
    v128.store(r, tx, X2);
    v128.store(r, ty, Y2);
    fit = add(fit, dot(rx, ry, zx, zy));
    curvature = add(curvature, dot(tx, ty, zx, zy));
  }
  let sumX = splat(0);
  let sumY = sumX;
  let moment = sumX;
  const end = tile.weights + tile.litBytes;
  for (let w = tile.weights, r = tile.residuals + tile.litStart; w < end; w += RECORD, r += RECORD) {
    const zx = sub(v128.load(r, X1), v128.load(r, X2));
    const zy = sub(v128.load(r, Y1), v128.load(r, Y2));
    const x = weighX(w, zx, zy);
    const y = weighY(w, zx, zy);
    curvature = add(curvature, dot(x, y, zx, zy));
    sumX = add(sumX, x);
    sumY = add(sumY, y);
    moment = addScaled(moment, v128.load(w, ROW_Y), y);
  }
  tile.first = total(fit);
  tile.second = total(curvature);
  storeModeSums(tile, tile.sums, sumX, sumY, moment);
}

/** Leaves B z in the strips. */
function weighSmoothed(tile: Tile, rows: usize, xs: usize, ys: usize): void {
  const fit = tile.sensor.smoothed;
  const fitX = modesX(tile, fit);
  const tilt = splat(fit.tilt);
  const focus = splat(fit.focus);
  const zero = splat(0);
  let at: usize = 0;
  for (; at < tile.litStart / 4; at += VECTOR) {
    v128.store(xs + at, zero);
    v128.store(ys + at, zero);
  }
  const end = tile.weights + tile.litBytes;
  for (let w = tile.weights, r = tile.residuals + tile.litStart; w < end; w += RECORD, r += RECORD, at += VECTOR) {
    const x = sub(sub(v128.load(r, X1), v128.load(r, X2)), fitX);
    const y = sub(sub(v128.load(r, Y1), v128.load(r, Y2)), addScaled(tilt, focus, v128.load(w, ROW_Y)));
    v128.store(xs + at, weighX(w, x, y));
    v128.store(ys + at, weighY(w, x, y));
  }
  for (; at < rows * VECTOR; at += VECTOR) {
    v128.store(xs + at, zero);
    v128.store(ys + at, zero);
  }
}

/** One part of one row of `advance`. Returns the new residual, which also replaces B z in the strip. */
function advancePart(r: usize, p: usize, u: usize, strip: usize, alpha: v128, beta: v128): v128 {
  const residual = v128.load(r);
  const t = v128.load(r, X2);
  const direction = addScaled(sub(residual, t), beta, v128.load(p));
  const image = addScaled(add(t, v128.load(strip)), beta, v128.load(p, X2));
  const next = sub(residual, mul(alpha, image));
  v128.store(p, direction);
  v128.store(p, image, X2);
  v128.store(u, addScaled(v128.load(u), alpha, direction));
  v128.store(r, next);
  v128.store(strip, next);
  return next;
}

/** p = z + β p, q = t + B z + β q, u += α p, r −= α q. Sums ‖r‖² into `first`. */
export function advance(tile: Tile, rows: usize, alpha: f64, beta: f64, xs: usize, ys: usize): void {
  weighSmoothed(tile, rows, xs, ys);
  const alphas = splat(alpha);
  const betas = splat(beta);
  let squares = splat(0);
  const end = xs + rows * VECTOR;
  let p = tile.directions;
  for (
    let r = tile.residuals, u = tile.state;
    xs < end;
    xs += VECTOR, ys += VECTOR, r += RECORD, p += RECORD, u += RECORD
  ) {
    const x = inline.always(advancePart(r, p, u, xs, alphas, betas));
    const y = inline.always(advancePart(r + Y1, p + Y1, u + Y1, ys, alphas, betas));
    squares = add(squares, dot(x, y, x, y));
  }
  tile.first = total(squares);
}

/**
 * Rounding makes y stray from H⁻¹u, and no iteration can see that. Shrinking both a little after each frame bounds
 * the stray, however long the run.
 */
const MEMORY: f64 = 0.9999;

/** Leaves the completed data c = u + B (s − u) in the strips, and keeps u and y = c − r for the next frame. */
export function finish(tile: Tile, rows: usize, xs: usize, ys: usize): void {
  for (let at: usize = 0, state = tile.state; at < rows * VECTOR; at += VECTOR, state += RECORD) {
    v128.store(xs + at, v128.load(state, X1));
    v128.store(ys + at, v128.load(state, Y1));
  }
  addWeighedMisfit(tile, 1, tile.sensor.misfit, xs, ys);
  const keep = splat(MEMORY);
  for (
    let at: usize = 0, state = tile.state, r = tile.residuals;
    at < rows * VECTOR;
    at += VECTOR, state += RECORD, r += RECORD
  ) {
    v128.store(state, mul(keep, v128.load(state, X1)), X1);
    v128.store(state, mul(keep, v128.load(state, Y1)), Y1);
    v128.store(state, mul(keep, sub(v128.load(xs + at), v128.load(r, X1))), X2);
    v128.store(state, mul(keep, sub(v128.load(ys + at), v128.load(r, Y1))), Y2);
  }
}
