// A cosine or sine transform along the middle axis of a real array of shape (before, length, after): fold, FFT, unfold.
// Each lane holds a separate line, and two consecutive vectors of a folded line are a pack. Strides are in bytes.
import { create } from "../../simd/assembly";
import { AnyLaneFft, transformAnyLanes } from "./any-lane-fft";
import { BatchFft, createColumnFft, createRowFft } from "./batch-fft";
import { groupCount, paddedPacks } from "./gather";
import { laneCount, transposeVectors, VECTOR } from "./lanes";
import { LineFft, lineBytes, transformLine } from "./line-fft";
import { multiplyNumbers, multiplyVectors, SparseRows } from "./sparse-rows";

/** How many groups of lines share each reading of the matrices. Columns also need whole cache lines. */
const ROW_GROUPS: usize = 4;
const COLUMN_GROUPS: usize = 16;

@unmanaged
export class FoldedFft {
  before: usize;
  length: usize;
  after: usize;
  fft: BatchFft;
  forwardFold: SparseRows;
  forwardUnfold: SparseRows;
  inverseFold: SparseRows;
  inverseUnfold: SparseRows;
  /** The most groups at once. Scratch holds a panel of vectors for each, then a run of packs for each. */
  groups: usize;
  scratchBytes: f64;
}

function panelBytes(plan: FoldedFft): usize {
  return <usize>paddedPacks((plan.length + 1) / 2);
}

/** The caller sets the four matrices. */
export function createFoldedFft<T>(before: usize, length: usize, after: usize, fftLength: usize): FoldedFft {
  const plan = create<FoldedFft>();
  plan.before = before;
  plan.length = length;
  plan.after = after;
  plan.fft = after === 1 ? createRowFft<T>(fftLength, before) : createColumnFft<T>(fftLength, 1);
  plan.groups = after === 1 ? min(ROW_GROUPS, groupCount<T>(before)) : min(COLUMN_GROUPS, groupCount<T>(after));
  plan.scratchBytes =
    plan.fft.scratchBytes +
    (plan.fft.oneAtATime
      ? lineBytes<T>(fftLength)
      : <f64>plan.groups * (<f64>panelBytes(plan) + paddedPacks(fftLength)));
  return plan;
}

/** Transforms, in place, sequences of vectors whose starts are `gap` apart. */
function transformGroups<T>(
  plan: FoldedFft,
  data: usize,
  stride: usize,
  gap: usize,
  groups: usize,
  inverse: bool,
  scratch: usize,
): void {
  const run = <usize>paddedPacks(plan.fft.length);
  const runs = scratch + plan.groups * panelBytes(plan);
  const end = runs + groups * run;
  multiplyVectors<T>(inverse ? plan.inverseFold : plan.forwardFold, data, stride, gap, runs, VECTOR, run, groups);
  for (let packs = runs; packs < end; packs += run) {
    transformAnyLanes<T>(changetype<AnyLaneFft>(plan.fft.sideBySide), packs, packs, end);
  }
  multiplyVectors<T>(inverse ? plan.inverseUnfold : plan.forwardUnfold, runs, VECTOR, run, data, stride, gap, groups);
}

/** Copies up to `laneCount` lines, `gap` apart, into the lanes of a panel, or back. Spare lanes become zero. */
function moveLines<T>(
  data: usize,
  stride: usize,
  gap: usize,
  lines: usize,
  length: usize,
  panel: usize,
  back: bool,
): void {
  const lanes = laneCount<T>();
  if (lines === lanes && stride === sizeof<T>()) {
    for (; length >= lanes; length -= lanes, data += VECTOR, panel += lanes * VECTOR) {
      if (back) inline.always(transposeVectors<T>(panel, VECTOR, data, gap));
      else inline.always(transposeVectors<T>(data, gap, panel, VECTOR));
    }
  }
  for (; length > 0; length--, data += stride, panel += VECTOR) {
    if (!back) v128.store(panel, i32x4.splat(0));
    for (let line: usize = 0; line < lines; line++) {
      if (back) store<T>(data + line * gap, load<T>(panel + line * sizeof<T>()));
      else store<T>(panel + line * sizeof<T>(), load<T>(data + line * gap));
    }
  }
}

/** For lines that do not already lie side by side in whole vectors. */
function transformThroughPanels<T>(
  plan: FoldedFft,
  data: usize,
  stride: usize,
  gap: usize,
  lines: usize,
  inverse: bool,
  scratch: usize,
): void {
  const lanes = laneCount<T>();
  const panel = panelBytes(plan);
  for (let first: usize = 0; first < lines; first += plan.groups * lanes) {
    const end = min(first + plan.groups * lanes, lines);
    for (let line = first, at = scratch; line < end; line += lanes, at += panel) {
      moveLines<T>(data + line * gap, stride, gap, min(lanes, end - line), plan.length, at, false);
    }
    transformGroups<T>(plan, scratch, VECTOR, panel, groupCount<T>(end - first), inverse, scratch);
    for (let line = first, at = scratch; line < end; line += lanes, at += panel) {
      moveLines<T>(data + line * gap, stride, gap, min(lanes, end - line), plan.length, at, true);
    }
  }
}

function transformAlone<T>(plan: FoldedFft, fft: LineFft, row: usize, inverse: bool, scratch: usize): void {
  multiplyNumbers<T>(inverse ? plan.inverseFold : plan.forwardFold, row, scratch);
  transformLine<T>(fft, scratch, scratch, false, <T>1, scratch + <usize>lineBytes<T>(fft.length));
  multiplyNumbers<T>(inverse ? plan.inverseUnfold : plan.forwardUnfold, scratch, row);
}

export function transformFolded<T>(plan: FoldedFft, data: usize, inverse: bool, scratch: usize): void {
  const stride = plan.after * sizeof<T>();
  const block = plan.length * stride;
  const alone = plan.fft.oneAtATime;
  if (plan.after === 1 && !alone) {
    transformThroughPanels<T>(plan, data, stride, block, plan.before, inverse, scratch);
    return;
  }
  const whole = plan.after / laneCount<T>();
  for (let left = plan.before; left > 0; left--, data += block) {
    if (alone) {
      transformAlone<T>(plan, alone, data, inverse, scratch);
      continue;
    }
    for (let group: usize = 0; group < whole; group += plan.groups) {
      transformGroups<T>(
        plan,
        data + group * VECTOR,
        stride,
        VECTOR,
        min(plan.groups, whole - group),
        inverse,
        scratch,
      );
    }
    const rest = plan.after % laneCount<T>();
    transformThroughPanels<T>(plan, data + whole * VECTOR, stride, sizeof<T>(), rest, inverse, scratch);
  }
}
