// Sums over two patches of one layer, taken some frames apart. A patch is treated as one long row of float64, so what a
// stencil wraps round its sides lands in the margin, where the mask is zero. NaN spreads through a stencil, and the
// points that it reaches are left out.
import { allocate, create } from "../../../simd/assembly";

const DOUBLE: usize = 8;
const VECTOR: usize = 16;
/** The nine neighbours and the target. */
const COLUMNS: usize = 10;
const PRODUCTS: usize = (COLUMNS * (COLUMNS + 1)) / 2;
const TAPS: usize = 5;

/** Scratch for patches up to some size. */
@unmanaged
class WindScratch {
  values: usize;
  products: usize;
  curved: usize;
  across: usize;
  earlier: usize;
  later: usize;
}

/** A patch, with room for two rows and a little more to be read on either side. */
export function windPatch(points: usize, columns: usize): usize {
  const slack: usize = (columns + 2) * VECTOR;
  return allocate(points * DOUBLE + 2 * slack) + slack;
}

export function windScratch(points: usize, columns: usize): WindScratch {
  const scratch = create<WindScratch>();
  scratch.values = allocate(COLUMNS * VECTOR);
  scratch.products = allocate(PRODUCTS * VECTOR);
  scratch.curved = windPatch(points, columns);
  scratch.across = windPatch(points, columns);
  scratch.earlier = windPatch(points, columns);
  scratch.later = windPatch(points, columns);
  return scratch;
}

function total(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** All ones in the lanes where the mask is set and `probe` is finite. */
function usable(mask: v128, probe: v128): v128 {
  return v128.and(f64x2.ne(mask, f64x2.splat(0)), f64x2.lt(f64x2.abs(probe), f64x2.splat(Infinity)));
}

/**
 * The (10, 10) matrix of products of these columns: at 3 (dy + 1) + dx + 1, past(n − d) − past(n), but past(n) itself for
 * d = 0; and last, present(n) − past(n). Differences keep a large piston out of all but one column.
 */
export function windGram(
  scratch: WindScratch,
  past: usize,
  present: usize,
  mask: usize,
  points: usize,
  columns: usize,
  out: usize,
): void {
  const values = scratch.values;
  const products = scratch.products;
  const row = columns * DOUBLE;
  memory.fill(products, 0, PRODUCTS * VECTOR);
  for (let at: usize = 0; at < points * DOUBLE; at += VECTOR) {
    const wanted = v128.load(mask + at);
    if (!v128.any_true(wanted)) continue;
    const centre = v128.load(past + at);
    let probe = f64x2.sub(v128.load(present + at), centre);
    v128.store(values + 9 * VECTOR, probe);
    for (let d: usize = 0; d < 9; d++) {
      const value = f64x2.sub(v128.load(past + at + row + DOUBLE - (d / 3) * row - (d % 3) * DOUBLE), centre);
      v128.store(values + d * VECTOR, value);
      probe = f64x2.add(probe, value);
    }
    v128.store(values + 4 * VECTOR, centre);
    const keep = usable(wanted, probe);
    let product = products;
    for (let i: usize = 0; i < COLUMNS * VECTOR; i += VECTOR) {
      const left = v128.and(v128.load(values + i), keep);
      v128.store(values + i, left);
      for (let j: usize = 0; j <= i; j += VECTOR, product += VECTOR) {
        v128.store(product, addProduct(v128.load(product), left, v128.load(values + j)));
      }
    }
  }
  for (let i: usize = 0, product = products; i < COLUMNS; i++) {
    for (let j: usize = 0; j <= i; j++, product += VECTOR) {
      const sum = total(v128.load(product));
      store<f64>(out + (i * COLUMNS + j) * DOUBLE, sum);
      store<f64>(out + (j * COLUMNS + i) * DOUBLE, sum);
    }
  }
}

function laplacian(from: usize, to: usize, bytes: usize, row: usize): void {
  for (const end = to + bytes; to < end; from += VECTOR, to += VECTOR) {
    const sideways = f64x2.add(v128.load(from - DOUBLE), v128.load(from + DOUBLE));
    const upright = f64x2.add(v128.load(from - row), v128.load(from + row));
    v128.store(to, addProduct(f64x2.add(sideways, upright), f64x2.splat(-4), v128.load(from)));
  }
}

/** to(n) = Σ taps[k + 2] from(n + k step), for k from −2 to 2. */
function correlate(from: usize, to: usize, bytes: usize, step: isize, taps: usize): void {
  const t0 = v128.load64_splat(taps);
  const t1 = v128.load64_splat(taps, 8);
  const t2 = v128.load64_splat(taps, 16);
  const t3 = v128.load64_splat(taps, 24);
  const t4 = v128.load64_splat(taps, 32);
  for (const end = to + bytes; to < end; from += VECTOR, to += VECTOR) {
    const before = addProduct(f64x2.mul(t0, v128.load(from - 2 * step)), t1, v128.load(from - step));
    const after = addProduct(f64x2.mul(t4, v128.load(from + 2 * step)), t3, v128.load(from + step));
    v128.store(to, addProduct(f64x2.add(before, after), t2, v128.load(from)));
  }
}

function moveLaplacian(
  scratch: WindScratch,
  from: usize,
  to: usize,
  bytes: usize,
  row: isize,
  way: isize,
  taps: usize,
): void {
  laplacian(from, scratch.curved, bytes, row);
  correlate(scratch.curved, scratch.across, bytes, way * <isize>DOUBLE, taps);
  correlate(scratch.across, to, bytes, way * row, taps + TAPS * DOUBLE);
}

/**
 * Moves the patches' Laplacians half way to each other, by five `taps` along x and five along y. With r their difference
 * and g the gradient of their mean, `out` gets the sums of gx², gx gy, gy², gx r, gy r, r² and both patches' squares.
 */
export function windMatch(
  scratch: WindScratch,
  past: usize,
  present: usize,
  mask: usize,
  points: usize,
  columns: usize,
  taps: usize,
  out: usize,
): void {
  const bytes = points * DOUBLE;
  const row = columns * DOUBLE;
  const earlier = scratch.earlier;
  const later = scratch.later;
  moveLaplacian(scratch, past, earlier, bytes, row, -1, taps);
  moveLaplacian(scratch, present, later, bytes, row, 1, taps);
  const sum = scratch.curved;
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    v128.store(sum + at, f64x2.add(v128.load(earlier + at), v128.load(later + at)));
  }
  const quarter = f64x2.splat(0.25);
  let xx = f64x2.splat(0);
  let xy = xx;
  let yy = xx;
  let xr = xx;
  let yr = xx;
  let rr = xx;
  let ss = xx;
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const here = sum + at;
    let x = f64x2.mul(quarter, f64x2.sub(v128.load(here + DOUBLE), v128.load(here - DOUBLE)));
    let y = f64x2.mul(quarter, f64x2.sub(v128.load(here + row), v128.load(here - row)));
    let r = f64x2.sub(v128.load(later + at), v128.load(earlier + at));
    const keep = usable(v128.load(mask + at), f64x2.add(f64x2.add(x, y), r));
    const s = v128.and(v128.load(here), keep);
    x = v128.and(x, keep);
    y = v128.and(y, keep);
    r = v128.and(r, keep);
    xx = addProduct(xx, x, x);
    xy = addProduct(xy, x, y);
    yy = addProduct(yy, y, y);
    xr = addProduct(xr, x, r);
    yr = addProduct(yr, y, r);
    rr = addProduct(rr, r, r);
    ss = addProduct(ss, s, s);
  }
  store<f64>(out, total(xx));
  store<f64>(out, total(xy), 8);
  store<f64>(out, total(yy), 16);
  store<f64>(out, total(xr), 24);
  store<f64>(out, total(yr), 32);
  store<f64>(out, total(rr), 40);
  store<f64>(out, (total(rr) + total(ss)) / 2, 48);
}
