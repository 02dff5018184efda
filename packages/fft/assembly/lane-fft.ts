// A Stockham FFT of packs: each SIMD lane holds a separate sequence, so no butterfly shuffles.
// There is only the forward transform. The inverse is the same with real and imaginary parts exchanged before and after.
import { allocate, create } from "../../simd/assembly";
import { MAX_RADIX, operations, plainLoop, twiddledLoop } from "./butterflies.generated";
import { PACK } from "./lanes";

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

/** What a pass costs per element, in arithmetic instructions: its own, its loads and stores, and its spills. */
function passCost(radix: i32): f64 {
  return <f64>operations(radix) / <f64>radix + 5 + 0.2 * <f64>max(radix - 7, 0);
}

/** The cost per element of the best factorisation into radices up to `largest`; infinite if there is none. */
function bestCost(length: i32, largest: i32): f64 {
  if (length === 1) return 0;
  const radix = bestRadix(length, largest);
  return radix === 0 ? Infinity : passCost(radix) + bestCost(length / radix, radix);
}

/** The largest radix of that factorisation, or 0. */
function bestRadix(length: i32, largest: i32): i32 {
  let best = 0;
  let least: f64 = Infinity;
  for (let radix = largest; radix >= 2; radix--) {
    if (length % radix !== 0 || operations(radix) === 0) continue;
    const cost = passCost(radix) + bestCost(length / radix, radix);
    if (cost < least) {
      least = cost;
      best = radix;
    }
  }
  return best;
}

/** Stores cos and sin of 2π · turns at `at`. */
export function storeRotation<T>(at: usize, turns: f64): void {
  const angle = 2 * Math.PI * (turns - Math.round(turns));
  store<T>(at, <T>Math.cos(angle));
  store<T>(at, <T>Math.sin(angle), sizeof<T>());
}

function planPasses<T>(done: usize, left: usize): Pass | null {
  if (left === 1) return null;
  // The first pass has no twiddles, so the largest radix goes there.
  const radix = <usize>bestRadix(<i32>left, MAX_RADIX);
  const pass = create<Pass>();
  pass.radix = radix;
  pass.done = done;
  pass.remaining = left / radix;
  pass.plain = plainLoop<T>(<i32>radix);
  pass.twiddled = twiddledLoop<T>(<i32>radix);
  pass.twiddles = allocate(<f64>((done - 1) * (radix - 1) * 2 * sizeof<T>()));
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
    memory.copy(to, from, PACK);
    return;
  }
  let spare = scratch + plan.length * PACK;
  let pass = changetype<Pass>(plan.first);
  if (!pass.next && from === to) {
    // A butterfly keeps intermediate values in its outputs, so it cannot work in place.
    for (let i: usize = 0; i < plan.length; i++) memory.copy(scratch + i * PACK, from + i * fromStride, PACK);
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
