// The vector work of conjugate gradients on one tile; completion.ts has the equations.
// These passes are bound by memory, so each touches as few arrays as it can.
import { VECTOR } from "../../fft/assembly/lanes";
import { Modes } from "./sensor";
import { ROW, ROW_Y, storeModeSums, Tile, WEIGHTS, weighX, weighY, Y } from "./tile";
import { add, addScaled, dot, mul, splat, sub, total } from "./vectors";

/**
 * Rounding makes r stray from the residual of u, and no iteration can see that. Shrinking the state a little after each
 * frame bounds the stray, however long the run.
 */
export const MEMORY: f64 = 0.9999;

/** The scalars of one step. */
@unmanaged
export class Step {
  alpha: f64;
  beta: f64;
  /** The previous step's α. u lags a step behind, so that the first step need not touch it. */
  owed: f64;
  isFirst: bool;
  isLast: bool;
}

/** Where t goes. The first step makes q from it in place. */
export function smoothedOf(tile: Tile, step: Step): usize {
  return step.isFirst ? tile.q : tile.t;
}

/** Writes B (a − b) to the lit rows of `to`, where `fit` is the modes' fit to a − b. */
function weighDifference(tile: Tile, a: usize, b: usize, fit: Modes, to: usize): void {
  const focus = splat(fit.focus);
  const fitX = addScaled(splat(fit.tip), focus, tile.x);
  const tilt = splat(fit.tilt);
  const weights = tile.weights - 2 * tile.litStart;
  for (let at = tile.litStart, end = at + tile.litBytes; at < end; at += ROW) {
    const w = weights + 2 * at;
    const x = sub(sub(v128.load(a + at), v128.load(b + at)), fitX);
    const y = sub(sub(v128.load(a + at, Y), v128.load(b + at, Y)), addScaled(tilt, focus, v128.load(w, ROW_Y)));
    v128.store(to + at, weighX(w, x, y));
    v128.store(to + at, weighY(w, x, y), Y);
  }
}

/** to += scale · from, on the lit rows. */
function addLitRows(tile: Tile, to: usize, scale: f64, from: usize): void {
  const scales = splat(scale);
  for (let at = tile.litStart, end = at + tile.litBytes; at < end; at += ROW) {
    v128.store(to + at, addScaled(v128.load(to + at), scales, v128.load(from + at)));
    v128.store(to + at, addScaled(v128.load(to + at, Y), scales, v128.load(from + at, Y)), Y);
  }
}

function sumOfSquares(at: usize, bytes: usize): f64 {
  let squares = splat(0);
  for (const end = at + bytes; at < end; at += ROW) {
    const x = v128.load(at);
    const y = v128.load(at, Y);
    squares = add(squares, dot(x, y, x, y));
  }
  return total(squares);
}

/** Adds B (s − u) to r. Sums ‖r‖² into `first` and ‖B s‖² into `second`. `zeros` and `spare` are fields. */
export function start(tile: Tile, zeros: usize, spare: usize): void {
  const slopes = tile.slopes - tile.litStart;
  weighDifference(tile, slopes, zeros, tile.sensor.slopes, spare);
  tile.second = sumOfSquares(spare + tile.litStart, tile.litBytes);
  weighDifference(tile, slopes, tile.u, tile.sensor.misfit, spare);
  addLitRows(tile, tile.r, 1, spare);
  tile.first = sumOfSquares(tile.r, tile.bytes);
}

/** With z = r − t, sums r·z into `first`, z·t + z·W z into `second`, z·q into `third`, and ZᵀW z into `sums`. */
export function measure(tile: Tile, smoothed: usize): void {
  let fit = splat(0);
  let curvature = fit;
  let overlap = fit;
  for (let r = tile.r, t = smoothed, q = tile.q, end = r + tile.bytes; r < end; r += ROW, t += ROW, q += ROW) {
    const tx = v128.load(t);
    const ty = v128.load(t, Y);
    const rx = v128.load(r);
    const ry = v128.load(r, Y);
    const zx = sub(rx, tx);
    const zy = sub(ry, ty);
    fit = add(fit, dot(rx, ry, zx, zy));
    curvature = add(curvature, dot(tx, ty, zx, zy));
    overlap = add(overlap, dot(v128.load(q), v128.load(q, Y), zx, zy));
  }
  let sumX = splat(0);
  let sumY = sumX;
  let moment = sumX;
  let r = tile.r + tile.litStart;
  let t = smoothed + tile.litStart;
  for (let w = tile.weights, end = w + 2 * tile.litBytes; w < end; w += WEIGHTS, r += ROW, t += ROW) {
    const zx = sub(v128.load(r), v128.load(t));
    const zy = sub(v128.load(r, Y), v128.load(t, Y));
    const x = weighX(w, zx, zy);
    const y = weighY(w, zx, zy);
    curvature = add(curvature, dot(x, y, zx, zy));
    sumX = add(sumX, x);
    sumY = add(sumY, y);
    moment = addScaled(moment, v128.load(w, ROW_Y), y);
  }
  tile.first = total(fit);
  tile.second = total(curvature);
  tile.third = total(overlap);
  storeModeSums(tile, tile.sums, sumX, sumY, moment);
}

/** p = z + β p, q = t + B z + β q, u += α p, r −= α q, with B z in `work`. The flags must be constants. */
function update(tile: Tile, step: Step, work: usize, isFirst: bool, isLast: bool): void {
  const alpha = splat(step.alpha);
  const beta = splat(step.beta);
  const owed = splat(step.owed);
  const keep = splat(MEMORY);
  const r = tile.r;
  const t = smoothedOf(tile, step);
  const p = tile.p;
  const q = tile.q;
  const u = tile.u;
  let squares = splat(0);
  let curvature = squares;
  for (let at: usize = 0, end = tile.bytes; at < end; at += VECTOR) {
    let residual = v128.load(r + at);
    const smoothed = v128.load(t + at);
    let direction = sub(residual, smoothed);
    let image = add(smoothed, v128.load(work + at));
    if (!isFirst) {
      const previous = v128.load(p + at);
      direction = addScaled(direction, beta, previous);
      image = addScaled(image, beta, v128.load(q + at));
      let solution = addScaled(v128.load(u + at), owed, previous);
      if (isLast) {
        solution = addScaled(solution, alpha, direction);
        v128.store(work + at, solution);
      }
      v128.store(u + at, isLast ? mul(keep, solution) : solution);
    }
    residual = sub(residual, mul(alpha, image));
    squares = addScaled(squares, residual, residual);
    v128.store(r + at, isLast ? mul(keep, residual) : residual);
    if (!isLast) {
      v128.store(p + at, direction);
      v128.store(q + at, image);
      curvature = addScaled(curvature, direction, image);
    }
  }
  tile.first = total(squares);
  tile.second = total(curvature);
}

/**
 * Takes a step, and sums ‖r‖² into `first` and p·q into `second`. Returns the field to transform next: r or, after the last step, the
 * completed data u + B (s − u). `work` and `spare` are scratch fields.
 */
export function advance(tile: Tile, step: Step, work: usize, spare: usize): usize {
  memory.fill(work, 0, tile.bytes);
  weighDifference(tile, tile.r, smoothedOf(tile, step), tile.sensor.smoothed, work);
  if (!step.isLast) {
    if (step.isFirst) inline.always(update(tile, step, work, true, false));
    else inline.always(update(tile, step, work, false, false));
    return tile.r;
  }
  inline.always(update(tile, step, work, false, true));
  weighDifference(tile, tile.slopes - tile.litStart, work, tile.sensor.misfit, spare);
  addLitRows(tile, work, 1, spare);
  addLitRows(tile, tile.r, -MEMORY, spare);
  return work;
}
