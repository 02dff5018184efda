// One sequence of any length: in four steps if it factors well, else as Bluestein's convolution of two such transforms.
import { create, mark, release, reserve } from "../../simd/assembly";
import { SWEEP_COST } from "./any-lane-fft";
import { convolutionLength, createChirp, createChirpKernel } from "./chirp";
import { bestHeight, createFourStepFft, fourStepCost, FourStepFft, transformFourStep } from "./four-step";
import { groupCount } from "./gather";
import { complexSize, multiplyEach } from "./interleaved";
import { isSmooth } from "./lane-fft";

@unmanaged
export class LineFft {
  length: usize;
  /** `length`, or the convolution's length. */
  padded: usize;
  fourStep: FourStepFft;
  chirp: usize;
  kernelSpectrum: usize;
  scratchBytes: f64;
}

function directCost<T>(length: usize): f64 {
  const height = bestHeight<T>(length);
  return fourStepCost<T>(height, length / height);
}

function convolutionCost<T>(length: usize): f64 {
  if (isSmooth(length)) return Infinity;
  const padded = convolutionLength(length);
  return 2 * directCost<T>(padded) + SWEEP_COST * <f64>groupCount<T>(2 * padded + length);
}

export function lineFftCost<T>(length: usize): f64 {
  return min(directCost<T>(length), convolutionCost<T>(length));
}

/** Room for `count` complex numbers, in whole cache lines. */
export function lineBytes<T>(count: usize): f64 {
  return <f64>((count + 7) & ~7) * <f64>complexSize<T>();
}

export function createLineFft<T>(length: usize): LineFft {
  const plan = create<LineFft>();
  const padded = convolutionCost<T>(length) < directCost<T>(length) ? convolutionLength(length) : length;
  plan.length = length;
  plan.padded = padded;
  plan.fourStep = createFourStepFft<T>(padded);
  plan.scratchBytes = plan.fourStep.scratchBytes;
  if (padded === length) return plan;

  plan.scratchBytes += lineBytes<T>(padded);
  plan.chirp = createChirp<T>(length);
  plan.kernelSpectrum = createChirpKernel<T>(plan.chirp, length, padded);
  const top = mark();
  transformFourStep<T>(
    plan.fourStep,
    plan.kernelSpectrum,
    plan.kernelSpectrum,
    false,
    <T>1,
    reserve(plan.fourStep.scratchBytes),
  );
  release(top);
  return plan;
}

/** Transforms consecutive complex numbers. `from` and `to` may overlap. */
export function transformLine<T>(plan: LineFft, from: usize, to: usize, inverse: bool, scale: T, scratch: usize): void {
  const length = plan.length;
  const padded = plan.padded;
  if (padded === length) {
    transformFourStep<T>(plan.fourStep, from, to, inverse, scale, scratch);
    return;
  }
  const work = scratch;
  scratch += <usize>lineBytes<T>(padded);
  // The inverse has the conjugate chirp. The kernel is even, so its spectrum is conjugated with it.
  multiplyEach<T>(from, plan.chirp, work, length, inverse);
  memory.fill(work + length * complexSize<T>(), 0, (padded - length) * complexSize<T>());
  transformFourStep<T>(plan.fourStep, work, work, false, <T>1, scratch);
  multiplyEach<T>(work, plan.kernelSpectrum, work, padded, inverse);
  transformFourStep<T>(plan.fourStep, work, work, true, scale, scratch);
  multiplyEach<T>(work, plan.chirp, to, length, inverse);
}
