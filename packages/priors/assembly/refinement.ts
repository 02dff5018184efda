// The two stages of one scale of the fractal operator (Thiébaut and Tallon 2010, Eq. 23), and their transposes.
// A scale has `cells` squares along a side. Its new points are `right` bytes apart in a row, and `down` in a column.

/** The weights of a point's own value and of its neighbours, as src/fractal/weights.ts lists them. */
@unmanaged
export class Refinement {
  squareOwn: f64;
  square: f64;
  edgeOwn: f64;
  edgeAlong: f64;
  edgeInward: f64;
  diamondOwn: f64;
  diamond: f64;
}

function loadPair(at: usize, step: usize): v128 {
  return v128.load64_lane(at + step, v128.load64_zero(at), 1);
}

function addAt(at: usize, value: f64): void {
  store<f64>(at, load<f64>(at) + value);
}

/** x = own · x + weight · (the four values at ± `a` and ± `b`), for `count` points that are `step` apart. */
function mixLine(at: usize, count: usize, step: usize, a: usize, b: usize, own: f64, weight: f64): void {
  const owns = f64x2.splat(own);
  const weights = f64x2.splat(weight);
  for (; count > 1; count -= 2, at += 2 * step) {
    const first = f64x2.add(loadPair(at - a, step), loadPair(at + a, step));
    const second = f64x2.add(loadPair(at - b, step), loadPair(at + b, step));
    const mixed = f64x2.add(f64x2.mul(owns, loadPair(at, step)), f64x2.mul(weights, f64x2.add(first, second)));
    v128.store64_lane(at, mixed, 0);
    v128.store64_lane(at + step, mixed, 1);
  }
  if (count === 0) return;
  const sum = load<f64>(at - a) + load<f64>(at + a) + (load<f64>(at - b) + load<f64>(at + b));
  store<f64>(at, own * load<f64>(at) + weight * sum);
}

function scaleLine(at: usize, count: usize, step: usize, factor: f64): void {
  for (; count > 0; count--, at += step) store<f64>(at, factor * load<f64>(at));
}

/** Sets the squares' centres from their corners. */
export function fillCentres(w: Refinement, origin: usize, cells: usize, right: usize, down: usize): void {
  for (let row: usize = 0, at = origin + down + right; row < cells; row++, at += 2 * down) {
    mixLine(at, cells, 2 * right, down + right, down - right, w.squareOwn, w.square);
  }
}

function fillEdge(w: Refinement, corner: usize, cells: usize, along: usize, inward: usize): void {
  for (let at = corner + along; cells > 0; cells--, at += 2 * along) {
    const ends = load<f64>(at - along) + load<f64>(at + along);
    store<f64>(at, w.edgeOwn * load<f64>(at) + w.edgeAlong * ends + w.edgeInward * load<f64>(at + inward));
  }
}

type EdgePass = (w: Refinement, corner: usize, cells: usize, along: usize, inward: usize) => void;

/** Goes round the grid, so that each edge starts at another corner. */
function forEachEdge(pass: EdgePass, w: Refinement, origin: usize, cells: usize, right: usize, down: usize): void {
  pass(w, origin, cells, right, down);
  pass(w, origin + 2 * cells * right, cells, down, -right);
  pass(w, origin + 2 * cells * (right + down), cells, -right, -down);
  pass(w, origin + 2 * cells * down, cells, -down, right);
}

/** Sets the middles of the squares' sides from the corners and centres beside them. */
export function fillSides(w: Refinement, origin: usize, cells: usize, right: usize, down: usize): void {
  for (let row: usize = 1; row < 2 * cells; row++) {
    const odd = row & 1;
    mixLine(origin + row * down + (1 + odd) * right, cells - odd, 2 * right, right, down, w.diamondOwn, w.diamond);
  }
  forEachEdge(fillEdge, w, origin, cells, right, down);
}

function gatherCentresOnEdge(w: Refinement, corner: usize, cells: usize, along: usize, inward: usize): void {
  let behind: f64 = 0;
  for (let at = corner; cells > 0; cells--, at += 2 * along) {
    const ahead = load<f64>(at + along + inward);
    addAt(at, w.square * (behind + ahead));
    behind = ahead;
  }
}

/** The transpose of `fillCentres`. Each corner gathers, which stores a quarter as often as if each centre spread. */
export function gatherCentres(w: Refinement, origin: usize, cells: usize, right: usize, down: usize): void {
  forEachEdge(gatherCentresOnEdge, w, origin, cells, right, down);
  for (let row: usize = 1, at = origin + down + right; row <= cells; row++, at += 2 * down) {
    if (row < cells) mixLine(at + down + right, cells - 1, 2 * right, down + right, down - right, 1, w.square);
    scaleLine(at, cells, 2 * right, w.squareOwn);
  }
}

function spreadEdge(w: Refinement, corner: usize, cells: usize, along: usize, inward: usize): void {
  for (let cell: usize = 0, at = corner + along; cell < cells; cell++, at += 2 * along) {
    const value = load<f64>(at);
    if (cell > 0) addAt(at - along, w.diamond * load<f64>(at - along + inward));
    addAt(at - along, w.edgeAlong * value);
    addAt(at + along, w.edgeAlong * value);
    // The centre gathers this point as if it were a diamond's.
    addAt(at + inward, (w.edgeInward - w.diamond) * value);
  }
}

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- AssemblyScript wants a pass's full signature.
function scaleEdge(w: Refinement, corner: usize, cells: usize, along: usize, inward: usize): void {
  scaleLine(corner + along, cells, 2 * along, w.edgeOwn);
}

/** The transpose of `fillSides`. */
export function gatherSides(w: Refinement, origin: usize, cells: usize, right: usize, down: usize): void {
  forEachEdge(spreadEdge, w, origin, cells, right, down);
  for (let row: usize = 1; row <= 2 * cells; row++) {
    const even = ~row & 1;
    const first = origin + row * down + (1 + even) * right;
    if (row < 2 * cells) mixLine(first, cells - even, 2 * right, right, down, 1, w.diamond);
    // The row above has now been read for the last time.
    if (row > 1) scaleLine(first - down, cells - even, 2 * right, w.diamondOwn);
  }
  forEachEdge(scaleEdge, w, origin, cells, right, down);
}
