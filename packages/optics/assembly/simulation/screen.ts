// Any rectangle of an endless screen's cubic B-spline coefficients. src/simulation/octaves.ts gives the method.
import { create, mark, release, reserve } from "../../../simd/assembly";
import { hash, whiteNoise } from "./white-noise";

@unmanaged
export class Screen {
  key: u64;
  octaves: i32;
  /** How far a filter reaches from its centre. */
  reach: i32;
  /** For each octave, a quadrant of (reach + 1)² float32 weights; those on an axis are halved. */
  filters: usize;
  amplitude: f64;
}

export function createScreen(key: f64, octaves: i32, reach: i32, filters: usize, amplitude: f64): Screen {
  const screen = create<Screen>();
  screen.key = <u64>key;
  screen.octaves = octaves;
  screen.reach = reach;
  screen.filters = filters;
  screen.amplitude = amplitude;
  return screen;
}

/** Filters the row at `centre`, and adds the result to `out`. The filter's symmetry saves three products in four. */
function addFilteredRow(filter: usize, reach: usize, centre: usize, step: usize, width: usize, out: usize): void {
  const top = mark();
  const folded = reserve(<f64>((reach + 1) * step));
  for (let j: usize = 0; j <= reach; j++) {
    for (let x: usize = 0; x < step; x += 16) {
      v128.store(folded + j * step + x, f32x4.add(v128.load(centre + j * step + x), v128.load(centre - j * step + x)));
    }
  }
  const line = reserve(<f64>step);
  for (let x: usize = 0; x < width; x += 8) {
    let low = f32x4.splat(0);
    let high = low;
    let weights = filter;
    for (let j: usize = 0; j <= reach; j++) {
      const middle = folded + j * step + 4 * (x + reach);
      for (let i: usize = 0; i <= 4 * reach; i += 4, weights += 4) {
        const weight = v128.load32_splat(weights);
        low = f32x4.add(low, f32x4.mul(weight, f32x4.add(v128.load(middle + i), v128.load(middle - i))));
        high = f32x4.add(high, f32x4.mul(weight, f32x4.add(v128.load(middle + i, 16), v128.load(middle - i, 16))));
      }
    }
    v128.store(line + 4 * x, low);
    v128.store(line + 4 * x, high, 16);
  }
  for (let x: usize = 0; x < width; x++) store<f64>(out + 8 * x, load<f64>(out + 8 * x) + load<f32>(line + 4 * x));
  release(top);
}

/** A coefficient of the same spline on a grid twice as fine: that on the one at `at`, or that halfway to the next. */
function subdivided(at: usize, step: usize, isHalfway: bool): f64 {
  if (isHalfway) return 0.5 * (load<f64>(at) + load<f64>(at + step));
  return 0.75 * load<f64>(at) + 0.125 * (load<f64>(at - step) + load<f64>(at + step));
}

/** Writes the octaves above `octave`, on its grid. */
function drawCoarser(screen: Screen, octave: i32, x: i64, y: i64, width: usize, height: usize, out: usize): void {
  const left = (x >> 1) - 1;
  const bottom = (y >> 1) - 1;
  const columns = width / 2 + 3;
  const rows = height / 2 + 3;
  const coarse = reserve(8.0 * <f64>columns * <f64>rows);
  const line = reserve(8.0 * <f64>columns);
  drawOctaves(screen, octave + 1, left, bottom, columns, rows, coarse);
  for (let row = y; row < y + <i64>height; row++) {
    const from = coarse + 8 * columns * <usize>((row >> 1) - bottom);
    for (let i: usize = 0; i < 8 * columns; i += 8) {
      store<f64>(line + i, inline.always(subdivided(from + i, 8 * columns, (row & 1) !== 0)));
    }
    for (let column = x; column < x + <i64>width; column++, out += 8) {
      store<f64>(out, inline.always(subdivided(line + 8 * <usize>((column >> 1) - left), 8, (column & 1) !== 0)));
    }
  }
}

/** Writes `octave` and all above it in float64, since a great outer scale brings a great piston. */
function drawOctaves(screen: Screen, octave: i32, x: i64, y: i64, width: usize, height: usize, out: usize): void {
  const top = mark();
  if (octave + 1 < screen.octaves) drawCoarser(screen, octave, x, y, width, height, out);
  else memory.fill(out, 0, 8 * width * height);
  release(top);

  const reach = <usize>screen.reach;
  const columns = (width + 2 * reach + 7) & ~7;
  const rows = height + 2 * reach;
  const noise = reserve(4.0 * <f64>columns * <f64>rows);
  const plane = hash(screen.key, octave);
  for (let row: usize = 0; row < rows; row++) {
    whiteNoise(plane, x - <i64>reach, y - <i64>reach + <i64>row, columns, noise + 4 * columns * row);
  }
  const filter = screen.filters + 4 * (reach + 1) * (reach + 1) * <usize>octave;
  for (let row: usize = 0; row < height; row++) {
    addFilteredRow(filter, reach, noise + 4 * columns * (row + reach), 4 * columns, width, out + 8 * width * row);
  }
  release(top);
}

/** The coefficient in column x and row y. */
export function coefficientAt(screen: Screen, x: f64, y: f64): f64 {
  const top = mark();
  const value = reserve(8);
  drawOctaves(screen, 0, <i64>x, <i64>y, 1, 1, value);
  release(top);
  return screen.amplitude * load<f64>(value);
}

/** Writes a rectangle of coefficients less `piston`, in float32 rows that lie `stride` values apart. */
export function drawScreen(
  screen: Screen,
  x: f64,
  y: f64,
  width: usize,
  height: usize,
  piston: f64,
  out: usize,
  stride: usize,
): void {
  const top = mark();
  let from = reserve(8.0 * <f64>width * <f64>height);
  drawOctaves(screen, 0, <i64>x, <i64>y, width, height, from);
  for (let row: usize = 0; row < height; row++, out += 4 * stride) {
    for (let i: usize = 0; i < width; i++, from += 8) {
      store<f32>(out + 4 * i, <f32>(screen.amplitude * load<f64>(from) - piston));
    }
  }
  release(top);
}
