// One frame of the distributed Kalman filter (Massioni, Gilles and Ellerbroek 2015, Eq. 18), in units of each sensor's
// noise: x ← x + L e, then the wavefronts, then x ← a Ω x.
//
// The gain L is that of a torus with slopes everywhere. The paper makes the innovation e zero where there are none.
// Here ../completion.ts fills those in, starting from the predicted slopes C x, with the smoother of the innovation's
// covariance. Converged, that gives the exact update for the pupil, its noise and its removed modes.
import { PACK, VECTOR } from "../../../fft/assembly/lanes";
import { create, parallelFor } from "../../../simd/assembly";
import {
  createPerThread,
  createSpectrum,
  inverseStrip,
  PerThread,
  Spectrum,
  transformLines,
} from "../../../toeplitz/assembly/torus";
import { Completion, iterate, readFrame, reset, startTask, sumOfFirsts, sumOfSeconds } from "../completion";
import { finishProjection, viewPlanes } from "../projection";
import { restoreField } from "../tile";
import { splat } from "../vectors";
import { correct, gainBytes } from "./gain";
import { applyTerms, Lines } from "./terms";

/** What `stepKalman` returns; src/kalman/kernels.ts has the same list. */
enum Outcome {
  Updated,
  Restarted,
  Coasted,
  SlopeTooLarge,
}

/** A state that predicts the slopes this many times worse, in energy, than none would is the trace of a glitch. */
const MOST_MISFIT: f64 = 4;

/** A state smaller than this is dropped, before a long coast takes it to subnormal numbers, which are slow. */
const NEGLIGIBLE: f64 = 1e-25;

@unmanaged
export class Kalman {
  completion: Completion;
  /** For each group: the lines of the state, then those of the slopes that it predicts. */
  kept: Spectrum;
  states: usize;
  scratch: PerThread;
  lines: Lines;
  gain: usize;
  /** Terms from the state to the planes, which are the first lines of scratch; and on to the next frame. */
  toPlanes: usize;
  advance: usize;
  slopeCount: f64;
  hasData: bool;
}

export function createKalman(
  completion: Completion,
  states: usize,
  scratchLines: usize,
  gain: usize,
  toPlanes: usize,
  advance: usize,
  slopeCount: f64,
): Kalman {
  const filter = create<Kalman>();
  const torus = completion.torus;
  filter.completion = completion;
  filter.kept = createSpectrum(torus, states + completion.spectrum.channels, torus.columns);
  filter.states = states;
  filter.scratch = createPerThread(scratchLines * filter.kept.channelStride);
  filter.lines = create<Lines>();
  filter.lines.keptCount = filter.kept.channels;
  filter.lines.stride = filter.kept.channelStride;
  filter.lines.columns = torus.columns;
  filter.gain = gain;
  filter.toPlanes = toPlanes;
  filter.advance = advance;
  filter.slopeCount = slopeCount;
  return filter;
}

export function resetKalman(filter: Kalman): void {
  memory.fill(filter.kept.start, 0, filter.completion.torus.groups * filter.kept.groupStride);
  reset(filter.completion);
}

/** x += L (d − C x) on one group, where d is the completed slopes. The state carries the inverse transforms' factor. */
function update(filter: Kalman, group: usize, thread: i32): void {
  const torus = filter.completion.torus;
  const data = filter.completion.spectrum;
  const stride = data.channelStride;
  const unscale = splat(<f64>(torus.rows * torus.columns) / 2);
  transformLines<f32>(torus, data.line(group, 0), stride, data.channels, thread);
  const bytes = gainBytes(filter.states, data.channels);
  const work = filter.completion.saved.of(thread);
  let gain = filter.gain + group * torus.columns * bytes;
  for (let at: usize = 0; at < torus.columns * PACK; at += PACK, gain += bytes) {
    const state = filter.kept.line(group, 0) + at;
    correct(gain, data.line(group, 0) + at, state, filter.states, data.channels, stride, unscale, work);
  }
}

function dropNegligible(filter: Kalman, group: usize): void {
  const least = splat(NEGLIGIBLE);
  for (let at = filter.kept.line(group, 0), end = filter.kept.line(group, filter.states); at < end; at += VECTOR) {
    const value = v128.load(at);
    v128.store(at, v128.and(value, f32x4.gt(f32x4.abs(value), least)));
  }
}

function filterTask(filter: Kalman, group: i32, thread: i32): void {
  const job = filter.completion;
  const data = job.spectrum;
  const stride = data.channelStride;
  const kept = filter.kept.line(group, 0);
  const scratch = filter.scratch.of(thread);
  if (filter.hasData) update(filter, group, thread);
  else dropNegligible(filter, group);
  applyTerms(filter.toPlanes, filter.lines, group, kept, scratch);
  viewPlanes(job.projection, group, scratch, thread);
  applyTerms(filter.advance, filter.lines, group, kept, scratch);
  memory.copy(data.line(group, 0), filter.kept.line(group, filter.states), data.channels * stride);
  transformLines<f32>(job.torus, data.line(group, 0), stride, data.channels, thread);
}

/** Puts the slopes that the last frame predicted where the completion starts from, and reads this frame's. */
function predictTask(job: Completion, index: i32, thread: i32): void {
  const tile = job.tile(index);
  restoreField(tile, tile.u, job.torus, job.spectrum, thread);
  memory.fill(tile.r, 0, tile.bytes);
}

/** Completes the innovation. The report's residual is relative to the slopes, as the other methods' is. */
function complete(filter: Kalman, iterations: i32): Outcome {
  const job = filter.completion;
  parallelFor<Completion>(startTask, job, job.tileCount);
  // The noise adds about one for each slope.
  const signal = sumOfSeconds(job) + filter.slopeCount;
  const isLost = !(sumOfFirsts(job) <= MOST_MISFIT * signal);
  if (isLost) {
    resetKalman(filter);
    parallelFor<Completion>(startTask, job, job.tileCount);
  }
  // With no iteration, only a limit that is not reached leads to the last step.
  iterate(job, signal, max(iterations, 1), iterations > 0 ? 1e-10 : Infinity);
  return isLost ? Outcome.Restarted : Outcome.Updated;
}

/** Takes the slopes at `frame` to the projection's wavefronts. A slope that is too large leaves the state as it was. */
export function stepKalman(filter: Kalman, frame: usize, isSingle: bool, isPacked: bool, iterations: i32): Outcome {
  const job = filter.completion;
  if (!readFrame(job, frame, isSingle, isPacked)) return Outcome.SlopeTooLarge;
  filter.hasData = load<f64>(job.report, 16) < filter.slopeCount;
  const outcome = filter.hasData ? complete(filter, iterations) : Outcome.Coasted;
  parallelFor<Kalman>(filterTask, filter, <i32>job.torus.groups);
  parallelFor<Completion>(predictTask, job, job.tileCount);
  finishProjection(job.projection);
  return outcome;
}

/** Writes to `field`, as rows x columns, the first line of scratch that these terms make of the state. */
export function viewKalman(filter: Kalman, terms: usize, spectrum: Spectrum, field: usize): void {
  const torus = filter.completion.torus;
  const scratch = filter.scratch.of(0);
  for (let group: usize = 0; group < torus.groups; group++) {
    applyTerms(terms, filter.lines, group, filter.kept.line(group, 0), scratch);
    transformLines<f32>(torus, scratch, 0, 1, 0);
    memory.copy(spectrum.line(group, 0), scratch, torus.columns * PACK);
  }
  for (let strip: usize = 0; strip < torus.strips; strip++) {
    inverseStrip<f32>(torus, spectrum, 0, strip, field + strip * VECTOR, torus.strips * VECTOR, 0);
  }
}

/** Where a group's line of one state is. */
export function kalmanLine(filter: Kalman, group: usize, state: usize): usize {
  return filter.kept.line(group, state);
}
