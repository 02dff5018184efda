// A front's rows are, in order: those its children delayed, its own pivots, and the rest. So every child's rows keep
// their order in it, and a lower triangle lands in a lower triangle.
import { clearColumn } from "./columns";
import { entry, Front, LU, mirror, PADDING } from "./front";
import { Job, Outcome, outcomeOf } from "./job";
import { bytes, get, integerAt, put, setInteger } from "./scalars";

/** Adds the entries of A whose row or column is the pivot at `position`, and that no earlier pivot took. */
function addOriginalEntries<T>(job: Job, front: Front, label: i32, position: i32): void {
  const isLu = front.method === LU;
  const row = integerAt(job.rowOrder, label);
  const rowScale = load<f64>(job.rowScales + bytes<f64>(row));
  for (let at = integerAt(job.rowStarts, row), end = integerAt(job.rowStarts, row + 1); at < end; at++) {
    const j = integerAt(job.columnIndices, at);
    const other = integerAt(job.columnRanks, j);
    if (other < label) continue;
    const halfScaled = f64x2.mul(get<T>(job.rowValues + bytes<T>(at)), f64x2.splat(rowScale));
    const value = f64x2.mul(halfScaled, v128.load64_splat(job.columnScales + bytes<f64>(j)));
    const place = integerAt(front.positions, other);
    if (isLu) put<T>(entry<T>(front, position, place), value);
    else put<T>(entry<T>(front, place, position), mirror<T>(front, value));
  }
  if (!isLu) return;
  const column = integerAt(job.columnOrder, label);
  const columnScale = load<f64>(job.columnScales + bytes<f64>(column));
  for (let at = integerAt(job.columnStarts, column), end = integerAt(job.columnStarts, column + 1); at < end; at++) {
    const i = integerAt(job.rowIndices, at);
    const other = integerAt(job.rowRanks, i);
    if (other <= label) continue;
    const halfScaled = f64x2.mul(get<T>(job.columnValues + bytes<T>(at)), f64x2.splat(columnScale));
    const value = f64x2.mul(halfScaled, v128.load64_splat(job.rowScales + bytes<f64>(i)));
    put<T>(entry<T>(front, integerAt(front.positions, other), position), value);
  }
}

/** Adds a child's Schur complement, whose delayed rows go to those from `firstDelayed` on. */
function addComplement<T>(front: Front, child: Outcome, firstDelayed: i32): void {
  const size = child.size - child.pivots;
  const offsets = front.offsets;
  for (let i = 0; i < size; i++) {
    const label = integerAt(child.rowLabels, child.pivots + i);
    let position = firstDelayed + i;
    if (i < child.delayed) {
      setInteger(front.rowLabels, position, label);
      setInteger(front.columnLabels, position, integerAt(child.columnLabels, child.pivots + i));
    } else {
      position = integerAt(front.positions, label);
    }
    setInteger(offsets, i, <i32>bytes<T>(position));
  }
  const end = offsets + bytes<i32>(size);
  let from = child.complement;
  for (let j = offsets; j < end; j += 4) {
    const column = front.data + (load<usize>(j) / sizeof<T>()) * front.stride;
    for (let i = front.method === LU ? offsets : j; i < end; i += 4, from += sizeof<T>()) {
      const to = column + load<usize>(i);
      if (isVector<T>()) v128.store(to, f64x2.add(v128.load(to), v128.load(from)));
      else store<f64>(to, load<f64>(to) + load<f64>(from));
    }
  }
}

/** Builds a node's front, and pops its children from the stack. Returns false if it does not fit. */
export function assembleFront<T>(job: Job, front: Front, node: i32): bool {
  const firstChild = integerAt(job.firstChildren, node);
  let delayed = 0;
  for (let child = firstChild; child >= 0; child = integerAt(job.siblings, child)) {
    delayed += outcomeOf(job, child).delayed;
  }
  const start = integerAt(job.labelStarts, node);
  const size = delayed + integerAt(job.labelStarts, node + 1) - start;
  if (size > front.capacity) return false;
  front.size = size;
  front.summed = delayed + integerAt(job.widths, node);
  front.stride = bytes<T>(size + PADDING);
  for (let i = delayed; i < size; i++) {
    const label = integerAt(job.labels, start + i - delayed);
    setInteger(front.rowLabels, i, label);
    setInteger(front.columnLabels, i, label);
    setInteger(front.positions, label, i);
  }
  for (let j = 0; j < size; j++) {
    const first = front.method === LU ? 0 : j;
    inline.always(clearColumn<T>(entry<T>(front, first, j), size + PADDING - first));
  }
  for (let i = delayed; i < front.summed; i++) addOriginalEntries<T>(job, front, integerAt(front.rowLabels, i), i);
  for (let child = firstChild, placed = 0; child >= 0; child = integerAt(job.siblings, child)) {
    const outcome = outcomeOf(job, child);
    addComplement<T>(front, outcome, placed);
    placed += outcome.delayed;
    if (outcome.complement >= front.stackBottom) front.stackTop = min(front.stackTop, outcome.complement);
  }
  return true;
}
