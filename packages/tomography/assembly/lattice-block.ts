// Covariances of slopes that are differences of points on a lattice; src/matrix/pytomoao/blocks.ts describes the data.
import { allocate, create, parallelFor, threadCount } from "../../simd/assembly";

/** The table has 2⁶ cubics to an octave of the squared distance, from 2⁻⁴⁰ to 2⁴⁰, so a float's top bits index it. */
const FRACTION_BITS: i32 = 46;
const FIRST_INTERVAL: i32 = (1023 - 40) << 6;
const LEAST: f64 = 1.0 / 1099511627776.0;
const MOST: f64 = 1099511627776.0;
/** Bytes: six points to a slope, and nine numbers to a term. */
const TAPS_SIZE: usize = 24;
const TERM_SIZE: usize = 72;

@unmanaged
export class LatticeBlock {
  table: usize;
  points: usize;
  columns: usize;
  rows: usize;
  places: usize;
  slopes: usize;
  taps: usize;
  scratch: usize;
  /** A row of `width` values for each point of the first lattice. */
  halfway: usize;
  out: usize;
  noLag: usize;
  terms: usize;
  termCount: usize;
  toSlopes: bool;
  width: usize;
}

/** Adds a term's covariances of the point (column, row) with `count` others. It may touch one more, to fill a vector. */
export function addLatticeRow(
  table: usize,
  term: usize,
  column: f64,
  row: f64,
  columns: usize,
  rows: usize,
  count: usize,
  out: usize,
): void {
  const x = load<f64>(term) + column * load<f64>(term, 16) - row * load<f64>(term, 24);
  const y = load<f64>(term, 8) + column * load<f64>(term, 24) + row * load<f64>(term, 16);
  const shiftX = f64x2.splat(load<f64>(term, 32) - x);
  const shiftY = f64x2.splat(load<f64>(term, 40) - y);
  const stepX = v128.load64_splat(term, 48);
  const stepY = v128.load64_splat(term, 56);
  const weight = v128.load64_splat(term, 64);
  const least = f64x2.splat(LEAST);
  const most = f64x2.splat(MOST);
  const topBits = i64x2.splat((<i64>-1) << FRACTION_BITS);
  const origin = table - ((<usize>FIRST_INTERVAL) << 5);
  for (let at: usize = 0; at < 8 * count; at += 16) {
    const c = v128.load(columns + at);
    const r = v128.load(rows + at);
    const dx = f64x2.add(shiftX, f64x2.sub(f64x2.mul(c, stepX), f64x2.mul(r, stepY)));
    const dy = f64x2.add(shiftY, f64x2.add(f64x2.mul(c, stepY), f64x2.mul(r, stepX)));
    // In this order a NaN becomes a bound, and so stays inside the table.
    const square = f64x2.pmin(most, f64x2.pmax(least, f64x2.add(f64x2.mul(dx, dx), f64x2.mul(dy, dy))));
    const start = v128.and(square, topBits);
    const t = f64x2.sub(square, start);
    const offsets = i64x2.shr_u(start, FRACTION_BITS - 5);
    const first = origin + <usize>i32x4.extract_lane(offsets, 0);
    const second = origin + <usize>i32x4.extract_lane(offsets, 2);
    const lowA = v128.load(first);
    const lowB = v128.load(second);
    const highA = v128.load(first, 16);
    const highB = v128.load(second, 16);
    let value = f64x2.mul(t, v128.shuffle<f64>(highA, highB, 1, 3));
    value = f64x2.mul(t, f64x2.add(value, v128.shuffle<f64>(highA, highB, 0, 2)));
    value = f64x2.mul(t, f64x2.add(value, v128.shuffle<f64>(lowA, lowB, 1, 3)));
    value = f64x2.add(value, v128.shuffle<f64>(lowA, lowB, 0, 2));
    v128.store(out + at, f64x2.add(v128.load(out + at), f64x2.mul(weight, value)));
  }
}

function indexAt(indices: usize, k: usize): usize {
  return <usize>load<i32>(indices + 4 * k);
}

function pointOf(phase: usize, taps: usize, k: usize): f64 {
  return load<f64>(phase + 8 * indexAt(taps, k));
}

function pointTask(block: LatticeBlock, point: i32, thread: i32): void {
  const points = block.points;
  const phase = block.scratch + <usize>thread * 8 * (points + 1);
  const places = block.places;
  const lags = block.noLag - 8 * indexAt(places, point);
  for (let k: usize = 0; k < points; k++) store<f64>(phase + 8 * k, load<f64>(lags + 8 * indexAt(places, k)));
  const column = load<f64>(block.columns + 8 * point);
  const row = load<f64>(block.rows + 8 * point);
  for (let k: usize = 0; k < block.termCount; k++) {
    addLatticeRow(block.table, block.terms + k * TERM_SIZE, column, row, block.columns, block.rows, points, phase);
  }
  const out = block.halfway + 8 * <usize>point * block.width;
  if (!block.toSlopes) {
    memory.copy(out, phase, 8 * points);
    return;
  }
  for (let at = out, end = out + 8 * block.slopes, taps = block.taps; at < end; at += 8, taps += TAPS_SIZE) {
    const ends = pointOf(phase, taps, 3) + pointOf(phase, taps, 5) - pointOf(phase, taps, 0) - pointOf(phase, taps, 2);
    store<f64>(at, 0.25 * ends + 0.5 * (pointOf(phase, taps, 4) - pointOf(phase, taps, 1)));
  }
}

function slopeTask(block: LatticeBlock, slope: i32): void {
  const length: usize = 8 * block.width;
  const taps = block.taps + <usize>slope * TAPS_SIZE;
  const a = block.halfway + length * indexAt(taps, 0);
  const b = block.halfway + length * indexAt(taps, 1);
  const c = block.halfway + length * indexAt(taps, 2);
  const d = block.halfway + length * indexAt(taps, 3);
  const e = block.halfway + length * indexAt(taps, 4);
  const f = block.halfway + length * indexAt(taps, 5);
  const out = block.out + <usize>slope * length;
  for (let at: usize = 0; at < length; at += 8) {
    const ends = load<f64>(d + at) + load<f64>(f + at) - load<f64>(a + at) - load<f64>(c + at);
    store<f64>(out + at, 0.25 * ends + 0.5 * (load<f64>(e + at) - load<f64>(b + at)));
  }
}

export function createLatticeBlock(
  table: usize,
  points: usize,
  columns: usize,
  rows: usize,
  places: usize,
  slopes: usize,
  taps: usize,
): LatticeBlock {
  const block = create<LatticeBlock>();
  block.table = table;
  block.points = points;
  block.columns = columns;
  block.rows = rows;
  block.places = places;
  block.slopes = slopes;
  block.taps = taps;
  block.scratch = allocate(8 * <f64>threadCount() * <f64>(points + 1));
  block.halfway = allocate(8 * <f64>points * <f64>max(points, slopes));
  block.out = allocate(8 * <f64>slopes * <f64>max(points, slopes));
  return block;
}

/** Returns G C, or G C Gᵀ. C is the table of lags whose middle is at `noLag`, plus the terms. */
export function fillLatticeBlock(
  block: LatticeBlock,
  noLag: usize,
  terms: usize,
  termCount: usize,
  toSlopes: bool,
): usize {
  block.noLag = noLag;
  block.terms = terms;
  block.termCount = termCount;
  block.toSlopes = toSlopes;
  block.width = toSlopes ? block.slopes : block.points;
  parallelFor<LatticeBlock>(pointTask, block, <i32>block.points);
  parallelFor<LatticeBlock>((context, slope) => slopeTask(context, slope), block, <i32>block.slopes);
  return block.out;
}
