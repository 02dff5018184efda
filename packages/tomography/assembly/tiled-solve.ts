// x = (L Lᵀ)⁻¹ x, for a Cholesky factor in 4 x 4 tiles that are stored by rows. Panel i, which is four rows, has the
// tiles from `starts[i]` on, and `inverses` holds the inverse of its diagonal one.
import { add, addScaled, mul, sub } from "./vectors";

/** The sums of four vectors' lanes. */
function totals(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
}

function row<T>(tile: usize, index: usize): v128 {
  const at = tile + 8 + 4 * sizeof<T>() * index;
  return isFloat<T>() ? v128.load(at) : f32x4.convert_i32x4_s(v128.load16x4_s(at));
}

function scaled<T>(tile: usize, a: v128): v128 {
  return isFloat<T>() ? a : mul(a, v128.load32_splat(tile, 4));
}

/** In float32. A tile holds its first column, a scale that only integers have, and its entries. */
function solveTiles<T>(panels: usize, starts: usize, tiles: usize, inverses: usize, x: usize): void {
  const bytes: usize = 8 + 16 * sizeof<T>();
  let tile = tiles;
  for (let i: usize = 0; i < panels; i++) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (const end = tiles + bytes * load<usize>(starts + 4 * i, 4); tile < end; tile += bytes) {
      const known = inline.always(scaled<T>(tile, v128.load(x + 4 * load<usize>(tile))));
      a = addScaled(a, known, inline.always(row<T>(tile, 0)));
      b = addScaled(b, known, inline.always(row<T>(tile, 1)));
      c = addScaled(c, known, inline.always(row<T>(tile, 2)));
      d = addScaled(d, known, inline.always(row<T>(tile, 3)));
    }
    const rest = sub(v128.load(x + 16 * i), totals(a, b, c, d));
    const inverse = inverses + 64 * i;
    a = mul(rest, v128.load(inverse));
    b = mul(rest, v128.load(inverse, 16));
    c = mul(rest, v128.load(inverse, 32));
    d = mul(rest, v128.load(inverse, 48));
    v128.store(x + 16 * i, totals(a, b, c, d));
  }
  for (let i = panels; i-- > 0;) {
    const own = x + 16 * i;
    const inverse = inverses + 64 * i;
    const solved = add(
      add(mul(v128.load32_splat(own), v128.load(inverse)), mul(v128.load32_splat(own, 4), v128.load(inverse, 16))),
      add(
        mul(v128.load32_splat(own, 8), v128.load(inverse, 32)),
        mul(v128.load32_splat(own, 12), v128.load(inverse, 48)),
      ),
    );
    v128.store(own, solved);
    const a = v128.shuffle<f32>(solved, solved, 0, 0, 0, 0);
    const b = v128.shuffle<f32>(solved, solved, 1, 1, 1, 1);
    const c = v128.shuffle<f32>(solved, solved, 2, 2, 2, 2);
    const d = v128.shuffle<f32>(solved, solved, 3, 3, 3, 3);
    for (const first = tiles + bytes * load<usize>(starts + 4 * i); tile > first;) {
      tile -= bytes;
      const sum = add(
        addScaled(mul(a, inline.always(row<T>(tile, 0))), b, inline.always(row<T>(tile, 1))),
        addScaled(mul(c, inline.always(row<T>(tile, 2))), d, inline.always(row<T>(tile, 3))),
      );
      const at = x + 4 * load<usize>(tile);
      v128.store(at, sub(v128.load(at), inline.always(scaled<T>(tile, sum))));
    }
  }
}

export function solveSingleTiles(panels: usize, starts: usize, tiles: usize, inverses: usize, x: usize): void {
  solveTiles<f32>(panels, starts, tiles, inverses, x);
}

export function solveShortTiles(panels: usize, starts: usize, tiles: usize, inverses: usize, x: usize): void {
  solveTiles<i16>(panels, starts, tiles, inverses, x);
}

/** to = keep · to + sign · T from, where T's entries are these many bytes apart along its rows and down its columns. */
function addProduct(to: usize, keep: f64, sign: f64, tile: usize, along: usize, down: usize, from: usize): void {
  const a = load<f64>(from);
  const b = load<f64>(from, 8);
  const c = load<f64>(from, 16);
  const d = load<f64>(from, 24);
  for (const end = to + 32; to < end; to += 8, tile += down) {
    const left = a * load<f64>(tile) + b * load<f64>(tile + along);
    const right = c * load<f64>(tile + 2 * along) + d * load<f64>(tile + 3 * along);
    store<f64>(to, keep * load<f64>(to) + sign * (left + right));
  }
}

/** In float64. A tile has 136 bytes: its first column and its entries. */
export function solveDoubleTiles(panels: usize, starts: usize, tiles: usize, inverses: usize, x: usize): void {
  let tile = tiles;
  for (let i: usize = 0; i < panels; i++) {
    for (const end = tiles + 136 * load<usize>(starts + 4 * i, 4); tile < end; tile += 136) {
      addProduct(x + 32 * i, 1, -1, tile + 8, 8, 32, x + 8 * load<usize>(tile));
    }
    addProduct(x + 32 * i, 0, 1, inverses + 128 * i, 8, 32, x + 32 * i);
  }
  for (let i = panels; i-- > 0;) {
    addProduct(x + 32 * i, 0, 1, inverses + 128 * i, 32, 8, x + 32 * i);
    for (const first = tiles + 136 * load<usize>(starts + 4 * i); tile > first;) {
      tile -= 136;
      addProduct(x + 8 * load<usize>(tile), 1, -1, tile + 8, 32, 8, x + 32 * i);
    }
  }
}
