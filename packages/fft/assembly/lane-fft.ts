// A Stockham FFT of packs: each SIMD lane holds a separate sequence, so no butterfly shuffles.
// There is only the forward transform. The inverse is the same with real and imaginary parts exchanged before and after.
import { allocate, create } from "../../simd/assembly";
import { MAX_PLAIN_RADIX, MAX_TWIDDLED_RADIX, plainLoop, twiddledLoop } from "./butterflies.generated";
import { copyPack, PACK } from "./lanes";

/** One pass, which joins `radix` transforms of length `done` into one, `remaining` times over. */
@unmanaged
class Pass {
  radix: usize;
  done: usize;
  remaining: usize;
  plain: u32;
  twiddled: u32;
  /** exp(−2πi leg k / (done radix)) for k from 1 to done − 1, and within that leg from 1 to radix − 1. */
  twiddles: usize;
  next: Pass | null;
}

@unmanaged
export class LaneFft {
  length: usize;
  first: Pass | null;
}

// Nanoseconds per pack for a pass of each radix, or 0 if there is none. Only their ratios matter.
// Measured on Zen 3, but for radix 32, which is an estimate.
const PLAIN_COSTS = memory.data<f32>([
  0, 0, 0.89, 1.01, 0.79, 1.61, 1.5, 2.8, 1.51, 2.18, 2.49, 4.1, 1.69, 5.5, 0, 2.33, 1.81, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
  0, 0, 0, 0, 0, 2.6,
]);
const TWIDDLED_COSTS = memory.data<f32>([
  0, 0, 1.35, 1.64, 1.6, 2.78, 2.35, 3.98, 2.79, 2.94, 2.93, 7.65, 3.52, 9.6, 0, 3.41, 3.12,
]);

/** The cost per pack of the best passes from here on that start with `radix`; infinite if there are none. */
function costFrom(radix: usize, done: usize, left: usize): f64 {
  const plain = <f64>load<f32>(PLAIN_COSTS + 4 * radix);
  if (plain === 0 || left % radix !== 0) return Infinity;
  const twiddled = done === 1 ? plain : <f64>load<f32>(TWIDDLED_COSTS + 4 * radix);
  // One butterfly in `done` has no twiddles.
  const cost = twiddled + (plain - twiddled) / <f64>done;
  // Order hardly matters after the first pass, so only falling radices are searched.
  return cost + leastCost(done * radix, left / radix, done === 1 ? MAX_TWIDDLED_RADIX : radix);
}

function leastCost(done: usize, left: usize, largestRadix: usize): f64 {
  if (left === 1) return 0;
  let least: f64 = Infinity;
  for (let radix = largestRadix; radix >= 2; radix--) least = min(least, costFrom(radix, done, left));
  return least;
}

function bestRadix(done: usize, left: usize): usize {
  let best: usize = 0;
  let least: f64 = Infinity;
  for (let radix = done === 1 ? MAX_PLAIN_RADIX : MAX_TWIDDLED_RADIX; radix >= 2; radix--) {
    const cost = costFrom(radix, done, left);
    if (cost < least) {
      least = cost;
      best = radix;
    }
  }
  return best;
}

/** Whether `length` has no prime factor above 13. */
export function isSmooth(length: usize): bool {
  for (let factor: usize = 2; factor <= 13; factor++) {
    while (length % factor === 0) length /= factor;
  }
  return length === 1;
}

/** About how many nanoseconds `transformLanes` takes in cache, for a smooth length. */
export function laneFftCost(length: usize): f64 {
  return <f64>length * leastCost(1, length, MAX_PLAIN_RADIX);
}

/** Stores cos and sin of 2π · turns at `at`. */
export function storeRotation<T>(at: usize, turns: f64): void {
  const angle = 2 * Math.PI * (turns - Math.round(turns));
  store<T>(at, <T>Math.cos(angle));
  store<T>(at, <T>Math.sin(angle), sizeof<T>());
}

function planPasses<T>(done: usize, left: usize): Pass | null {
  if (left === 1) return null;
  const radix = bestRadix(done, left);
  const pass = create<Pass>();
  pass.radix = radix;
  pass.done = done;
  pass.remaining = left / radix;
  pass.plain = plainLoop<T>(<i32>radix);
  pass.twiddled = twiddledLoop<T>(<i32>radix);
  pass.twiddles = allocate(<f64>((done - 1) * (radix - 1)) * 2 * <f64>sizeof<T>());
  for (let k: usize = 1, at = pass.twiddles; k < done; k++) {
    for (let leg: usize = 1; leg < radix; leg++, at += 2 * sizeof<T>()) {
      storeRotation<T>(at, -(<f64>(leg * k)) / <f64>(done * radix));
    }
  }
  pass.next = planPasses<T>(done * radix, left / radix);
  return pass;
}

/** `length` must have no prime factor above 13. */
export function createLaneFft<T>(length: usize): LaneFft {
  const plan = create<LaneFft>();
  plan.length = length;
  plan.first = planPasses<T>(1, length);
  return plan;
}

function runPass<T>(pass: Pass, from: usize, fromStride: usize, to: usize, toStride: usize): void {
  const done = pass.done;
  const remaining = pass.remaining;
  const fromLeg = remaining * fromStride;
  const fromGroup = pass.radix * fromLeg;
  const toGroup = remaining * toStride;
  const toLeg = done * toGroup;
  const twiddleStep = (pass.radix - 1) * 2 * sizeof<T>();
  call_indirect<void>(pass.plain, from, fromLeg, fromStride, to, toLeg, toStride, remaining);
  from += fromGroup;
  to += toGroup;
  // The longer of the two loops goes inside.
  if (remaining >= 4 || remaining >= done) {
    for (let k: usize = 1, twiddles = pass.twiddles; k < done; k++, twiddles += twiddleStep) {
      call_indirect<void>(pass.twiddled, from, fromLeg, fromStride, to, toLeg, toStride, remaining, twiddles, <usize>0);
      from += fromGroup;
      to += toGroup;
    }
  } else {
    for (let j: usize = 0; j < remaining; j++, from += fromStride, to += toStride) {
      call_indirect<void>(
        pass.twiddled,
        from,
        fromLeg,
        fromGroup,
        to,
        toLeg,
        toGroup,
        done - 1,
        pass.twiddles,
        twiddleStep,
      );
    }
  }
}

/** The bytes of scratch that `transformLanes` needs. */
export function laneFftScratch(plan: LaneFft): usize {
  return 2 * plan.length * PACK;
}

/** Transforms the packs at `from`, `from + fromStride`, … into those at `to`, which may be the same ones. */
export function transformLanes<T>(
  plan: LaneFft,
  from: usize,
  fromStride: usize,
  to: usize,
  toStride: usize,
  scratch: usize,
): void {
  if (plan.length === 1) {
    copyPack(from, to);
    return;
  }
  let spare = scratch + plan.length * PACK;
  let pass = changetype<Pass>(plan.first);
  if (!pass.next && from === to) {
    // A butterfly keeps intermediate values in its outputs, so it cannot work in place.
    for (let i: usize = 0; i < plan.length; i++) inline.always(copyPack(from + i * fromStride, scratch + i * PACK));
    from = scratch;
    fromStride = PACK;
  }
  for (; pass.next; pass = changetype<Pass>(pass.next)) {
    runPass<T>(pass, from, fromStride, scratch, PACK);
    from = scratch;
    fromStride = PACK;
    scratch = spare;
    spare = from;
  }
  runPass<T>(pass, from, fromStride, to, toStride);
}
