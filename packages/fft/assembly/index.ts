// What JavaScript calls; src/simd/kernels.ts describes each.
import { create } from "../../simd/assembly";
import { Axis, createAxis, transformAlong } from "./axis";
import { FilterBank, filterBankScratch, FilterPair, runFilterBank } from "./filter-bank";
import { createFoldedFft, FoldedFft, transformFolded } from "./folded-fft";
import { allFinite, multiplyEach } from "./interleaved";
import { SparseRows } from "./sparse-rows";

export * from "../../simd/assembly/exports";

/** One of its plans is set. */
@unmanaged
class Step {
  fourier: Axis | null;
  folded: FoldedFft | null;
  filterBank: FilterBank | null;
  scratchBytes: f64;
}

export function planFourier(
  single: bool,
  real: bool,
  before: usize,
  length: usize,
  after: usize,
  forwardScale: f64,
  inverseScale: f64,
): Step {
  const axis = single ? createAxis<f32>(real, before, length, after) : createAxis<f64>(real, before, length, after);
  axis.forwardScale = forwardScale;
  axis.inverseScale = inverseScale;
  const step = create<Step>();
  step.fourier = axis;
  step.scratchBytes = axis.scratchBytes;
  return step;
}

export function sparseRows(count: usize, terms: usize, indices: usize, weights: usize): SparseRows {
  const matrix = create<SparseRows>();
  matrix.count = count;
  matrix.terms = terms;
  matrix.indices = indices;
  matrix.weights = weights;
  return matrix;
}

export function planFolded(
  single: bool,
  before: usize,
  length: usize,
  after: usize,
  forwardFold: SparseRows,
  forwardUnfold: SparseRows,
  inverseFold: SparseRows,
  inverseUnfold: SparseRows,
): Step {
  const fftLength = forwardFold.count / 2;
  const plan = single
    ? createFoldedFft<f32>(before, length, after, fftLength)
    : createFoldedFft<f64>(before, length, after, fftLength);
  plan.forwardFold = forwardFold;
  plan.forwardUnfold = forwardUnfold;
  plan.inverseFold = inverseFold;
  plan.inverseUnfold = inverseUnfold;
  const step = create<Step>();
  step.folded = plan;
  step.scratchBytes = plan.scratchBytes;
  return step;
}

export function filterPair(reads: usize, taps: usize, writes: usize): FilterPair {
  const pair = create<FilterPair>();
  pair.reads = reads;
  pair.taps = taps;
  pair.writes = writes;
  return pair;
}

export function planFilterBank(
  lines: usize,
  starts: usize,
  length: usize,
  tapCount: usize,
  analysis: FilterPair,
  synthesis: FilterPair,
): Step {
  const bank = create<FilterBank>();
  bank.lines = lines;
  bank.starts = starts;
  bank.length = length;
  bank.tapCount = tapCount;
  bank.analysis = analysis;
  bank.synthesis = synthesis;
  const step = create<Step>();
  step.filterBank = bank;
  step.scratchBytes = filterBankScratch(bank);
  return step;
}

export function scratchBytes(step: Step): f64 {
  return step.scratchBytes;
}

function run<T>(step: Step, inverse: bool, data: usize, scratch: usize): void {
  const fourier = step.fourier;
  const folded = step.folded;
  if (fourier) transformAlong<T>(fourier, inverse, data, scratch);
  else if (folded) transformFolded<T>(folded, data, inverse, scratch);
  else runFilterBank<T>(changetype<FilterBank>(step.filterBank), data, inverse, scratch);
}

export function runStep(single: bool, step: Step, inverse: bool, data: usize, scratch: usize): void {
  if (single) run<f32>(step, inverse, data, scratch);
  else run<f64>(step, inverse, data, scratch);
}

export function multiplyInPlace(single: bool, data: usize, factors: usize, count: usize, conjugate: bool): void {
  if (single) multiplyEach<f32>(data, factors, data, count, conjugate);
  else multiplyEach<f64>(data, factors, data, count, conjugate);
}

export function isAllFinite(single: bool, data: usize, count: usize): bool {
  return single ? allFinite<f32>(data, count) : allFinite<f64>(data, count);
}
