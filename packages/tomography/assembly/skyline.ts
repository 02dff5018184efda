// Cholesky's factorisation of a matrix whose rows start where they like.
// A panel is four rows, stored column by column from its first tile to the diagonal one. A tile is 4 x 4.

const COLUMN: usize = 32;
const TILE: usize = 4 * COLUMN;
/** Panels that are factored together, so that each earlier one is fetched once for all of them. */
const GROUP = 4;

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
    const inverse = f64x2.splat(1 / (tile === diagonal ? Math.sqrt(pivot) : pivot));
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
