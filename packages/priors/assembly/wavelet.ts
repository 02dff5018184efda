// The periodic Daubechies-3 transform W of a square of 2^J by 2^J float64 values, down to one coefficient.
// It gives the coefficients of @ao/fft's filter bank, but as a lattice of three rotations (src/wavelet/lattice.ts).
// Two rows at a time go down the columns into a line, which holds one in each lane, and then along that line.
import { PACK, storeTransposed2, VECTOR } from "../../fft/assembly/lanes";
import { liftLevel } from "./lifting";

const DOUBLE: usize = 8;

/** The rotations' tangents, and the factor that makes a level orthogonal. */
@unmanaged
class Lattice {
  first: f64;
  second: f64;
  third: f64;
  gain: f64;
}

/** The two results of turning the pair (a, b), short of the angle's cosine. */
function lead(a: v128, b: v128, tangent: v128): v128 {
  return f64x2.add(a, f64x2.mul(tangent, b));
}

function trail(a: v128, b: v128, tangent: v128): v128 {
  return f64x2.sub(b, f64x2.mul(tangent, a));
}

/** Filters the pairs of rows (a, b), (c, d) and (e, f). */
function filterDown(
  lattice: Lattice,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  e: usize,
  f: usize,
  bytes: usize,
  line: usize,
): void {
  const first = f64x2.splat(lattice.first);
  const second = f64x2.splat(lattice.second);
  const third = f64x2.splat(lattice.third);
  for (let at: usize = 0; at < bytes; at += VECTOR, line += PACK) {
    const x = v128.load(c + at);
    const y = v128.load(d + at);
    const upper = trail(trail(v128.load(a + at), v128.load(b + at), first), lead(x, y, first), second);
    const lower = lead(trail(x, y, first), lead(v128.load(e + at), v128.load(f + at), first), second);
    inline.always(storeTransposed2(lead(upper, lower, third), trail(upper, lower, third), line, VECTOR));
  }
}

/**
 * Filters a line's `pairs` into two rows. `splits`, a constant, says that the pairs are neighbours in the line and go
 * to the rows' halves, the first of which is `smooth`; otherwise they come from the line's halves and become neighbours.
 */
function filterAlong(
  lattice: Lattice,
  line: usize,
  pairs: usize,
  smooth: usize,
  top: usize,
  bottom: usize,
  splits: bool,
): void {
  const first = f64x2.splat(lattice.first);
  const second = f64x2.splat(lattice.second);
  const third = f64x2.splat(lattice.third);
  const gains = f64x2(lattice.gain, -lattice.gain);
  const opposites = f64x2.neg(gains);
  const step = splits ? PACK : VECTOR;
  const partners = line + (splits ? VECTOR : pairs * VECTOR);
  const last = (pairs - 1) * step;
  const before = trail(v128.load(line + last), v128.load(partners + last), first);
  let once = trail(v128.load(line), v128.load(partners), first);
  let twice = trail(before, lead(v128.load(line), v128.load(partners), first), second);
  for (let to: usize = 0, from = step & last, half = pairs * DOUBLE; to < half; to += DOUBLE) {
    const x = v128.load(line + from);
    const y = v128.load(partners + from);
    from = (from + step) & last;
    const ahead = lead(x, y, first);
    const next = lead(once, ahead, second);
    const low = f64x2.mul(gains, lead(twice, next, third));
    const high = f64x2.mul(opposites, trail(twice, next, third));
    twice = trail(once, ahead, second);
    once = trail(x, y, first);
    if (splits) {
      v128.store64_lane(smooth + to, low, 0);
      v128.store64_lane(bottom + to, low, 1);
      v128.store64_lane(top + half + to, high, 0);
      v128.store64_lane(bottom + half + to, high, 1);
    } else {
      inline.always(storeTransposed2(low, high, top + 2 * to, bottom - top));
    }
  }
}

/** The scratch holds a line, and then the smooth part at each level. This is where the one `width` wide starts. */
function smoothPart(scratch: usize, size: usize, width: usize): usize {
  return scratch + (size + 2) * VECTOR + width * width * DOUBLE;
}

export function waveletScratchBytes(size: usize): usize {
  return smoothPart(0, size, size / 2) + (size / 2) * (size / 2) * DOUBLE + VECTOR;
}

/**
 * to = W from, out of place, if `lift` is 0. Otherwise it is the transpose of that synthesis.
 * `table` is from src/wavelet/lattice.ts, and `size` is at least 2.
 */
export function waveletAnalysis(
  table: usize,
  size: usize,
  from: usize,
  to: usize,
  scratch: usize,
  lift: f64,
  isDual: bool,
): void {
  const lattice = changetype<Lattice>(table);
  for (let pairs = size / 2; pairs > 0; pairs /= 2) {
    const row = pairs * VECTOR;
    const smooth = pairs > 1 ? smoothPart(scratch, size, pairs) : to;
    for (let k: usize = 0; k < pairs; k++) {
      const above = from + 2 * row * ((k - 1) & (pairs - 1));
      const here = from + 2 * row * k;
      const below = from + 2 * row * ((k + 1) & (pairs - 1));
      filterDown(lattice, above, above + row, here, here + row, below, below + row, row, scratch);
      const top = to + k * size * DOUBLE;
      const bottom = top + pairs * size * DOUBLE;
      inline.always(filterAlong(lattice, scratch, pairs, smooth + (k * row) / 2, top, bottom, true));
    }
    liftLevel(smooth, to, size, pairs, isDual ? -lift : lift, !isDual);
    from = smooth;
  }
}

/** Filters a quarter of a level with the quarter under it, whose rows are `lowerRow` bytes apart. */
function mergeDown(
  lattice: Lattice,
  upper: usize,
  upperRow: usize,
  lower: usize,
  lowerRow: usize,
  pairs: usize,
  k: usize,
  line: usize,
): void {
  const above = (k - 1) & (pairs - 1);
  const below = (k + 1) & (pairs - 1);
  filterDown(
    lattice,
    upper + above * upperRow,
    lower + above * lowerRow,
    upper + k * upperRow,
    lower + k * lowerRow,
    upper + below * upperRow,
    lower + below * lowerRow,
    pairs * DOUBLE,
    line,
  );
}

/**
 * to = Wᵀ from, out of place, if `lift` is 0: the same lattice, with its rotations in reverse order. Otherwise each
 * level is lifted first, which overwrites `from`. The dual synthesis is the inverse of the other's transpose.
 */
export function waveletSynthesis(
  table: usize,
  size: usize,
  from: usize,
  to: usize,
  scratch: usize,
  lift: f64,
  isDual: bool,
): void {
  const lattice = changetype<Lattice>(table + offsetof<Lattice>());
  const row = size * DOUBLE;
  for (let pairs: usize = 1, smooth = from; pairs < size; pairs *= 2) {
    liftLevel(smooth, from, size, pairs, isDual ? -lift : lift, isDual);
    const finer = pairs === size / 2 ? to : smoothPart(scratch, size, 2 * pairs);
    const half = pairs * DOUBLE;
    const lower = from + pairs * row;
    for (let k: usize = 0, top = finer; k < pairs; k++, top += 4 * half) {
      mergeDown(lattice, smooth, half, lower, row, pairs, k, scratch);
      mergeDown(lattice, from + half, row, lower + half, row, pairs, k, scratch + pairs * VECTOR);
      inline.always(filterAlong(lattice, scratch, pairs, 0, top, top + 2 * half, false));
    }
    smooth = finer;
  }
}
