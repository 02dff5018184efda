// The innermost kernel of every blocked algorithm: a tile of four rows by two vectors, summed in registers.
// V8 issues all of a basic block's loads before its arithmetic, so a larger tile or a plainly unrolled loop spills.
// The step is written out three times with an exit after each: that keeps the blocks small, and shares the loop's jump
// and interrupt check among three steps, which is over a tenth faster.

export const TILE_ROWS: i32 = 4;
export const TILE_ROW_BYTES: usize = 32;

export function tileColumns<T>(): i32 {
  return <i32>(TILE_ROW_BYTES / sizeof<T>());
}

function addProduct<T>(sums: v128, x: v128, y: v128): v128 {
  return v128.add<T>(sums, v128.mul<T>(x, y));
}

/** c = alpha · sums + beta · c on the first `count` lanes. With beta zero, c is not read. */
function updateLanes<T>(c: usize, count: i32, sums: v128, alpha: T, beta: T): void {
  for (let lane = 0; lane < count; lane++, c += sizeof<T>()) {
    const value: T = alpha * v128.extract_lane<T>(sums, 0);
    store<T>(c, beta === 0 ? value : value + beta * load<T>(c));
    sums = sizeof<T>() === 8 ? v128.shuffle<f64>(sums, sums, 1, 0) : v128.shuffle<f32>(sums, sums, 1, 2, 3, 0);
  }
}

function updateShortRow<T>(c: usize, columns: i32, left: v128, right: v128, alpha: T, beta: T): void {
  const lanes = tileColumns<T>() / 2;
  updateLanes<T>(c, min(columns, lanes), left, alpha, beta);
  updateLanes<T>(c + 16, columns - lanes, right, alpha, beta);
}

function updateRow<T>(c: usize, columns: i32, left: v128, right: v128, alpha: T, beta: T): void {
  if (columns < tileColumns<T>()) {
    updateShortRow<T>(c, columns, left, right, alpha, beta);
    return;
  }
  left = v128.mul<T>(left, v128.splat<T>(alpha));
  right = v128.mul<T>(right, v128.splat<T>(alpha));
  if (beta !== 0) {
    left = v128.add<T>(left, v128.mul<T>(v128.load(c), v128.splat<T>(beta)));
    right = v128.add<T>(right, v128.mul<T>(v128.load(c, 16), v128.splat<T>(beta)));
  }
  v128.store(c, left);
  v128.store(c, right, 16);
}

/**
 * c = alpha · a bᵀ + beta · c, for panels a and b from `packPanel` of a `depth` of at least 1.
 * `rows` and `columns` are how much of C lies from c onwards; at most a tile of it is written.
 */
export function multiplyTile<T>(
  a: usize,
  b: usize,
  depth: i32,
  c: usize,
  rowStride: usize,
  rows: i32,
  columns: i32,
  alpha: T,
  beta: T,
): void {
  const zero = v128.splat<T>(0);
  let left0 = zero;
  let left1 = zero;
  let left2 = zero;
  let left3 = zero;
  let right0 = zero;
  let right1 = zero;
  let right2 = zero;
  let right3 = zero;
  const end = b + <usize>depth * TILE_ROW_BYTES;
  do {
    let left = v128.load(b);
    let right = v128.load(b, 16);
    let entry = v128.load_splat<T>(a);
    left0 = addProduct<T>(left0, entry, left);
    right0 = addProduct<T>(right0, entry, right);
    entry = v128.load_splat<T>(a, sizeof<T>());
    left1 = addProduct<T>(left1, entry, left);
    right1 = addProduct<T>(right1, entry, right);
    entry = v128.load_splat<T>(a, 2 * sizeof<T>());
    left2 = addProduct<T>(left2, entry, left);
    right2 = addProduct<T>(right2, entry, right);
    entry = v128.load_splat<T>(a, 3 * sizeof<T>());
    left3 = addProduct<T>(left3, entry, left);
    right3 = addProduct<T>(right3, entry, right);
    a += 4 * sizeof<T>();
    b += TILE_ROW_BYTES;
    if (b === end) break;

    left = v128.load(b);
    right = v128.load(b, 16);
    entry = v128.load_splat<T>(a);
    left0 = addProduct<T>(left0, entry, left);
    right0 = addProduct<T>(right0, entry, right);
    entry = v128.load_splat<T>(a, sizeof<T>());
    left1 = addProduct<T>(left1, entry, left);
    right1 = addProduct<T>(right1, entry, right);
    entry = v128.load_splat<T>(a, 2 * sizeof<T>());
    left2 = addProduct<T>(left2, entry, left);
    right2 = addProduct<T>(right2, entry, right);
    entry = v128.load_splat<T>(a, 3 * sizeof<T>());
    left3 = addProduct<T>(left3, entry, left);
    right3 = addProduct<T>(right3, entry, right);
    a += 4 * sizeof<T>();
    b += TILE_ROW_BYTES;
    if (b === end) break;

    left = v128.load(b);
    right = v128.load(b, 16);
    entry = v128.load_splat<T>(a);
    left0 = addProduct<T>(left0, entry, left);
    right0 = addProduct<T>(right0, entry, right);
    entry = v128.load_splat<T>(a, sizeof<T>());
    left1 = addProduct<T>(left1, entry, left);
    right1 = addProduct<T>(right1, entry, right);
    entry = v128.load_splat<T>(a, 2 * sizeof<T>());
    left2 = addProduct<T>(left2, entry, left);
    right2 = addProduct<T>(right2, entry, right);
    entry = v128.load_splat<T>(a, 3 * sizeof<T>());
    left3 = addProduct<T>(left3, entry, left);
    right3 = addProduct<T>(right3, entry, right);
    a += 4 * sizeof<T>();
    b += TILE_ROW_BYTES;
  } while (b !== end);
  inline.always(updateRow<T>(c, columns, left0, right0, alpha, beta));
  if (rows > 1) inline.always(updateRow<T>(c + rowStride, columns, left1, right1, alpha, beta));
  if (rows > 2) inline.always(updateRow<T>(c + 2 * rowStride, columns, left2, right2, alpha, beta));
  if (rows > 3) inline.always(updateRow<T>(c + 3 * rowStride, columns, left3, right3, alpha, beta));
}
