// From layers to the planes of beams, and back (Ono et al. 2018, Eq. 1). A beam meets a layer in a scaled and shifted
// copy of its own grid, so interpolation goes along y and then along x. Rows hold an even number of values.
import { VECTOR } from "../../../fft/assembly/lanes";
import { allocate, create, parallelFor } from "../../../simd/assembly";
import { createPerThread, PerThread } from "../../../toeplitz/assembly/torus";
import { addMultiple, DOUBLE, plus, times } from "./pairs";

/** Zeros on each side of a line of scratch, for taps that fall off a plane. */
const MARGIN: usize = 4 * DOUBLE;

/** A row-major part of a vector. */
@unmanaged
export class Patch {
  start: usize;
  rowBytes: usize;
  rows: usize;
}

export function patchAt(table: usize, index: i32): Patch {
  return changetype<Patch>(table + <usize>index * offsetof<Patch>());
}

/** For each column and each row of a beam's plane, the first of its taps on a layer, and their weights. */
@unmanaged
class Crossing {
  xFirsts: usize;
  xWeights: usize;
  yFirsts: usize;
  yWeights: usize;
  /** Whether the two grids have one pitch, so that all points have the same weights. */
  isShift: bool;
}

@unmanaged
export class Propagation {
  layerCount: i32;
  beamCount: i32;
  /** 2 or 4, along each axis. */
  taps: usize;
  /** The layers' and then the beams'. */
  patches: usize;
  /** Beam by beam. */
  crossings: usize;
  lines: PerThread;
  zeros: usize;
  layers: usize;
  planes: usize;

  patch(index: i32): Patch {
    return patchAt(this.patches, index);
  }

  crossing(beam: i32, layer: i32): Crossing {
    return changetype<Crossing>(this.crossings + <usize>(beam * this.layerCount + layer) * 5 * sizeof<u32>());
  }
}

/** `patches` and `crossings` are tables of 32-bit integers, with the fields of those classes. */
export function createPropagation(
  layerCount: i32,
  beamCount: i32,
  taps: usize,
  patches: usize,
  crossings: usize,
  longestRowBytes: usize,
): Propagation {
  const job = create<Propagation>();
  job.layerCount = layerCount;
  job.beamCount = beamCount;
  job.taps = taps;
  job.patches = patches;
  job.crossings = crossings;
  job.lines = createPerThread(longestRowBytes + 3 * MARGIN);
  job.zeros = allocate(<f64>(longestRowBytes + MARGIN));
  return job;
}

/** Sets `to`, or adds to it, the weighted sum of 2 or 4 lines. The last two arguments must be constants. */
function blend(
  to: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  weights: usize,
  bytes: usize,
  taps: usize,
  adds: bool,
): void {
  const first = v128.load64_splat(weights);
  const second = v128.load64_splat(weights, DOUBLE);
  const third = taps === 4 ? v128.load64_splat(weights, 2 * DOUBLE) : first;
  const fourth = taps === 4 ? v128.load64_splat(weights, 3 * DOUBLE) : first;
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    let sum = plus(times(first, v128.load(a + at)), times(second, v128.load(b + at)));
    if (taps === 4) sum = plus(sum, plus(times(third, v128.load(c + at)), times(fourth, v128.load(d + at))));
    v128.store(to + at, adds ? plus(sum, v128.load(to + at)) : sum);
  }
}

function setBlend(to: usize, a: usize, b: usize, c: usize, d: usize, weights: usize, bytes: usize, taps: usize): void {
  if (taps === 4) inline.always(blend(to, a, b, c, d, weights, bytes, 4, false));
  else inline.always(blend(to, a, b, c, d, weights, bytes, 2, false));
}

/** Adds to `to` a line filtered along itself, with taps `step` bytes apart. */
function addFiltered(to: usize, line: usize, step: usize, weights: usize, bytes: usize, taps: usize): void {
  if (taps === 4)
    inline.always(blend(to, line, line + step, line + 2 * step, line + 3 * step, weights, bytes, 4, true));
  else inline.always(blend(to, line, line + step, 0, 0, weights, bytes, 2, true));
}

function entry(table: usize, index: usize): usize {
  return load<u32>(table + 4 * index);
}

/** The bytes of a layer's row that a plane's row reads, rounded up to whole vectors. */
function spanOf(crossing: Crossing, plane: Patch, taps: usize): usize {
  const count = entry(crossing.xFirsts, plane.rowBytes / DOUBLE - 1) - entry(crossing.xFirsts, 0) + taps;
  return ((count + 1) & ~1) * DOUBLE;
}

function addLayer(job: Propagation, layer: Patch, plane: Patch, crossing: Crossing, line: usize): void {
  const taps = job.taps;
  const left = entry(crossing.xFirsts, 0) * DOUBLE;
  const span = spanOf(crossing, plane, taps);
  const step = layer.rowBytes;
  for (let row: usize = 0, to = job.planes + plane.start; row < plane.rows; row++, to += plane.rowBytes) {
    const from = job.layers + layer.start + entry(crossing.yFirsts, row) * step + left;
    const yWeights = crossing.yWeights + row * taps * DOUBLE;
    setBlend(line, from, from + step, from + 2 * step, from + 3 * step, yWeights, span, taps);
    if (crossing.isShift) {
      addFiltered(to, line, DOUBLE, crossing.xWeights, plane.rowBytes, taps);
      continue;
    }
    let weights = crossing.xWeights;
    for (let at: usize = 0; at < plane.rowBytes; at += DOUBLE, weights += taps * DOUBLE) {
      const source = line + entry(crossing.xFirsts, at / DOUBLE) * DOUBLE - left;
      let sum = times(v128.load(weights), v128.load(source));
      if (taps === 4) sum = plus(sum, times(v128.load(weights, VECTOR), v128.load(source, VECTOR)));
      store<f64>(to + at, load<f64>(to + at) + f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1));
    }
  }
}

function rowOrZeros(job: Propagation, plane: Patch, row: usize): usize {
  // A row before the first wraps round to a large number.
  return row < plane.rows ? job.planes + plane.start + row * plane.rowBytes : job.zeros;
}

/** The adjoint of a shift is the opposite shift, of a plane with zeros round it. */
function addShiftedPlane(job: Propagation, layer: Patch, plane: Patch, crossing: Crossing, line: usize): void {
  const span = spanOf(crossing, plane, job.taps);
  let to = job.layers + layer.start + entry(crossing.yFirsts, 0) * layer.rowBytes + entry(crossing.xFirsts, 0) * DOUBLE;
  memory.fill(line - MARGIN, 0, plane.rowBytes + 2 * MARGIN);
  for (let row: usize = 0; row < plane.rows + job.taps - 1; row++, to += layer.rowBytes) {
    const a = rowOrZeros(job, plane, row);
    const b = rowOrZeros(job, plane, row - 1);
    const c = rowOrZeros(job, plane, row - 2);
    const d = rowOrZeros(job, plane, row - 3);
    setBlend(line, a, b, c, d, crossing.yWeights, plane.rowBytes, job.taps);
    addFiltered(to, line, -DOUBLE, crossing.xWeights, span, job.taps);
  }
}

function addScaledPlane(job: Propagation, layer: Patch, plane: Patch, crossing: Crossing, line: usize): void {
  const taps = job.taps;
  const left = entry(crossing.xFirsts, 0) * DOUBLE;
  const span = spanOf(crossing, plane, taps);
  for (let row: usize = 0, from = job.planes + plane.start; row < plane.rows; row++, from += plane.rowBytes) {
    memory.fill(line, 0, span);
    let weights = crossing.xWeights;
    for (let at: usize = 0; at < plane.rowBytes; at += DOUBLE) {
      const value = load<f64>(from + at);
      let to = line + entry(crossing.xFirsts, at / DOUBLE) * DOUBLE - left;
      // One at a time: a vector that overlaps the last one stored would wait for it.
      for (let tap: usize = 0; tap < taps; tap++, to += DOUBLE, weights += DOUBLE) {
        store<f64>(to, load<f64>(to) + value * load<f64>(weights));
      }
    }
    const to = job.layers + layer.start + entry(crossing.yFirsts, row) * layer.rowBytes + left;
    for (let tap: usize = 0; tap < taps; tap++) {
      addMultiple(to + tap * layer.rowBytes, load<f64>(crossing.yWeights + (row * taps + tap) * DOUBLE), line, span);
    }
  }
}

function fillPlane(job: Propagation, beam: i32, thread: i32): void {
  const plane = job.patch(job.layerCount + beam);
  memory.fill(job.planes + plane.start, 0, plane.rows * plane.rowBytes);
  for (let layer = 0; layer < job.layerCount; layer++) {
    addLayer(job, job.patch(layer), plane, job.crossing(beam, layer), job.lines.of(thread));
  }
}

function fillLayer(job: Propagation, index: i32, thread: i32): void {
  const layer = job.patch(index);
  const line = job.lines.of(thread) + MARGIN;
  memory.fill(job.layers + layer.start, 0, layer.rows * layer.rowBytes);
  for (let beam = 0; beam < job.beamCount; beam++) {
    const crossing = job.crossing(beam, index);
    if (crossing.isShift) addShiftedPlane(job, layer, job.patch(job.layerCount + beam), crossing, line);
    else addScaledPlane(job, layer, job.patch(job.layerCount + beam), crossing, line);
  }
}

export function propagate(job: Propagation, layers: usize, planes: usize): void {
  job.layers = layers;
  job.planes = planes;
  parallelFor<Propagation>(fillPlane, job, job.beamCount);
}

export function propagateAdjoint(job: Propagation, planes: usize, layers: usize): void {
  job.layers = layers;
  job.planes = planes;
  parallelFor<Propagation>(fillLayer, job, job.layerCount);
}
