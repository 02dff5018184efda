// Multifrontal L D Lᵀ of K + σ M. Off the negative axis, some rotation of that matrix has a positive definite real
// part, so it needs no pivoting. Every shift then has the same structure, nothing is allocated, and a
// whole factorisation can be one task.
import { List } from "../../linalg/assembly/list";
import { addProduct, addTo, joined, magnitude, reciprocal, times, vectors } from "./lanes";
import { Pencil } from "./records";

/** A pivot below this share of its diagonal entry is mostly rounding error. */
const SMALLEST_PIVOT: f64 = 1e-12;

/** One task's scratch. A front's pivots, and its other rows, are each padded to an even count. */
@unmanaged
export class Front {
  /** Complex, by columns. Only the lower triangle is used. */
  entries: usize;
  /** L and L D as (pairs of rows, pivots, 2), which is the order that products read them in. */
  lower: usize;
  weighted: usize;
  stack: usize;
  /** Each label's row in the front. */
  places: List<i32>;
  childPlaces: List<i32>;
  /** The size of each pivot's entry in K + σ M. */
  diagonal: List<f64>;
}

function even(count: i32): i32 {
  return (count + 1) & ~1;
}

function assemble(pencil: Pencil, front: Front, node: i32, shift: v128, height: i32): void {
  const labels = pencil.labels.from(pencil.labelStarts.get(node));
  const count = pencil.labelStarts.get(node + 1) - pencil.labelStarts.get(node);
  const width = pencil.widths.get(node);
  const entries = front.entries;
  const places = front.places;
  for (let t = 0; t < count; t++) places.set(labels.get(t), t < width ? t : t + (width & 1));
  for (let j = 0; j < height; j++) {
    const end = entries + vectors((j + 1) * height);
    for (let at = entries + vectors(j * height + (j & ~1)); at < end; at += 32) {
      v128.store(at, f64x2(0, 0));
      v128.store(at, f64x2(0, 0), 16);
    }
  }
  for (let j = 0; j < width; j++) {
    const label = labels.get(j);
    const column = entries + vectors(j * height);
    for (let at = pencil.rowStarts.get(label + 1) - 1; at >= pencil.rowStarts.get(label); at--) {
      const row = pencil.columns.get(at);
      if (row < label) break;
      const entry = addProduct(v128.load64_zero(pencil.K.at(at)), shift, v128.load64_splat(pencil.M.at(at)));
      v128.store(column + vectors(places.get(row)), entry);
    }
    front.diagonal.set(j, magnitude(v128.load(column + vectors(j))));
  }
}

function addUpdate(pencil: Pencil, front: Front, child: i32, height: i32): void {
  const first = pencil.labelStarts.get(child) + pencil.widths.get(child);
  const count = pencil.labelStarts.get(child + 1) - first;
  const offsets = front.childPlaces;
  for (let t = 0; t < count; t++) offsets.set(t, <i32>vectors(front.places.get(pencil.labels.get(first + t))));
  const update = front.stack + vectors(pencil.updates.get(child));
  for (let j = 0; j < count; j++) {
    const column = front.entries + <usize>offsets.get(j) * <usize>height;
    let from = update + vectors(j * even(count) + j);
    for (let i = j; i < count; i++, from += 16) addTo(column + <usize>offsets.get(i), v128.load(from));
  }
}

/**
 * Two columns of the front, from `column` down, less the products of the first `depth` pivots, go to `to`. The parts
 * are `panelBytes` apart in `lower` and `weighted`. With T = f64 the imaginary parts are known to be zero.
 */
function updateColumns<T>(
  front: Front,
  height: i32,
  column: i32,
  depth: i32,
  panelBytes: usize,
  to: usize,
  toStride: usize,
): void {
  const stride = vectors(height);
  const weighted = front.weighted + <usize>(column >> 1) * panelBytes;
  const end = weighted + vectors(2 * depth);
  let lower = front.lower + <usize>(column >> 1) * panelBytes;
  let from = front.entries + vectors(column * height + column);
  for (let row = column; row < height; row += 2, lower += panelBytes, from += 32, to += 32) {
    const zero = f64x2(0, 0);
    let straight00 = zero;
    let straight10 = zero;
    let straight01 = zero;
    let straight11 = zero;
    let crossed00 = zero;
    let crossed10 = zero;
    let crossed01 = zero;
    let crossed11 = zero;
    let l = lower;
    let w = weighted;
    do {
      const top = v128.load(l);
      const bottom = v128.load(l, 16);
      let part = v128.load64_splat(w);
      straight00 = addProduct(straight00, top, part);
      straight10 = addProduct(straight10, bottom, part);
      part = v128.load64_splat(w, 16);
      straight01 = addProduct(straight01, top, part);
      straight11 = addProduct(straight11, bottom, part);
      if (isVector<T>()) {
        part = v128.load64_splat(w, 8);
        crossed00 = addProduct(crossed00, top, part);
        crossed10 = addProduct(crossed10, bottom, part);
        part = v128.load64_splat(w, 24);
        crossed01 = addProduct(crossed01, top, part);
        crossed11 = addProduct(crossed11, bottom, part);
      }
      l += 32;
      w += 32;
    } while (w !== end);
    if (isVector<T>()) {
      straight00 = joined(straight00, crossed00);
      straight10 = joined(straight10, crossed10);
      straight01 = joined(straight01, crossed01);
      straight11 = joined(straight11, crossed11);
    }
    v128.store(to, f64x2.sub(v128.load(from), straight00));
    v128.store(to, f64x2.sub(v128.load(from, 16), straight10), 16);
    v128.store(to + toStride, f64x2.sub(v128.load(from + stride), straight01));
    v128.store(to + toStride, f64x2.sub(v128.load(from + stride, 16), straight11), 16);
  }
}

function storePair<T>(to: usize, first: v128, second: v128): usize {
  if (isVector<T>()) {
    v128.store(to, first);
    v128.store(to, second, 16);
  } else v128.store(to, v128.shuffle<f64>(first, second, 0, 2));
  return to + 2 * sizeof<T>();
}

/** Eliminates pivot j and the next, and writes their panel at `to`. Returns its end, or 0 if a pivot is too small. */
function eliminatePair<T>(front: Front, width: i32, count: i32, height: i32, j: i32, to: usize): usize {
  const panelBytes = vectors(2 * even(width));
  const left = front.entries + vectors(j * height);
  const right = left + vectors(height);
  if (j > 0) updateColumns<T>(front, height, j, j, panelBytes, left + vectors(j), vectors(height));
  const pivot = v128.load(left + vectors(j));
  if (!(magnitude(pivot) > SMALLEST_PIVOT * front.diagonal.get(j))) return 0;
  const firstInverse = reciprocal<T>(pivot);
  const coupling = v128.load(left + vectors(j + 1));
  const between = times<T>(coupling, firstInverse);
  let secondInverse = f64x2(0, 0);
  if (j + 1 < width) {
    const second = f64x2.sub(v128.load(right + vectors(j + 1)), times<T>(between, coupling));
    if (!(magnitude(second) > SMALLEST_PIVOT * front.diagonal.get(j + 1))) return 0;
    secondInverse = reciprocal<T>(second);
  }
  to = storePair<T>(storePair<T>(to, firstInverse, secondInverse), between, between);
  const paddingRow = width & 1 ? width : -1;
  const endRow = count + (width & 1);
  for (let i = j + 2; i < height; i++) {
    const first = v128.load(left + vectors(i));
    const second = f64x2.sub(v128.load(right + vectors(i)), times<T>(between, first));
    const firstLower = times<T>(firstInverse, first);
    const secondLower = times<T>(secondInverse, second);
    const at = <usize>(i >> 1) * panelBytes + vectors(2 * j + (i & 1));
    v128.store(front.weighted + at, first);
    v128.store(front.weighted + at, second, 32);
    v128.store(front.lower + at, firstLower);
    v128.store(front.lower + at, secondLower, 32);
    if (i !== paddingRow && i < endRow) to = storePair<T>(to, firstLower, secondLower);
  }
  return to;
}

/** Writes the panels of K + σ M at `to`, as T: f64 or complex. Returns false if it is singular to working precision. */
export function factorize<T>(pencil: Pencil, front: Front, shift: v128, to: usize): bool {
  for (let node = 0; node < pencil.nodeCount; node++) {
    const count = pencil.labelStarts.get(node + 1) - pencil.labelStarts.get(node);
    const width = pencil.widths.get(node);
    const rest = even(count - width);
    const height = even(width) + rest;
    assemble(pencil, front, node, shift, height);
    for (let child = pencil.firstChildren.get(node); child >= 0; child = pencil.siblings.get(child)) {
      addUpdate(pencil, front, child, height);
    }
    for (let j = 0; j < width; j += 2) {
      to = eliminatePair<T>(front, width, count, height, j, to);
      if (to === 0) return false;
    }
    const update = front.stack + vectors(pencil.updates.get(node));
    const panelBytes = vectors(2 * even(width));
    for (let j = 0; j < rest; j += 2) {
      updateColumns<T>(
        front,
        height,
        even(width) + j,
        width,
        panelBytes,
        update + vectors(j * rest + j),
        vectors(rest),
      );
    }
  }
  return true;
}
