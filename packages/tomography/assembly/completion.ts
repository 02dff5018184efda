// One frame of data completion, in units of each sensor's noise.
//
// On the torus the smoother H = Σ (Σ + I)⁻¹ is a convolution. B is the inverse noise covariance where there are
// slopes, with the removed modes projected out, and zero elsewhere. Conjugate gradients, preconditioned with H, solve
//     (H⁻¹ − I + B) u = B s.
// H⁻¹ is never applied: on z = H r it gives r. Between frames r holds (I − H⁻¹) u, the residual without the data.
// The convolution gives t = (I − H) r, since r − z would cancel in float32 where the signal is strong.
// A step's scalar products all come from one pass over z. β is the flexible one, −z·q / p·q: at low noise, the
// shorter forms lose conjugacy to float32 rounding and diverge.
import { PACK } from "../../fft/assembly/lanes";
import { allocate, create, parallelFor } from "../../simd/assembly";
import { createPerThread, PerThread, Spectrum, Torus, transformLines } from "../../toeplitz/assembly/torus";
import { multiplyHermitian } from "./hermitian";
import { advance, measure, smoothedOf, start, Step } from "./passes";
import { project, Projection } from "./projection";
import { readSlopes } from "./read-slopes";
import { fitModes } from "./sensor";
import { clearTile, restoreField, Tile, transformField } from "./tile";

/** What `solve` returns; src/completion/kernels.ts has the same list. */
enum Outcome {
  Converged,
  OutOfIterations,
  Breakdown,
  NoSignal,
  SlopeTooLarge,
}

/** Below this relative residual, float32 squares would soon underflow. */
const NEGLIGIBLE: f64 = 1e-10;

@unmanaged
export class Completion {
  torus: Torus;
  spectrum: Spectrum;
  /** I − H. */
  symbol: usize;
  projection: Projection;
  /** Pointers to the tiles, sensor by sensor. */
  tiles: usize;
  tileCount: i32;
  /** Two scratch fields for each thread, and one field of zeros. */
  fields: PerThread;
  zeros: usize;
  saved: PerThread;
  tolerance: f64;
  /** Three float64s: the iterations, relative residual and dropped slopes of the latest frame. */
  report: usize;

  // The arguments of the pass under way.
  frame: usize;
  isSingle: bool;
  isPacked: bool;
  step: Step;

  tile(index: i32): Tile {
    return load<Tile>(this.tiles + <usize>index * sizeof<usize>());
  }
}

export function createCompletion(
  projection: Projection,
  symbol: usize,
  tiles: usize,
  tolerance: f64,
  report: usize,
): Completion {
  const job = create<Completion>();
  job.torus = projection.torus;
  job.spectrum = projection.data;
  job.projection = projection;
  job.symbol = symbol;
  job.tiles = tiles;
  job.tileCount = <i32>((job.spectrum.channels / 2) * job.torus.strips);
  job.fields = createPerThread(4 * job.torus.spectralStripBytes);
  job.zeros = allocate(<f64>(2 * job.torus.stripBytes));
  job.step = create<Step>();
  job.saved = createPerThread(job.spectrum.channels * PACK);
  job.tolerance = tolerance;
  job.report = report;
  return job;
}

/** Forgets the earlier frames. */
export function reset(job: Completion): void {
  for (let index = 0; index < job.tileCount; index++) {
    const tile = job.tile(index);
    clearTile(tile);
    tile.sensor.misfit.combine(0, 1, tile.sensor.slopes);
  }
}

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- AssemblyScript wants a task's full signature.
function readTask(job: Completion, index: i32, thread: i32): void {
  if (job.isSingle) readSlopes<f32>(job.tile(index), job.frame, job.isPacked);
  else readSlopes<f64>(job.tile(index), job.frame, job.isPacked);
}

export function startTask(job: Completion, index: i32, thread: i32): void {
  const tile = job.tile(index);
  start(tile, job.zeros, job.fields.of(thread));
  transformField(tile, tile.r, job.torus, job.spectrum, thread);
}

function smoothTask(job: Completion, group: i32, thread: i32): void {
  const torus = job.torus;
  const channels = job.spectrum.channels;
  const lines = job.spectrum.line(group, 0);
  const stride = job.spectrum.channelStride;
  const symbol = job.symbol + <usize>group * torus.columns * ((channels * channels) / 2) * PACK;
  transformLines<f32>(torus, lines, stride, channels, thread);
  multiplyHermitian(symbol, torus.columns, lines, channels, stride, job.saved.of(thread));
  transformLines<f32>(torus, lines, stride, channels, thread);
}

function measureTask(job: Completion, index: i32, thread: i32): void {
  const tile = job.tile(index);
  const smoothed = smoothedOf(tile, job.step);
  restoreField(tile, smoothed, job.torus, job.spectrum, thread);
  measure(tile, smoothed);
}

function advanceTask(job: Completion, index: i32, thread: i32): void {
  const tile = job.tile(index);
  const work = job.fields.of(thread);
  transformField(tile, advance(tile, job.step, work, work + tile.bytes), job.torus, job.spectrum, thread);
}

// Sums go tile by tile in a fixed order, so that threads do not change them.
export function sumOfFirsts(job: Completion): f64 {
  let sum: f64 = 0;
  for (let index = 0; index < job.tileCount; index++) sum += job.tile(index).first;
  return sum;
}

export function sumOfSeconds(job: Completion): f64 {
  let sum: f64 = 0;
  for (let index = 0; index < job.tileCount; index++) sum += job.tile(index).second;
  return sum;
}

function sumOfThirds(job: Completion): f64 {
  let sum: f64 = 0;
  for (let index = 0; index < job.tileCount; index++) sum += job.tile(index).third;
  return sum;
}

/** Fits each sensor's modes to s and to s − u, once its tiles are read. Returns false if a slope is too large. */
export function fitSensors(job: Completion): bool {
  let dropped = 0;
  for (let index = 0; index < job.tileCount; index++) {
    const tile = job.tile(index);
    const sensor = tile.sensor;
    if (tile.isTooLarge) return false;
    dropped += tile.dropped;
    const keep: f64 = tile.strip === 0 ? 0 : 1;
    if (tile.strip === 0) sensor.gram.clear();
    sensor.gram.add(tile.gram);
    sensor.slopes.combine(keep, 1, tile.slopeSums);
    sensor.misfit.combine(keep, 1, tile.sums);
    if (tile.strip + 1 < job.torus.strips) continue;
    fitModes(sensor, sensor.slopes);
    fitModes(sensor, sensor.misfit);
  }
  store<f64>(job.report, <f64>dropped, 16);
  return true;
}

/** Applies H to the residual, and fits each sensor's modes to z. Returns z·(H⁻¹ − I + B) z; r·z is in the `first`s. */
export function smooth(job: Completion): f64 {
  parallelFor<Completion>(smoothTask, job, <i32>job.torus.groups);
  parallelFor<Completion>(measureTask, job, job.tileCount);
  let curvature: f64 = 0;
  for (let index = 0; index < job.tileCount; index++) {
    const tile = job.tile(index);
    curvature += tile.second;
    tile.sensor.smoothed.combine(tile.strip === 0 ? 0 : 1, 1, tile.sums);
    if (tile.strip + 1 === job.torus.strips) curvature -= fitModes(tile.sensor, tile.sensor.smoothed);
  }
  return curvature;
}

export function takeStep(job: Completion, alpha: f64, beta: f64, isLast: bool): void {
  const step = job.step;
  step.owed = step.isFirst ? 0 : step.alpha;
  step.alpha = alpha;
  step.beta = beta;
  step.isLast = isLast;
  for (let index = 0; index < job.tileCount; index += <i32>job.torus.strips) {
    const sensor = job.tile(index).sensor;
    sensor.direction.combine(beta, 1, sensor.smoothed);
    sensor.misfit.combine(1, -alpha, sensor.direction);
  }
  parallelFor<Completion>(advanceTask, job, job.tileCount);
  step.isFirst = false;
}

/** Iterates from the residual that `startTask` left, and leaves the completed data's strips transformed. */
export function iterate(job: Completion, signal: f64, limit: i32, enough: f64): Outcome {
  let residual = sqrt(sumOfFirsts(job) / signal);
  let iterations = 0;
  let isStuck = false;
  while (iterations < limit && residual > enough) {
    const lastCurvature = sumOfSeconds(job);
    const curvature = smooth(job);
    const fit = sumOfFirsts(job);
    const overlap = sumOfThirds(job);
    const beta = iterations === 0 ? 0 : -overlap / lastCurvature;
    const alpha = fit / (curvature + beta * overlap);
    isStuck = !(fit > 0 && alpha > 0 && isFinite(alpha));
    if (isStuck) break;
    takeStep(job, alpha, beta, ++iterations === limit);
    residual = sqrt(sumOfFirsts(job) / signal);
  }
  if (iterations < limit) takeStep(job, 0, 0, true);
  store<f64>(job.report, <f64>iterations);
  store<f64>(job.report, residual, 8);
  if (residual <= job.tolerance) return Outcome.Converged;
  return isStuck || !(residual > NEGLIGIBLE) ? Outcome.Breakdown : Outcome.OutOfIterations;
}

/** Takes in the slopes at `frame`, and tells whether they are within reason. */
export function readFrame(job: Completion, frame: usize, isSingle: bool, isPacked: bool): bool {
  job.frame = frame;
  job.isSingle = isSingle;
  job.isPacked = isPacked;
  job.step.isFirst = true;
  parallelFor<Completion>(readTask, job, job.tileCount);
  return fitSensors(job);
}

/** Takes the slopes at `frame` to the projection's wavefronts, in `limit` iterations or, unless `isFixed`, fewer. */
export function solve(
  job: Completion,
  frame: usize,
  isSingle: bool,
  isPacked: bool,
  limit: i32,
  isFixed: bool,
): Outcome {
  if (!readFrame(job, frame, isSingle, isPacked)) return Outcome.SlopeTooLarge;
  parallelFor<Completion>(startTask, job, job.tileCount);
  const signal = sumOfSeconds(job);
  if (signal === 0) {
    // An empty step keeps the warm start for the next frame.
    takeStep(job, 0, 0, true);
    return Outcome.NoSignal;
  }
  // ‖B s‖ is the residual of a cold start. After a glitch or an unrelated frame, that is the better one.
  if (!(sumOfFirsts(job) <= signal)) {
    reset(job);
    parallelFor<Completion>(startTask, job, job.tileCount);
  }
  const outcome = iterate(job, signal, limit, isFixed ? NEGLIGIBLE : max(job.tolerance, NEGLIGIBLE));
  project(job.projection);
  return outcome;
}
