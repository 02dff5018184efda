// Reads a cubic B-spline on a grid of points, or of short lines along which it is averaged, and adds the result to
// float32 rows that are padded to whole vectors. Positions are in samples, from the first coefficient.
import { transposeVectors } from "../../../fft/assembly/lanes";
import { create, mark, release, reserve } from "../../../simd/assembly";
import { sumOfLanes } from "./lanes";

/** The weights of the coefficients along one axis: for each output, the first one's index and `taps` values. */
@unmanaged
class Stencil {
  /** One more than a multiple of three, which is how they are summed. */
  taps: usize;
  starts: usize;
  weights: usize;
}

function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

/** The weights of four coefficients at a point that lies a share t of the way from the second to the third. */
function basis(share: f32): v128 {
  const t = f32x4.splat(share);
  let sum = inline.always(multiplyAdd(f32x4(-1.0 / 6, 0.5, -0.5, 1.0 / 6), t, f32x4(0.5, -1, 0.5, 0)));
  sum = inline.always(multiplyAdd(sum, t, f32x4(-0.5, 0, 0.5, 0)));
  return inline.always(multiplyAdd(sum, t, f32x4(1.0 / 6, 2.0 / 3, 1.0 / 6, 0)));
}

/** The integrals of those four B-splines up to that point. */
function integratedBasis(share: f32): v128 {
  const t = f32x4.splat(share);
  let sum = multiplyAdd(f32x4(-1.0 / 24, 0.125, -0.125, 1.0 / 24), t, f32x4(1.0 / 6, -1.0 / 3, 1.0 / 6, 0));
  sum = multiplyAdd(sum, t, f32x4(-0.25, 0, 0.25, 0));
  sum = multiplyAdd(sum, t, f32x4(1.0 / 6, 2.0 / 3, 1.0 / 6, 0));
  return multiplyAdd(sum, t, f32x4(23.0 / 24, 0.5, 1.0 / 24, 0));
}

/** For the points first + i · step, or for the means from each to the next. The padding repeats the last. */
function createStencil(first: f64, step: f64, count: usize, isMean: bool): Stencil {
  const padded = (count + 3) & ~3;
  const stencil = create<Stencil>();
  const taps: usize = isMean ? 4 + 3 * <usize>Math.ceil(step / 3 - 1e-9) : 4;
  stencil.taps = taps;
  stencil.starts = reserve(<f64>(4 * padded));
  stencil.weights = reserve(<f64>(4 * padded * taps + 16));
  const density = f32x4.splat(<f32>(1 / step));
  for (let i: usize = 0; i < padded; i++) {
    const at = first + step * <f64>min(i, count - 1);
    const whole = Math.floor(at);
    const weights = stencil.weights + 4 * taps * i;
    store<u32>(stencil.starts + 4 * i, <u32>whole - 1);
    if (!isMean) {
      v128.store(weights, inline.always(basis(<f32>(at - whole))));
      continue;
    }
    const end = at - whole + step;
    const passed = min(<usize>end, taps - 4);
    for (let tap: usize = 0; tap < passed; tap += 4) v128.store(weights + 4 * tap, density);
    v128.store(weights + 4 * passed, f32x4.mul(integratedBasis(<f32>(end - <f64>passed)), density));
    v128.store(weights + 4 * passed, f32x4.splat(0), 16);
    v128.store(weights, f32x4.sub(v128.load(weights), f32x4.mul(integratedBasis(<f32>(at - whole)), density)));
  }
  return stencil;
}

/** `sum` plus the three vectors from `at` on, `step` bytes apart, with the weights a, b and c. */
function addThree(sum: v128, at: usize, step: usize, a: v128, b: v128, c: v128): v128 {
  const pair = f32x4.add(f32x4.mul(a, v128.load(at)), f32x4.mul(b, v128.load(at + step)));
  return f32x4.add(pair, inline.always(multiplyAdd(c, v128.load(at + 2 * step), sum)));
}

/** Mixes rows of `bytes` bytes, which lie `step` bytes apart, by the weights of one output. */
function mixRows(from: usize, step: usize, bytes: usize, weights: usize, taps: usize, out: usize): void {
  const first = v128.load32_splat(weights);
  for (let tap: usize = 1; tap < taps; tap += 3) {
    const a = v128.load32_splat(weights + 4 * tap);
    const b = v128.load32_splat(weights + 4 * tap, 4);
    const c = v128.load32_splat(weights + 4 * tap, 8);
    const rows = from + tap * step;
    if (tap === 1) {
      for (let x: usize = 0; x < bytes; x += 16) {
        v128.store(out + x, inline.always(addThree(f32x4.mul(first, v128.load(from + x)), rows + x, step, a, b, c)));
      }
    } else {
      for (let x: usize = 0; x < bytes; x += 16) {
        v128.store(out + x, inline.always(addThree(v128.load(out + x), rows + x, step, a, b, c)));
      }
    }
  }
}

/** `sum` plus three adjacent vectors with three adjacent weights. */
function addAdjacent(sum: v128, at: usize, weights: usize): v128 {
  const first = f32x4.mul(v128.load32_splat(weights, 4), v128.load(at, 16));
  const second = f32x4.mul(v128.load32_splat(weights, 8), v128.load(at, 32));
  const third = f32x4.mul(v128.load32_splat(weights, 12), v128.load(at, 48));
  return f32x4.add(f32x4.add(first, second), f32x4.add(third, sum));
}

/** One output's column in four rows, which lie in the lanes of `lanes`. */
function mixColumn(lanes: usize, start: usize, weights: usize, taps: usize): v128 {
  const at = lanes + 16 * load<u32>(start);
  let sum = inline.always(addAdjacent(f32x4.mul(v128.load32_splat(weights), v128.load(at)), at, weights));
  for (let tap: usize = 3; tap < taps - 1; tap += 3) {
    sum = inline.always(addAdjacent(sum, at + 16 * tap, weights + 4 * tap));
  }
  return sum;
}

function addTo(at: usize, values: v128): void {
  v128.store(at, f32x4.add(v128.load(at), values));
}

/** Adds all the outputs of those rows to four rows of `out`. */
function mixColumns(lanes: usize, along: Stencil, columns: usize, out: usize): void {
  const taps = along.taps;
  const step = columns * 4;
  let starts = along.starts;
  let weights = along.weights;
  for (const end = out + step; out < end; out += 16, starts += 16, weights += 16 * taps) {
    const a = inline.always(mixColumn(lanes, starts, weights, taps));
    const b = inline.always(mixColumn(lanes, starts + 4, weights + 4 * taps, taps));
    const c = inline.always(mixColumn(lanes, starts + 8, weights + 8 * taps, taps));
    const d = inline.always(mixColumn(lanes, starts + 12, weights + 12 * taps, taps));
    const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    inline.always(addTo(out, v128.shuffle<f64>(abLow, cdLow, 0, 2)));
    inline.always(addTo(out + step, v128.shuffle<f64>(abLow, cdLow, 1, 3)));
    inline.always(addTo(out + 2 * step, v128.shuffle<f64>(abHigh, cdHigh, 0, 2)));
    inline.always(addTo(out + 3 * step, v128.shuffle<f64>(abHigh, cdHigh, 1, 3)));
  }
}

/** The spline whose rows of coefficients lie `stride` values apart, read on a grid that has the same axes. */
export function addAligned(
  spline: usize,
  stride: usize,
  x: f64,
  y: f64,
  step: f64,
  columns: usize,
  rows: usize,
  isMeanAlongX: bool,
  isMeanAlongY: bool,
  out: usize,
): void {
  const top = mark();
  const left = Math.floor(x) - 1;
  const alongX = createStencil(x - left, step, columns, isMeanAlongX);
  const alongY = createStencil(y, step, rows, isMeanAlongY);
  const padded = (columns + 3) & ~3;
  const bytes = ((load<usize>(alongX.starts + 4 * (padded - 1)) + alongX.taps) * 4 + 15) & ~15;
  const mixed = reserve(<f64>(4 * bytes));
  const lanes = reserve(<f64>(4 * bytes));
  for (let row: usize = 0; row < rows; row += 4) {
    for (let k: usize = 0; k < 4; k++) {
      const from = spline + 4 * (stride * load<u32>(alongY.starts + 4 * (row + k)) + <usize>left);
      const weights = alongY.weights + 4 * alongY.taps * (row + k);
      mixRows(from, 4 * stride, bytes, weights, alongY.taps, mixed + k * bytes);
    }
    for (let i: usize = 0; i < bytes; i += 16)
      inline.always(transposeVectors<f32>(mixed + i, bytes, lanes + 4 * i, 16));
    mixColumns(lanes, alongX, padded, out + 4 * padded * row);
  }
  release(top);
}

/** Four values whose sum is the spline at a point. */
function termsAt(spline: usize, step: usize, x: f64, y: f64): v128 {
  const column = Math.floor(x);
  const row = Math.floor(y);
  const at = spline + step * <usize>(<i32>row - 1) + 4 * <usize>(<i32>column - 1);
  const weights = inline.always(basis(<f32>(y - row)));
  let sum = f32x4.mul(v128.shuffle<f32>(weights, weights, 0, 0, 0, 0), v128.load(at));
  sum = inline.always(multiplyAdd(v128.shuffle<f32>(weights, weights, 1, 1, 1, 1), v128.load(at + step), sum));
  sum = inline.always(multiplyAdd(v128.shuffle<f32>(weights, weights, 2, 2, 2, 2), v128.load(at + 2 * step), sum));
  sum = inline.always(multiplyAdd(v128.shuffle<f32>(weights, weights, 3, 3, 3, 3), v128.load(at + 3 * step), sum));
  return f32x4.mul(sum, inline.always(basis(<f32>(x - column))));
}

/**
 * The means of the spline along one of the axes of a turned grid, from each point to the next, by the midpoint rule
 * with a point to each sample. A column lies (stepX, stepY) from the last.
 */
export function addTurned(
  spline: usize,
  stride: usize,
  x: f64,
  y: f64,
  stepX: f64,
  stepY: f64,
  columns: usize,
  rows: usize,
  isMeanAlongX: bool,
  out: usize,
): void {
  const points = max(4, <i32>Math.round(Math.sqrt(stepX * stepX + stepY * stepY)));
  const alongX = (isMeanAlongX ? stepX : -stepY) / points;
  const alongY = (isMeanAlongX ? stepY : stepX) / points;
  for (let row: usize = 0; row < rows; row++, out += 4 * ((columns + 3) & ~3)) {
    for (let column: usize = 0; column < columns; column++) {
      let atX = x + stepX * <f64>column - stepY * <f64>row + 0.5 * alongX;
      let atY = y + stepY * <f64>column + stepX * <f64>row + 0.5 * alongY;
      let sum = f32x4.splat(0);
      for (let point = 0; point < points; point++, atX += alongX, atY += alongY) {
        sum = f32x4.add(sum, inline.always(termsAt(spline, 4 * stride, atX, atY)));
      }
      store<f32>(out + 4 * column, load<f32>(out + 4 * column) + inline.always(sumOfLanes(sum)) / <f32>points);
    }
  }
}
