// Blocked elimination of a front. A column with no stable pivot stays at the head of those that are left, and so is
// tried again with later blocks; what fails to the last is delayed to the parent front.
import { CHOLESKY, Front, LU } from "./front";
import { takePositivePivots, trySymmetricPivot } from "./symmetric-pivots";
import { tryUnsymmetricPivot } from "./unsymmetric-pivots";
import { updateColumns } from "./update";

const WIDEST_BLOCK: i32 = 128;
const NARROWEST_BLOCK: i32 = 8;

/** Goes round the columns before `end` until enough have failed in a row: in the last block, all that are left. */
function takeStablePivots<T>(front: Front, fresh: i32, end: i32): void {
  const patience = end === front.summed ? end : 2 * NARROWEST_BLOCK;
  for (let j = fresh, failures = 0; failures < min(patience, end - front.pivots); j++) {
    if (j >= end || j < front.pivots) j = front.pivots;
    const taken = front.method === LU ? tryUnsymmetricPivot<T>(front, j, end) : trySymmetricPivot<T>(front, j, end);
    failures = taken ? 0 : failures + 1;
  }
}

/** The columns before `end` are up to date before and after. Those before `fresh` have just failed. */
function eliminateBlocks<T>(front: Front, fresh: i32, end: i32, width: i32): void {
  if (width < NARROWEST_BLOCK) {
    if (front.method === CHOLESKY) takePositivePivots<T>(front, end);
    else takeStablePivots<T>(front, fresh, end);
    return;
  }
  for (; fresh < end; fresh += width) {
    const firstPivot = front.pivots;
    const reach = min(fresh + width, end);
    eliminateBlocks<T>(front, fresh, reach, width >> 2);
    updateColumns<T>(front, firstPivot, reach, end);
  }
}

/** Eliminates as many fully summed columns as it can, and leaves their Schur complement in the rest of the front. */
export function eliminate<T>(front: Front): void {
  front.pivots = 0;
  eliminateBlocks<T>(front, 0, front.summed, WIDEST_BLOCK);
  updateColumns<T>(front, 0, front.summed, front.size);
}
