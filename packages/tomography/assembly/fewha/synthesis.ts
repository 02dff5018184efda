// From whitened wavelet coefficients to the layers' grids, and back (Yudytskiy et al. 2014, Eq. 12).
import { VECTOR } from "../../../fft/assembly/lanes";
import { waveletAnalysis, waveletScratchBytes, waveletSynthesis } from "../../../priors/assembly/wavelet";
import { create, parallelFor } from "../../../simd/assembly";
import { createPerThread, PerThread } from "../../../toeplitz/assembly/torus";
import { DOUBLE, times } from "../layered/pairs";

@unmanaged
class Square {
  /** In bytes, among the layers and among the coefficients alike. */
  start: usize;
  size: usize;
  /** One for each coefficient. */
  gains: usize;
}

@unmanaged
export class Wavelets {
  count: i32;
  squares: usize;
  filter: usize;
  lift: f64;
  scaled: PerThread;
  scratch: PerThread;
  from: usize;
  to: usize;

  square(index: i32): Square {
    return changetype<Square>(this.squares + <usize>index * offsetof<Square>());
  }
}

/** `squares` is a table of 32-bit integers, with the fields of that class. */
export function createWavelets(count: i32, squares: usize, filter: usize, lift: f64, largestSize: usize): Wavelets {
  const job = create<Wavelets>();
  job.count = count;
  job.squares = squares;
  job.filter = filter;
  job.lift = lift;
  job.scaled = createPerThread(largestSize * largestSize * DOUBLE);
  job.scratch = createPerThread(waveletScratchBytes(largestSize));
  return job;
}

function applyGains(square: Square, from: usize, to: usize): void {
  const gains = square.gains;
  for (let at: usize = 0, end = square.size * square.size * DOUBLE; at < end; at += VECTOR)
    v128.store(to + at, times(v128.load(gains + at), v128.load(from + at)));
}

function expand(job: Wavelets, index: i32, thread: i32): void {
  const square = job.square(index);
  const scaled = job.scaled.of(thread);
  applyGains(square, job.from + square.start, scaled);
  waveletSynthesis(job.filter, square.size, scaled, job.to + square.start, job.scratch.of(thread), job.lift, false);
}

function decompose(job: Wavelets, index: i32, thread: i32): void {
  const square = job.square(index);
  const to = job.to + square.start;
  waveletAnalysis(job.filter, square.size, job.from + square.start, to, job.scratch.of(thread), job.lift, false);
  applyGains(square, to, to);
}

export function expandWavelets(job: Wavelets, coefficients: usize, layers: usize): void {
  job.from = coefficients;
  job.to = layers;
  parallelFor<Wavelets>(expand, job, job.count);
}

export function expandWaveletsAdjoint(job: Wavelets, layers: usize, coefficients: usize): void {
  job.from = layers;
  job.to = coefficients;
  parallelFor<Wavelets>(decompose, job, job.count);
}
