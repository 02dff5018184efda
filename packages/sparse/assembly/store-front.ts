// Moves an eliminated front's parts to where they are kept.
import { copyColumn } from "./columns";
import { entry, Front, LU } from "./front";
import { Job, Outcome, STACK_FULL, takeFromPool } from "./job";
import { bytes, get, integerAt, put, reciprocal, setInteger, times } from "./scalars";
import { PANEL_WIDTH } from "./sweeps";

/** Writes the pivots' columns as panels. With the two steps exchanged, it writes their rows. */
function storePanels<T>(front: Front, to: usize, down: usize, across: usize): void {
  for (let first = 0; first < front.pivots; first += PANEL_WIDTH) {
    const width = min(PANEL_WIDTH, front.pivots - first);
    let row = front.data + <usize>first * (down + across) + down;
    let i = 1;
    const height = front.size - first;
    for (const end = width === PANEL_WIDTH ? width : height; i < end; i++, row += down) {
      for (let j = 0; j < min(i, width); j++, to += sizeof<T>()) store<T>(to, load<T>(row + <usize>j * across));
    }
    for (; i < height; i++, row += down, to += bytes<T>(PANEL_WIDTH)) {
      store<T>(to, load<T>(row));
      store<T>(to, load<T>(row + across), sizeof<T>());
      store<T>(to, load<T>(row + 2 * across), 2 * sizeof<T>());
      store<T>(to, load<T>(row + 3 * across), 3 * sizeof<T>());
    }
  }
}

/** Turns D U into U, and spoils the front's copy of D. */
function dividePivotRows<T>(front: Front): void {
  const inverses = front.diagonal;
  for (let p = 0; p < front.pivots; p++) put<T>(inverses + bytes<T>(p), reciprocal<T>(get<T>(inverses + bytes<T>(p))));
  for (let j = 1; j < front.size; j++) {
    const column = entry<T>(front, 0, j);
    for (let at: usize = 0, end = bytes<T>(min(j, front.pivots)); at < end; at += sizeof<T>()) {
      put<T>(column + at, inline.always(times<T>(get<T>(column + at), get<T>(inverses + at))));
    }
  }
}

/** `outgrown` says that delayed pivots made the front larger than its place. Returns false if there is no room. */
export function storeFactor<T>(job: Job, front: Front, outcome: Outcome, outgrown: bool): bool {
  const size = front.size;
  const pivots = front.pivots;
  const isLu = front.method === LU;
  if (outgrown) {
    const valueBytes = bytes<T>(pivots * size - (pivots * (pivots + 1)) / 2);
    const sideBytes = valueBytes + bytes<i32>((size + 3) & ~3);
    outcome.lower = takeFromPool(job, isLu ? 2 * sideBytes : sideBytes);
    if (outcome.lower === 0) return false;
    outcome.upper = isLu ? outcome.lower + sideBytes : outcome.lower;
    outcome.rowLabels = outcome.lower + valueBytes;
    outcome.columnLabels = outcome.upper + valueBytes;
  }
  for (let i = 0; i < size; i++) setInteger(outcome.rowLabels, i, integerAt(front.rowLabels, i));
  for (let p = 0; p < pivots; p++) {
    const place = bytes<T>(integerAt(front.rowLabels, p));
    store<T>(job.diagonal + place, load<T>(front.diagonal + bytes<T>(p)));
    store<T>(job.below + place, load<T>(front.below + bytes<T>(p)));
  }
  storePanels<T>(front, outcome.lower, sizeof<T>(), front.stride);
  if (isLu) {
    for (let i = 0; i < size; i++) setInteger(outcome.columnLabels, i, integerAt(front.columnLabels, i));
    dividePivotRows<T>(front);
    storePanels<T>(front, outcome.upper, front.stride, sizeof<T>());
  }
  outcome.size = size;
  outcome.pivots = pivots;
  outcome.delayed = front.summed - pivots;
  return true;
}

/** Pushes the Schur complement on the thread's stack, or puts it in the pool if another thread will need it. */
export function storeComplement<T>(job: Job, front: Front, outcome: Outcome, shared: bool): void {
  const size = front.size - front.pivots;
  const length = bytes<T>(front.method === LU ? size * size : (size * (size + 1)) / 2);
  let to = front.stackTop;
  if (shared) {
    to = takeFromPool(job, length);
    if (to === 0) return;
  } else if (length > front.stackEnd - to) {
    job.status = STACK_FULL;
    return;
  } else {
    front.stackTop += length;
  }
  outcome.complement = to;
  for (let j = front.pivots; j < front.size; j++) {
    const first = front.method === LU ? front.pivots : j;
    const height = front.size - first;
    inline.always(copyColumn<T>(to, entry<T>(front, first, j), height));
    to += bytes<T>(height);
  }
}
