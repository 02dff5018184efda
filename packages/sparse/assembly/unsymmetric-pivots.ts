// Unblocked LU elimination of a front's columns up to `end`, which must be up to date.
import { largestIn, scaleColumn, subtractColumn } from "./columns";
import { entry, Front } from "./front";
import { bytes, get, magnitude, put, real, reciprocal, swap } from "./scalars";

/** No entry of L exceeds the inverse of this. */
const THRESHOLD: f64 = 0.1;

function moveToDiagonal<T>(front: Front, row: i32, column: i32): void {
  const p = front.pivots;
  if (row !== p) {
    swap<i32>(front.rowLabels + bytes<i32>(p), front.rowLabels + bytes<i32>(row));
    for (let k = 0; k < front.size; k++) swap<T>(entry<T>(front, p, k), entry<T>(front, row, k));
  }
  if (column !== p) {
    swap<i32>(front.columnLabels + bytes<i32>(p), front.columnLabels + bytes<i32>(column));
    for (let k = 0; k < front.size; k++) swap<T>(entry<T>(front, k, p), entry<T>(front, k, column));
  }
}

/** Eliminates column j with its largest fully summed entry, if that is stable. */
export function tryUnsymmetricPivot<T>(front: Front, j: i32, end: i32): bool {
  const p = front.pivots;
  const best = largestIn<T>(entry<T>(front, p, j), front.summed - p);
  const rival = largestIn<T>(entry<T>(front, front.summed, j), front.size - front.summed);
  if (!(best > 0 && best >= THRESHOLD * rival)) return false;
  let row = p;
  while (row < front.summed - 1 && magnitude(get<T>(entry<T>(front, row, j))) !== best) row++;
  moveToDiagonal<T>(front, row, j);

  const pivot = get<T>(entry<T>(front, p, p));
  const multipliers = entry<T>(front, p + 1, p);
  const length = front.size - p - 1;
  scaleColumn<T>(multipliers, reciprocal<T>(pivot), length);
  for (let c = p + 1; c < end; c++) {
    inline.always(subtractColumn<T>(entry<T>(front, p + 1, c), multipliers, get<T>(entry<T>(front, p, c)), length));
  }
  put<T>(front.diagonal + bytes<T>(p), pivot);
  put<T>(front.below + bytes<T>(p), real(0));
  front.pivots++;
  return true;
}
