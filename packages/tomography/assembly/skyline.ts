// Cholesky's factorisation of a matrix whose rows start where they like, and solves with its tiles that matter.
// A panel is four rows, stored column by column from its first tile to the diagonal one. A tile is 4 x 4.
import { addScaled, mul, sub } from "./vectors";

const COLUMN: usize = 32;
const TILE: usize = 4 * COLUMN;
/** Panels that are factored together, so that each earlier one is fetched once for all of them. */
const GROUP = 8;

/** The address that a panel's tile would have if it began at column 0, which may wrap round. */
function origin(values: usize, firsts: usize, starts: usize, panel: i32): usize {
  return values + <usize>(load<i32>(starts + 4 * panel) - load<i32>(firsts + 4 * panel)) * TILE;
}

function take(at: usize, low: v128, high: v128): void {
  v128.store(at, f64x2.sub(v128.load(at), low));
  v128.store(at, f64x2.sub(v128.load(at, 16), high), 16);
}

/** tile −= A Bᵀ, over the columns of A that lie before the tile. */
function update(tile: usize, a: usize, b: usize): void {
  let low0 = f64x2.splat(0);
  let low1 = low0;
  let low2 = low0;
  let low3 = low0;
  let high0 = low0;
  let high1 = low0;
  let high2 = low0;
  let high3 = low0;
  for (; a < tile; a += COLUMN, b += COLUMN) {
    const low = v128.load(a);
    const high = v128.load(a, 16);
    let factor = v128.load64_splat(b);
    low0 = f64x2.add(low0, f64x2.mul(low, factor));
    high0 = f64x2.add(high0, f64x2.mul(high, factor));
    factor = v128.load64_splat(b, 8);
    low1 = f64x2.add(low1, f64x2.mul(low, factor));
    high1 = f64x2.add(high1, f64x2.mul(high, factor));
    factor = v128.load64_splat(b, 16);
    low2 = f64x2.add(low2, f64x2.mul(low, factor));
    high2 = f64x2.add(high2, f64x2.mul(high, factor));
    factor = v128.load64_splat(b, 24);
    low3 = f64x2.add(low3, f64x2.mul(low, factor));
    high3 = f64x2.add(high3, f64x2.mul(high, factor));
  }
  take(tile, low0, high0);
  take(tile + COLUMN, low1, high1);
  take(tile + 2 * COLUMN, low2, high2);
  take(tile + 3 * COLUMN, low3, high3);
}

/** tile = tile D⁻ᵀ for a factored diagonal tile D. If it is D itself, this factors it; false if a pivot fails. */
function divide(tile: usize, diagonal: usize): bool {
  for (let j: usize = 0; j < 4; j++) {
    const column = tile + j * COLUMN;
    for (let k: usize = 0; k < j; k++) {
      const factor = v128.load64_splat(diagonal + k * COLUMN + 8 * j);
      const earlier = tile + k * COLUMN;
      take(column, f64x2.mul(v128.load(earlier), factor), f64x2.mul(v128.load(earlier, 16), factor));
    }
    const pivot = load<f64>(diagonal + j * COLUMN + 8 * j);
    if (!(pivot > 0)) return false;
    const inverse = f64x2.splat(1 / (tile == diagonal ? Math.sqrt(pivot) : pivot));
    v128.store(column, f64x2.mul(v128.load(column), inverse));
    v128.store(column, f64x2.mul(v128.load(column, 16), inverse), 16);
  }
  return true;
}

/** Overwrites the lower triangle with its factor. `firsts` and `starts` count tiles. False if it is not positive. */
export function factorSkyline(panels: i32, firsts: usize, starts: usize, values: usize): bool {
  for (let top = 0; top < panels; top += GROUP) {
    const end = min(top + GROUP, panels);
    for (let j = 0; j < end; j++) {
      const b = origin(values, firsts, starts, j);
      for (let i = max(top, j); i < end; i++) {
        const first = load<i32>(firsts + 4 * i);
        if (j < first) continue;
        const a = origin(values, firsts, starts, i);
        const skipped = <usize>max(first, load<i32>(firsts + 4 * j)) * TILE;
        update(a + <usize>j * TILE, a + skipped, b + skipped);
        if (!divide(a + <usize>j * TILE, b + <usize>j * TILE)) return false;
      }
    }
  }
  return true;
}

/** The scalar products of four vectors with (1, 1, 1, 1). */
function totals(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
}

/** The tile's transpose times (a, b, c, d), each in all lanes. */
function combine(tile: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(
    addScaled(mul(a, v128.load(tile)), b, v128.load(tile, 16)),
    addScaled(mul(c, v128.load(tile, 32)), d, v128.load(tile, 48)),
  );
}

/**
 * x = (L Lᵀ)⁻¹ x in float32. Panel i's tiles run from `starts[i]`, row by row; `places` holds their first columns. The
 * last is the inverse of the diagonal one.
 */
export function solveSingleTiles(panels: i32, starts: usize, places: usize, tiles: usize, x: usize): void {
  for (let i = 0; i < panels; i++) {
    const last = <usize>load<i32>(starts + 4 * i, 4) - 1;
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let t = <usize>load<i32>(starts + 4 * i); t < last; t++) {
      const known = v128.load(x + (load<usize>(places + (t << 2)) << 2));
      const tile = tiles + (t << 6);
      a = addScaled(a, known, v128.load(tile));
      b = addScaled(b, known, v128.load(tile, 16));
      c = addScaled(c, known, v128.load(tile, 32));
      d = addScaled(d, known, v128.load(tile, 48));
    }
    const rest = sub(v128.load(x + 16 * i), totals(a, b, c, d));
    const inverse = tiles + (last << 6);
    a = mul(rest, v128.load(inverse));
    b = mul(rest, v128.load(inverse, 16));
    c = mul(rest, v128.load(inverse, 32));
    d = mul(rest, v128.load(inverse, 48));
    v128.store(x + 16 * i, totals(a, b, c, d));
  }
  for (let i = panels - 1; i >= 0; i--) {
    const own = x + 16 * i;
    const first = <usize>load<i32>(starts + 4 * i);
    let t = <usize>load<i32>(starts + 4 * i, 4) - 1;
    let a = v128.load32_splat(own);
    let b = v128.load32_splat(own, 4);
    let c = v128.load32_splat(own, 8);
    let d = v128.load32_splat(own, 12);
    const solved = inline.always(combine(tiles + (t << 6), a, b, c, d));
    v128.store(own, solved);
    a = v128.shuffle<f32>(solved, solved, 0, 0, 0, 0);
    b = v128.shuffle<f32>(solved, solved, 1, 1, 1, 1);
    c = v128.shuffle<f32>(solved, solved, 2, 2, 2, 2);
    d = v128.shuffle<f32>(solved, solved, 3, 3, 3, 3);
    while (t-- > first) {
      const at = x + (load<usize>(places + (t << 2)) << 2);
      v128.store(at, sub(v128.load(at), inline.always(combine(tiles + (t << 6), a, b, c, d))));
    }
  }
}

/** to = keep · to + sign · T from, where T's entries are these many bytes apart along its rows and down its columns. */
function addProduct(to: usize, keep: f64, sign: f64, tile: usize, along: usize, down: usize, from: usize): void {
  const a = load<f64>(from);
  const b = load<f64>(from, 8);
  const c = load<f64>(from, 16);
  const d = load<f64>(from, 24);
  for (const end = to + 32; to < end; to += 8, tile += down) {
    const sum =
      a * load<f64>(tile) +
      b * load<f64>(tile + along) +
      c * load<f64>(tile + 2 * along) +
      d * load<f64>(tile + 3 * along);
    store<f64>(to, keep * load<f64>(to) + sign * sum);
  }
}

/** The same in float64, for small factors. */
export function solveDoubleTiles(panels: i32, starts: usize, places: usize, tiles: usize, x: usize): void {
  for (let i = 0; i < panels; i++) {
    const last = <usize>load<i32>(starts + 4 * i, 4) - 1;
    for (let t = <usize>load<i32>(starts + 4 * i); t < last; t++) {
      addProduct(x + 32 * i, 1, -1, tiles + t * TILE, 8, 32, x + 8 * load<usize>(places + 4 * t));
    }
    addProduct(x + 32 * i, 0, 1, tiles + last * TILE, 8, 32, x + 32 * i);
  }
  for (let i = panels - 1; i >= 0; i--) {
    const last = <usize>load<i32>(starts + 4 * i, 4) - 1;
    addProduct(x + 32 * i, 0, 1, tiles + last * TILE, 32, 8, x + 32 * i);
    for (let t = <usize>load<i32>(starts + 4 * i); t < last; t++) {
      addProduct(x + 8 * load<usize>(places + 4 * t), 1, -1, tiles + t * TILE, 32, 8, x + 32 * i);
    }
  }
}
