// The FFT of packs at any length: directly if it is smooth, else as Bluestein's convolution.
import { create, mark, release, reserve } from "../../simd/assembly";
import { convolutionLength, createChirp, createChirpKernel } from "./chirp";
import { gatherRows, paddedPacks, scatterRows } from "./gather";
import { complexSize } from "./interleaved";
import { createLaneFft, isSmooth, LaneFft, laneFftCost, transformLanes } from "./lane-fft";
import { differenceOfProducts, PACK, sumOfProducts, VECTOR } from "./lanes";

/** Nanoseconds per pack for a sweep that multiplies or moves it, on the scale of `laneFftCost`. */
export const SWEEP_COST: f64 = 1;

@unmanaged
export class AnyLaneFft {
  length: usize;
  /** Of `length`, or of the convolution's length. */
  smooth: LaneFft;
  /** 0 if `length` is smooth. */
  chirp: usize;
  kernelSpectrum: usize;
  scratchBytes: f64;
}

export function anyLaneFftCost(length: usize): f64 {
  if (isSmooth(length)) return laneFftCost(length);
  const padded = convolutionLength(length);
  return 2 * laneFftCost(padded) + SWEEP_COST * <f64>(2 * padded + length);
}

export function createAnyLaneFft<T>(length: usize): AnyLaneFft {
  const plan = create<AnyLaneFft>();
  const padded = isSmooth(length) ? length : convolutionLength(length);
  plan.length = length;
  plan.smooth = createLaneFft<T>(padded);
  plan.scratchBytes = (padded === length ? 2 : 3) * paddedPacks(padded);
  if (padded === length) return plan;

  plan.chirp = createChirp<T>(length);
  plan.kernelSpectrum = createChirpKernel<T>(plan.chirp, length, padded);
  const top = mark();
  const packs = reserve(plan.scratchBytes);
  gatherRows<T>(plan.kernelSpectrum, 0, padded, 1, packs, false);
  transformLanes<T>(plan.smooth, packs, PACK, packs, PACK, packs + <usize>paddedPacks(padded));
  scatterRows<T>(packs, plan.kernelSpectrum, 0, padded, 1, false, <T>1);
  release(top);
  return plan;
}

/** Multiplies each pack by one complex factor. An offset of VECTOR exchanges the parts of the input or the output. */
function modulate<T>(from: usize, fromOffset: usize, factors: usize, to: usize, toOffset: usize, count: usize): void {
  for (; count > 0; count--, from += PACK, to += PACK, factors += complexSize<T>()) {
    const a = v128.load(from + fromOffset);
    const b = v128.load(from + (VECTOR - fromOffset));
    const re = v128.load_splat<T>(factors);
    const im = v128.load_splat<T>(factors, sizeof<T>());
    v128.store(to + toOffset, differenceOfProducts<T>(a, re, b, im));
    v128.store(to + (VECTOR - toOffset), sumOfProducts<T>(a, im, b, re));
  }
}

/** The forward transform of consecutive packs. May be in place. */
export function transformAnyLanes<T>(plan: AnyLaneFft, from: usize, to: usize, scratch: usize): void {
  if (plan.chirp === 0) {
    transformLanes<T>(plan.smooth, from, PACK, to, PACK, scratch);
    return;
  }
  const length = plan.length;
  const padded = plan.smooth.length;
  const work = scratch;
  scratch += <usize>paddedPacks(padded);
  modulate<T>(from, 0, plan.chirp, work, 0, length);
  memory.fill(work + length * PACK, 0, (padded - length) * PACK);
  transformLanes<T>(plan.smooth, work, PACK, work, PACK, scratch);
  modulate<T>(work, 0, plan.kernelSpectrum, work, VECTOR, padded);
  transformLanes<T>(plan.smooth, work, PACK, work, PACK, scratch);
  modulate<T>(work, VECTOR, plan.chirp, to, 0, length);
}
