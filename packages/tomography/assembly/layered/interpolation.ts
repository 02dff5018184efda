// The two passes of interpolation, for a strip of four rows. Between them, a line holds a pack for each column.
// Each count of taps has a function of its own: the compiler would merge inlined copies that share one.
import { PACK, VECTOR } from "../../../fft/assembly/lanes";
import { DOUBLE, plus, times } from "./pairs";

/** What a source adds to a target. Each of the target's columns and rows in a range has a first tap, and weights. */
@unmanaged
export class Crossing {
  /** The part of a source's row that is read, in bytes. */
  left: usize;
  span: usize;
  xStart: usize;
  xCount: usize;
  xTaps: usize;
  /** In bytes of packs, from `left`. */
  xFirsts: usize;
  xWeights: usize;
  /** Whole strips. */
  yStart: usize;
  yCount: usize;
  yTaps: usize;
  /** In bytes. */
  yFirsts: usize;
  yWeights: usize;
}

/** Sets half of each pack of `line` to the blends of the rows from `a` by `u`, and from `b` by `v`. */
function blendRows(line: usize, a: usize, b: usize, step: usize, span: usize, u: usize, v: usize, taps: usize): void {
  const u0 = v128.load64_splat(u);
  const v0 = v128.load64_splat(v);
  const u1 = v128.load64_splat(u, DOUBLE);
  const v1 = v128.load64_splat(v, DOUBLE);
  const u2 = taps > 2 ? v128.load64_splat(u, 2 * DOUBLE) : u0;
  const v2 = taps > 2 ? v128.load64_splat(v, 2 * DOUBLE) : u0;
  const u3 = taps > 3 ? v128.load64_splat(u, 3 * DOUBLE) : u0;
  const v3 = taps > 3 ? v128.load64_splat(v, 3 * DOUBLE) : u0;
  const end = a + span;
  do {
    let upper = plus(times(u0, v128.load(a)), times(u1, v128.load(a + step)));
    let lower = plus(times(v0, v128.load(b)), times(v1, v128.load(b + step)));
    if (taps > 2) {
      upper = plus(upper, times(u2, v128.load(a + 2 * step)));
      lower = plus(lower, times(v2, v128.load(b + 2 * step)));
    }
    if (taps > 3) {
      upper = plus(upper, times(u3, v128.load(a + 3 * step)));
      lower = plus(lower, times(v3, v128.load(b + 3 * step)));
    }
    v128.store(line, v128.shuffle<f64>(upper, lower, 0, 2));
    v128.store(line, v128.shuffle<f64>(upper, lower, 1, 3), PACK);
    a += VECTOR;
    b += VECTOR;
    line += 2 * PACK;
  } while (a < end);
}

function blendTwoRows(line: usize, a: usize, b: usize, step: usize, span: usize, u: usize, v: usize): void {
  inline.always(blendRows(line, a, b, step, span, u, v, 2));
}

function blendThreeRows(line: usize, a: usize, b: usize, step: usize, span: usize, u: usize, v: usize): void {
  inline.always(blendRows(line, a, b, step, span, u, v, 3));
}

function blendFourRows(line: usize, a: usize, b: usize, step: usize, span: usize, u: usize, v: usize): void {
  inline.always(blendRows(line, a, b, step, span, u, v, 4));
}

/** Adds one more tap to such blends. */
function addRows(line: usize, a: usize, b: usize, span: usize, u: usize, v: usize): void {
  const weights = f64x2(load<f64>(u), load<f64>(v));
  for (let at: usize = 0; at < span; at += VECTOR, line += 2 * PACK) {
    const upper = v128.load(a + at);
    const lower = v128.load(b + at);
    v128.store(line, plus(v128.load(line), times(weights, v128.shuffle<f64>(upper, lower, 0, 2))));
    v128.store(line, plus(v128.load(line, PACK), times(weights, v128.shuffle<f64>(upper, lower, 1, 3))), PACK);
  }
}

/** Interpolates the crossing's rows `row` and `row` + 1 along y, into half of each pack. */
export function passDown(crossing: Crossing, row: usize, source: usize, step: usize, line: usize): void {
  const taps = crossing.yTaps;
  const span = crossing.span;
  const a = source + load<u32>(crossing.yFirsts + 4 * row);
  const b = source + load<u32>(crossing.yFirsts + 4 * row, 4);
  const u = crossing.yWeights + row * taps * DOUBLE;
  const v = u + taps * DOUBLE;
  if (taps === 2) blendTwoRows(line, a, b, step, span, u, v);
  else if (taps === 3) blendThreeRows(line, a, b, step, span, u, v);
  else blendFourRows(line, a, b, step, span, u, v);
  for (let tap: usize = 4; tap < taps; tap++) {
    addRows(line, a + tap * step, b + tap * step, span, u + tap * DOUBLE, v + tap * DOUBLE);
  }
}

/** Adds to each pack of `sums` a blend of `taps` packs of the line, by the weights from `weights` on. */
function blendColumns(crossing: Crossing, line: usize, weights: usize, sums: usize, taps: usize): void {
  const stride = crossing.xTaps * DOUBLE;
  const end = sums + crossing.xCount * PACK;
  let firsts = crossing.xFirsts;
  do {
    const at = line + load<u32>(firsts);
    let weight = v128.load64_splat(weights);
    let upper = plus(v128.load(sums), times(weight, v128.load(at)));
    let lower = plus(v128.load(sums, VECTOR), times(weight, v128.load(at, VECTOR)));
    if (taps > 1) {
      weight = v128.load64_splat(weights, DOUBLE);
      upper = plus(upper, times(weight, v128.load(at, PACK)));
      lower = plus(lower, times(weight, v128.load(at, PACK + VECTOR)));
    }
    if (taps > 2) {
      weight = v128.load64_splat(weights, 2 * DOUBLE);
      upper = plus(upper, times(weight, v128.load(at, 2 * PACK)));
      lower = plus(lower, times(weight, v128.load(at, 2 * PACK + VECTOR)));
    }
    if (taps > 3) {
      weight = v128.load64_splat(weights, 3 * DOUBLE);
      upper = plus(upper, times(weight, v128.load(at, 3 * PACK)));
      lower = plus(lower, times(weight, v128.load(at, 3 * PACK + VECTOR)));
    }
    v128.store(sums, upper);
    v128.store(sums, lower, VECTOR);
    firsts += 4;
    weights += stride;
    sums += PACK;
  } while (sums < end);
}

function addOneColumn(crossing: Crossing, line: usize, weights: usize, sums: usize): void {
  inline.always(blendColumns(crossing, line, weights, sums, 1));
}

function addTwoColumns(crossing: Crossing, line: usize, weights: usize, sums: usize): void {
  inline.always(blendColumns(crossing, line, weights, sums, 2));
}

function addThreeColumns(crossing: Crossing, line: usize, weights: usize, sums: usize): void {
  inline.always(blendColumns(crossing, line, weights, sums, 3));
}

function addFourColumns(crossing: Crossing, line: usize, weights: usize, sums: usize): void {
  inline.always(blendColumns(crossing, line, weights, sums, 4));
}

/** Interpolates the line along x, and adds it to `sums`. */
export function passAlong(crossing: Crossing, line: usize, sums: usize): void {
  let weights = crossing.xWeights;
  for (let left = <i32>crossing.xTaps; left > 0; left -= 4, line += 4 * PACK, weights += 4 * DOUBLE) {
    if (left === 2) addTwoColumns(crossing, line, weights, sums);
    else if (left === 3) addThreeColumns(crossing, line, weights, sums);
    else if (left === 1) addOneColumn(crossing, line, weights, sums);
    else addFourColumns(crossing, line, weights, sums);
  }
}
