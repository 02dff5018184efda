// One pass of a separable filter, in float64. Its output is transposed, so that a second pass does the other axis.

/** Writes two rows' values at two neighbouring columns, as two columns' values at two neighbouring rows. */
function put(at: usize, step: usize, upper: v128, lower: v128, isPair: bool, adds: bool): void {
  let left = v128.shuffle<f64>(upper, lower, 0, 2);
  let right = v128.shuffle<f64>(upper, lower, 1, 3);
  if (adds) {
    left = f64x2.add(left, v128.load(at));
    right = f64x2.add(right, v128.load(at + step));
  }
  if (isPair) {
    v128.store(at, left);
    v128.store(at + step, right);
  } else {
    v128.store64_lane(at, left, 0);
    v128.store64_lane(at + step, right, 0);
  }
}

/**
 * out = (B input)ᵀ, or adds that. B has `rows` rows, and `band` holds for each two of them their first column, their
 * count of taps and then the taps in pairs. It works on 8 of the input's `columns` at a time, so it reads up to 7
 * values past the input and writes up to 7 rows past the output.
 */
export function filterRows(band: usize, rows: usize, input: usize, columns: usize, out: usize, adds: bool): void {
  const inputStep = columns << 3;
  const outStep = rows << 3;
  for (let row: usize = 0; row < rows; row += 2) {
    const first = input + <usize>load<f64>(band) * inputStep;
    const taps = band + 16;
    band = taps + ((<usize>load<f64>(band, 8)) << 4);
    const isPair = row + 1 < rows;
    for (let column: usize = 0; column < columns; column += 8) {
      let a0 = f64x2.splat(0);
      let a1 = a0;
      let a2 = a0;
      let a3 = a0;
      let b0 = a0;
      let b1 = a0;
      let b2 = a0;
      let b3 = a0;
      for (let tap = taps, from = first + (column << 3); tap < band; tap += 16, from += inputStep) {
        const a = v128.load64_splat(tap);
        const b = v128.load64_splat(tap, 8);
        let x = v128.load(from);
        a0 = f64x2.add(a0, f64x2.mul(a, x));
        b0 = f64x2.add(b0, f64x2.mul(b, x));
        x = v128.load(from, 16);
        a1 = f64x2.add(a1, f64x2.mul(a, x));
        b1 = f64x2.add(b1, f64x2.mul(b, x));
        x = v128.load(from, 32);
        a2 = f64x2.add(a2, f64x2.mul(a, x));
        b2 = f64x2.add(b2, f64x2.mul(b, x));
        x = v128.load(from, 48);
        a3 = f64x2.add(a3, f64x2.mul(a, x));
        b3 = f64x2.add(b3, f64x2.mul(b, x));
      }
      const to = out + column * outStep + (row << 3);
      inline.always(put(to, outStep, a0, b0, isPair, adds));
      inline.always(put(to + 2 * outStep, outStep, a1, b1, isPair, adds));
      inline.always(put(to + 4 * outStep, outStep, a2, b2, isPair, adds));
      inline.always(put(to + 6 * outStep, outStep, a3, b3, isPair, adds));
    }
  }
}

/**
 * Adds a packed list to the points of a grid that it holds, or those points to the list. `runs` holds the place in the
 * grid and the length of each of `count` stretches.
 */
export function addRuns(runs: usize, count: usize, list: usize, grid: usize, toGrid: bool): void {
  for (const last = runs + (count << 4); runs < last; runs += 16) {
    const place = grid + ((<usize>load<f64>(runs)) << 3);
    const bytes = (<usize>load<f64>(runs, 8)) << 3;
    const from = toGrid ? list : place;
    const to = toGrid ? place : list;
    let at: usize = 0;
    for (; at + 8 < bytes; at += 16) v128.store(to + at, f64x2.add(v128.load(to + at), v128.load(from + at)));
    if (at < bytes) store<f64>(to + at, load<f64>(to + at) + load<f64>(from + at));
    list += bytes;
  }
}
