// From the completed data to the targets' phase: one product per frequency gives the planes of every screen, and
// cubics carry them along each target's ray. Interpolation in x comes between the two inverse transforms.
import { PACK, VECTOR } from "../../fft/assembly/lanes";
import { allocate, create, parallelFor } from "../../simd/assembly";
import { multiplyLines } from "../../toeplitz/assembly/symbol";
import {
  createPerThread,
  createSpectrum,
  inverseStrip,
  PerThread,
  Spectrum,
  Torus,
  transformLines,
} from "../../toeplitz/assembly/torus";
import { add, addScaled, mul } from "./vectors";
import { writeWavefront } from "./wavefront";

/** For one output point: four byte offsets, then their four weights. */
export const TAPS: usize = 32;

/** One target's view of one screen, which has `oversampling`² planes from `plane` and as many lines from `line`. */
@unmanaged
class View {
  target: usize;
  oversampling: usize;
  plane: usize;
  line: usize;
  xTaps: usize;
  yTaps: usize;
}

@unmanaged
export class Projection {
  torus: Torus;
  data: Spectrum;
  symbol: usize;
  planes: usize;
  planeLines: PerThread;
  /** The views' lines, interpolated in x. */
  viewed: Spectrum;
  views: usize;
  viewCount: usize;
  linesUsed: usize;
  targets: usize;
  /** The corners along a side, and the strips that cover them. */
  size: usize;
  strips: usize;
  columns: PerThread;
  /** For each target, `size` rows of `strips` vectors. */
  phase: usize;
  /** The modes to take out of it, and the result; see wavefront.ts. */
  modes: usize;
  wavefronts: usize;

  view(index: usize): View {
    return changetype<View>(this.views + index * offsetof<View>());
  }
}

export function createProjection(
  torus: Torus,
  data: Spectrum,
  symbol: usize,
  planes: usize,
  lines: usize,
  oversampling: usize,
  targets: usize,
  size: usize,
  modes: usize,
  wavefronts: usize,
): Projection {
  const projection = create<Projection>();
  projection.torus = torus;
  projection.data = data;
  projection.symbol = symbol;
  projection.planes = planes;
  projection.targets = targets;
  projection.size = size;
  projection.strips = (size + 3) / 4;
  projection.phase = allocate(<f64>targets * <f64>(size * projection.strips * VECTOR));
  projection.modes = modes;
  projection.wavefronts = wavefronts;
  projection.planeLines = createPerThread(planes * data.channelStride);
  projection.viewed = createSpectrum(torus, lines, 4 * projection.strips);
  // A view has at least one line.
  projection.views = allocate(<f64>(lines * offsetof<View>()));
  projection.columns = createPerThread(oversampling * torus.stripBytes + size * VECTOR);
  return projection;
}

/** Turns indices on a screen's fine grid into offsets. Going round the torus multiplies a sample by `wrapSign`. */
function createTaps(
  count: usize,
  firsts: usize,
  weights: usize,
  oversampling: usize,
  planeStride: usize,
  period: usize,
  step: usize,
  wrapSign: f32,
): usize {
  const taps = allocate(<f64>(count * TAPS));
  const finePeriod = <i32>(period * oversampling);
  for (let tap: usize = 0; tap < 4 * count; tap++) {
    const index = load<i32>(firsts + 4 * (tap / 4)) + <i32>(tap % 4);
    const turns = <i32>floor(<f64>index / <f64>finePeriod);
    const wrapped = <usize>(index - turns * finePeriod);
    const at = taps + (tap / 4) * TAPS + (tap % 4) * 4;
    store<usize>(at, (wrapped % oversampling) * planeStride + (wrapped / oversampling) * step);
    store<f32>(at, load<f32>(weights + 4 * tap) * (turns & 1 ? wrapSign : 1), VECTOR);
  }
  return taps;
}

/** The last four arguments hold, for each corner along x and along y, its first fine index and its four weights. */
export function addView(
  projection: Projection,
  target: usize,
  plane: usize,
  oversampling: usize,
  xFirsts: usize,
  xWeights: usize,
  yFirsts: usize,
  yWeights: usize,
): void {
  const torus = projection.torus;
  const size = projection.size;
  const view = projection.view(projection.viewCount++);
  view.target = target;
  view.oversampling = oversampling;
  view.plane = plane;
  view.line = projection.linesUsed;
  view.xTaps = createTaps(size, xFirsts, xWeights, oversampling, projection.data.channelStride, torus.columns, PACK, 1);
  view.yTaps = createTaps(size, yFirsts, yWeights, oversampling, torus.stripBytes, torus.rows, VECTOR, -1);
  projection.linesUsed += oversampling;
}

function interpolate(taps: usize, from: usize): v128 {
  let sum = mul(v128.load_splat<f32>(taps, VECTOR), v128.load(from + load<usize>(taps)));
  sum = addScaled(sum, v128.load_splat<f32>(taps, VECTOR + 4), v128.load(from + load<usize>(taps, 4)));
  sum = addScaled(sum, v128.load_splat<f32>(taps, VECTOR + 8), v128.load(from + load<usize>(taps, 8)));
  return addScaled(sum, v128.load_splat<f32>(taps, VECTOR + 12), v128.load(from + load<usize>(taps, 12)));
}

/** Takes one group of the data's lines to the views' lines. */
function projectGroup(projection: Projection, group: usize, thread: i32): void {
  const torus = projection.torus;
  const data = projection.data;
  const stride = data.channelStride;
  const planes = projection.planeLines.of(thread);
  const symbol = projection.symbol + group * torus.columns * projection.planes * data.channels * PACK;
  transformLines<f32>(torus, data.line(group, 0), stride, data.channels, thread);
  multiplyLines<f32>(
    symbol,
    false,
    torus.columns,
    data.line(group, 0),
    data.channels,
    planes,
    projection.planes,
    stride,
  );
  viewPlanes(projection, group, planes, thread);
}

/** Takes one group of the planes' lines, which it overwrites, to the views' lines. */
export function viewPlanes(projection: Projection, group: usize, planes: usize, thread: i32): void {
  const stride = projection.data.channelStride;
  transformLines<f32>(projection.torus, planes, stride, projection.planes, thread);
  for (let index: usize = 0; index < projection.viewCount; index++) {
    const view = projection.view(index);
    const end = view.xTaps + projection.size * TAPS;
    for (let offset: usize = 0; offset < view.oversampling; offset++) {
      const from = planes + (view.plane + offset * view.oversampling) * stride;
      let to = projection.viewed.line(group, view.line + offset);
      for (let taps = view.xTaps; taps < end; taps += TAPS, to += PACK) {
        const imaginary = inline.always(interpolate(taps, from));
        v128.store(to, inline.always(interpolate(taps, from + VECTOR)), VECTOR);
        v128.store(to, imaginary);
      }
    }
  }
}

/** Sums a target's views on one strip of its phase. */
function projectStrip(projection: Projection, target: usize, strip: usize, thread: i32): void {
  const torus = projection.torus;
  const sum = projection.columns.of(thread);
  const end = sum + projection.size * VECTOR;
  memory.fill(sum, 0, end - sum);
  for (let index: usize = 0; index < projection.viewCount; index++) {
    const view = projection.view(index);
    if (view.target !== target) continue;
    for (let offset: usize = 0; offset < view.oversampling; offset++) {
      inverseStrip<f32>(
        torus,
        projection.viewed,
        view.line + offset,
        strip,
        end + offset * torus.stripBytes,
        VECTOR,
        thread,
      );
    }
    for (let taps = view.yTaps, at = sum; at < end; taps += TAPS, at += VECTOR) {
      v128.store(at, add(v128.load(at), inline.always(interpolate(taps, end))));
    }
  }
  const rowBytes = projection.strips * VECTOR;
  let to = projection.phase + target * projection.size * rowBytes + strip * VECTOR;
  for (let at = sum; at < end; at += VECTOR, to += rowBytes) v128.store(to, v128.load(at));
}

/** Takes the completed data, transformed along y, to the wavefronts. */
export function project(projection: Projection): void {
  parallelFor<Projection>(
    (job: Projection, group: i32, thread: i32): void => projectGroup(job, group, thread),
    projection,
    <i32>projection.torus.groups,
  );
  finishProjection(projection);
}

/** Takes the views' lines to the wavefronts. */
export function finishProjection(projection: Projection): void {
  parallelFor<Projection>(
    (job: Projection, task: i32, thread: i32): void =>
      projectStrip(job, <usize>task / job.strips, <usize>task % job.strips, thread),
    projection,
    <i32>(projection.targets * projection.strips),
  );
  const size = projection.size;
  const rowBytes = projection.strips * VECTOR;
  for (let target: usize = 0; target < projection.targets; target++) {
    const to = projection.wavefronts + target * size * size * sizeof<f32>();
    writeWavefront(projection.phase + target * size * rowBytes, size, rowBytes, projection.modes, to);
  }
}
