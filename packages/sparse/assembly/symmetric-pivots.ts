// Unblocked symmetric elimination of a front's columns up to `end`, which must be up to date.
import { largestIn, scaleColumn, subtractColumn } from "./columns";
import { entry, Front, mirror } from "./front";
import { bytes, get, magnitude, put, real, reciprocal, swap, times } from "./scalars";

/** No entry of L exceeds the inverse of this (Duff and Reid, 1983). */
const THRESHOLD: f64 = 0.02;

/** Drops the imaginary part that rounding leaves on a Hermitian diagonal. */
function diagonalEntry<T>(front: Front, index: i32): v128 {
  const address = entry<T>(front, index, index);
  return front.hermitian ? get<f64>(address) : get<T>(address);
}

function eliminateSingle<T>(front: Front, end: i32): void {
  const p = front.pivots++;
  const pivot = diagonalEntry<T>(front, p);
  const inverse = reciprocal<T>(pivot);
  const size = front.size;
  for (let c = p + 1; c < end; c++) {
    const source = entry<T>(front, c, p);
    const factor = times<T>(inverse, mirror<T>(front, get<T>(source)));
    inline.always(subtractColumn<T>(entry<T>(front, c, c), source, factor, size - c));
  }
  inline.always(scaleColumn<T>(entry<T>(front, p + 1, p), inverse, size - p - 1));
  put<T>(front.diagonal + bytes<T>(p), pivot);
  put<T>(front.below + bytes<T>(p), real(0));
}

/** a b − c d. */
function cross<T>(a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.sub(times<T>(a, b), times<T>(c, d));
}

function eliminatePair<T>(front: Front, end: i32): void {
  const p = front.pivots;
  const a = diagonalEntry<T>(front, p);
  const b = get<T>(entry<T>(front, p + 1, p));
  const c = diagonalEntry<T>(front, p + 1);
  const above = mirror<T>(front, b);
  const inverse = reciprocal<T>(cross<T>(a, c, b, above));
  for (let j = p + 2; j < end; j++) {
    const first = entry<T>(front, j, p);
    const second = first + front.stride;
    const x = mirror<T>(front, get<T>(first));
    const y = mirror<T>(front, get<T>(second));
    subtractColumn<T>(entry<T>(front, j, j), first, times<T>(inverse, cross<T>(c, x, above, y)), front.size - j);
    subtractColumn<T>(entry<T>(front, j, j), second, times<T>(inverse, cross<T>(a, y, b, x)), front.size - j);
  }
  for (let i = p + 2; i < front.size; i++) {
    const first = entry<T>(front, i, p);
    const x = get<T>(first);
    const y = get<T>(first + front.stride);
    put<T>(first, times<T>(inverse, inline.always(cross<T>(x, c, y, b))));
    put<T>(first + front.stride, times<T>(inverse, inline.always(cross<T>(y, a, x, above))));
  }
  put<T>(entry<T>(front, p + 1, p), real(0));
  put<T>(front.diagonal + bytes<T>(p), a);
  put<T>(front.diagonal + bytes<T>(p + 1), c);
  put<T>(front.below + bytes<T>(p), b);
  put<T>(front.below + bytes<T>(p + 1), real(0));
  front.pivots += 2;
}

/** Exchanges rows and columns i ≤ j within the lower triangle. */
function exchange<T>(front: Front, i: i32, j: i32): void {
  if (i === j) return;
  swap<i32>(front.rowLabels + bytes<i32>(i), front.rowLabels + bytes<i32>(j));
  swap<T>(entry<T>(front, i, i), entry<T>(front, j, j));
  for (let k = 0; k < i; k++) swap<T>(entry<T>(front, i, k), entry<T>(front, j, k));
  for (let k = i + 1; k < j; k++) {
    const held = get<T>(entry<T>(front, k, i));
    put<T>(entry<T>(front, k, i), mirror<T>(front, get<T>(entry<T>(front, j, k))));
    put<T>(entry<T>(front, j, k), mirror<T>(front, held));
  }
  put<T>(entry<T>(front, j, i), mirror<T>(front, get<T>(entry<T>(front, j, i))));
  for (let k = j + 1; k < front.size; k++) swap<T>(entry<T>(front, k, i), entry<T>(front, k, j));
}

function lowerEntry<T>(front: Front, i: i32, j: i32): v128 {
  return get<T>(entry<T>(front, max(i, j), min(i, j)));
}

/** The largest entry that is left in column j, other than in rows j and `skipped`. */
function largestBeside<T>(front: Front, j: i32, skipped: i32): f64 {
  const rest = max(j, skipped) + 1;
  let largest = largestIn<T>(entry<T>(front, rest, j), front.size - rest);
  for (let i = front.pivots; i < rest; i++) {
    const size = inline.always(magnitude(lowerEntry<T>(front, i, j)));
    if (size > largest && i !== j && i !== skipped) largest = size;
  }
  return largest;
}

function isStablePair<T>(front: Front, i: i32, j: i32): bool {
  const a = diagonalEntry<T>(front, i);
  const b = lowerEntry<T>(front, i, j);
  const c = diagonalEntry<T>(front, j);
  const determinant = magnitude(cross<T>(a, c, b, mirror<T>(front, b)));
  // Cancellation would leave it few correct digits.
  if (!(determinant > 0.25 * magnitude(b) * magnitude(b))) return false;
  const besideI = THRESHOLD * largestBeside<T>(front, i, j);
  const besideJ = THRESHOLD * largestBeside<T>(front, j, i);
  return (
    magnitude(c) * besideI + magnitude(b) * besideJ <= determinant &&
    magnitude(b) * besideI + magnitude(a) * besideJ <= determinant
  );
}

/** Eliminates column j, alone or with its largest neighbour before `end`, if that is stable. */
export function trySymmetricPivot<T>(front: Front, j: i32, end: i32): bool {
  const own = magnitude(diagonalEntry<T>(front, j));
  if (own > 0 && own >= THRESHOLD * largestBeside<T>(front, j, j)) {
    exchange<T>(front, front.pivots, j);
    eliminateSingle<T>(front, end);
    return true;
  }
  let partner = j;
  let strongest: f64 = 0;
  for (let i = front.pivots; i < end; i++) {
    const strength = magnitude(lowerEntry<T>(front, i, j));
    if (i !== j && strength > strongest) {
      partner = i;
      strongest = strength;
    }
  }
  if (partner === j || !isStablePair<T>(front, partner, j)) return false;
  exchange<T>(front, front.pivots, min(partner, j));
  exchange<T>(front, front.pivots + 1, max(partner, j));
  eliminatePair<T>(front, end);
  return true;
}

/** Eliminates columns in order, for as long as their pivots are positive. */
export function takePositivePivots<T>(front: Front, end: i32): void {
  while (front.pivots < end && load<f64>(entry<T>(front, front.pivots, front.pivots)) > 0) {
    eliminateSingle<T>(front, end);
  }
}
