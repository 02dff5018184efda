// One sequence as a matrix, so that it fills the lanes and each part fits in cache (Bailey 1990):
// transform the columns, multiply by twiddles, transpose, and transform the columns again.
import { allocate, create } from "../../simd/assembly";
import { AnyLaneFft, anyLaneFftCost, createAnyLaneFft, SWEEP_COST, transformAnyLanes } from "./any-lane-fft";
import { gatherColumns, groupCount, paddedPacks, scatterColumns, STRIP_PACKS, stripWidth } from "./gather";
import { complexSize } from "./interleaved";
import { storeRotation } from "./lane-fft";
import {
  differenceOfProducts,
  laneCount,
  PACK,
  storeTransposed2,
  storeTransposed4,
  sumOfProducts,
  VECTOR,
} from "./lanes";

@unmanaged
export class FourStepFft {
  /** Its length is the matrix's height. */
  first: AnyLaneFft;
  /** Its length is the matrix's width. */
  second: AnyLaneFft;
  /** Packs of exp(−2πi row column / length): for each group of columns, every row, padded to whole squares. */
  twiddles: usize;
  scratchBytes: f64;
}

/** The cost of transforming `count` sequences side by side, with the moves in and out. */
export function groupedCost<T>(length: usize, count: usize): f64 {
  // Each doubling of the length beyond the first-level cache slows every pass.
  const slowdown = 1 + 0.15 * max(0, Math.log2(<f64>length / 512));
  return <f64>groupCount<T>(count) * (slowdown * anyLaneFftCost(length) + 2 * SWEEP_COST * <f64>length + CALL_COST);
}

/** Nanoseconds to start on a group. */
const CALL_COST: f64 = 15;

export function fourStepCost<T>(height: usize, width: usize): f64 {
  return groupedCost<T>(height, width) + groupedCost<T>(width, height);
}

/** The height of the cheapest matrix with `length` elements. */
export function bestHeight<T>(length: usize): usize {
  let best: usize = 1;
  let least: f64 = Infinity;
  for (let height: usize = 1; height * height <= length; height++) {
    if (length % height !== 0) continue;
    const cost = fourStepCost<T>(height, length / height);
    if (cost < least) {
      least = cost;
      best = height;
    }
  }
  return best;
}

export function createFourStepFft<T>(length: usize): FourStepFft {
  const lanes = laneCount<T>();
  const height = bestHeight<T>(length);
  const width = length / height;
  const plan = create<FourStepFft>();
  plan.first = createAnyLaneFft<T>(height);
  plan.second = width === height ? plan.first : createAnyLaneFft<T>(width);
  // The transposed matrix, a strip, and the lanes' own.
  plan.scratchBytes =
    <f64>(groupCount<T>(height) + STRIP_PACKS + 1) * paddedPacks(width) +
    max(plan.first.scratchBytes, plan.second.scratchBytes);

  const paddedHeight = groupCount<T>(height) * lanes;
  plan.twiddles = allocate(<f64>groupCount<T>(width) * <f64>paddedHeight * <f64>PACK);
  const rotation = memory.data(16, 16);
  for (let column: usize = 0; column < width; column++) {
    let at = plan.twiddles + (column / lanes) * paddedHeight * PACK + (column % lanes) * sizeof<T>();
    for (let row: usize = 0; row < height; row++, at += PACK) {
      storeRotation<T>(rotation, -(<f64>(row * column)) / <f64>length);
      store<T>(at, load<T>(rotation));
      store<T>(at, load<T>(rotation, sizeof<T>()), VECTOR);
    }
  }
  return plan;
}

function realPart<T>(x: usize, w: usize): v128 {
  return differenceOfProducts<T>(v128.load(x), v128.load(w), v128.load(x, VECTOR), v128.load(w, VECTOR));
}

function imaginaryPart<T>(x: usize, w: usize): v128 {
  return sumOfProducts<T>(v128.load(x), v128.load(w, VECTOR), v128.load(x, VECTOR), v128.load(w));
}

/** Multiplies squares of packs by their twiddles, and stores them transposed, `toStep` apart. */
function twiddleAndTranspose<T>(from: usize, twiddles: usize, to: usize, toStep: usize, squares: usize): void {
  const step = laneCount<T>() * PACK;
  for (; squares > 0; squares--, from += step, twiddles += step, to += toStep) {
    const re0 = inline.always(realPart<T>(from, twiddles));
    const im0 = inline.always(imaginaryPart<T>(from, twiddles));
    const re1 = inline.always(realPart<T>(from + PACK, twiddles + PACK));
    const im1 = inline.always(imaginaryPart<T>(from + PACK, twiddles + PACK));
    if (sizeof<T>() === 8) {
      inline.always(storeTransposed2(re0, re1, to, PACK));
      inline.always(storeTransposed2(im0, im1, to + VECTOR, PACK));
    } else {
      const re2 = inline.always(realPart<T>(from + 2 * PACK, twiddles + 2 * PACK));
      const im2 = inline.always(imaginaryPart<T>(from + 2 * PACK, twiddles + 2 * PACK));
      const re3 = inline.always(realPart<T>(from + 3 * PACK, twiddles + 3 * PACK));
      const im3 = inline.always(imaginaryPart<T>(from + 3 * PACK, twiddles + 3 * PACK));
      inline.always(storeTransposed4(re0, re1, re2, re3, to, PACK));
      inline.always(storeTransposed4(im0, im1, im2, im3, to + VECTOR, PACK));
    }
  }
}

/** Transforms consecutive complex numbers. All are read before any is written, so `from` and `to` may overlap. */
export function transformFourStep<T>(
  plan: FourStepFft,
  from: usize,
  to: usize,
  inverse: bool,
  scale: T,
  scratch: usize,
): void {
  const lanes = laneCount<T>();
  const size = complexSize<T>();
  const height = plan.first.length;
  const width = plan.second.length;
  const squares = groupCount<T>(height);
  // The width is the longer side, so this holds a run of either length.
  const run = <usize>paddedPacks(width);
  const transposed = scratch;
  const strip = transposed + squares * run;
  const spare = strip + STRIP_PACKS * run;
  scratch = spare + run;

  for (let first: usize = 0; first < width; first += stripWidth<T>()) {
    const columns = min(stripWidth<T>(), width - first);
    gatherColumns<T>(from + first * size, width * size, height, columns, strip, run, inverse);
    for (let column = first, packs = strip; column < first + columns; column += lanes, packs += run) {
      transformAnyLanes<T>(plan.first, packs, spare, scratch);
      twiddleAndTranspose<T>(spare, plan.twiddles + column * squares * PACK, transposed + column * PACK, run, squares);
    }
  }
  for (let first: usize = 0; first < height; first += stripWidth<T>()) {
    const rows = min(stripWidth<T>(), height - first);
    for (let group: usize = 0; group < groupCount<T>(rows); group++) {
      transformAnyLanes<T>(plan.second, transposed + (first / lanes + group) * run, strip + group * run, scratch);
    }
    scatterColumns<T>(strip, run, to + first * size, height * size, width, rows, inverse, scale);
  }
}
