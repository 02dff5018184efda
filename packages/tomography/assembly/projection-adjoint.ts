// The adjoint of projection.ts: its passes in reverse, from the targets' phase to the data's spectrum.
import { PACK, VECTOR } from "../../fft/assembly/lanes";
import { parallelFor } from "../../simd/assembly";
import { multiplyLines } from "../../toeplitz/assembly/symbol";
import { forwardStrip, transformLines } from "../../toeplitz/assembly/torus";
import { Projection, TAPS } from "./projection";
import { addScaled } from "./vectors";

/** The adjoint of `interpolate`. */
function spread(taps: usize, value: v128, to: usize): void {
  for (const end = taps + VECTOR; taps < end; taps += 4) {
    const at = to + load<usize>(taps);
    v128.store(at, addScaled(v128.load(at), v128.load_splat<f32>(taps, VECTOR), value));
  }
}

/** Takes one strip of a target's phase to a view's lines. */
function spreadStrip(projection: Projection, index: usize, strip: usize, thread: i32): void {
  const torus = projection.torus;
  const view = projection.view(index);
  const columns = projection.columns.of(thread);
  const rowBytes = projection.strips * VECTOR;
  memory.fill(columns, 0, view.oversampling * torus.stripBytes);
  let from = projection.phase + view.target * projection.size * rowBytes + strip * VECTOR;
  for (let taps = view.yTaps, end = taps + projection.size * TAPS; taps < end; taps += TAPS, from += rowBytes) {
    inline.always(spread(taps, v128.load(from), columns));
  }
  for (let offset: usize = 0; offset < view.oversampling; offset++) {
    const column = columns + offset * torus.stripBytes;
    forwardStrip<f32>(torus, column, VECTOR, projection.viewed, view.line + offset, strip, thread);
  }
}

/** Takes one group of the views' lines to the data's lines. */
function spreadGroup(projection: Projection, group: usize, thread: i32): void {
  const torus = projection.torus;
  const data = projection.data;
  const stride = data.channelStride;
  const planes = projection.planeLines.of(thread);
  memory.fill(planes, 0, projection.planes * stride);
  for (let index: usize = 0; index < projection.viewCount; index++) {
    const view = projection.view(index);
    const end = view.xTaps + projection.size * TAPS;
    for (let offset: usize = 0; offset < view.oversampling; offset++) {
      const to = planes + (view.plane + offset * view.oversampling) * stride;
      let from = projection.viewed.line(group, view.line + offset);
      for (let taps = view.xTaps; taps < end; taps += TAPS, from += PACK) {
        inline.always(spread(taps, v128.load(from), to));
        inline.always(spread(taps, v128.load(from, VECTOR), to + VECTOR));
      }
    }
  }
  const symbol = projection.symbol + group * torus.columns * projection.planes * data.channels * PACK;
  const lines = data.line(group, 0);
  transformLines<f32>(torus, planes, stride, projection.planes, thread);
  multiplyLines<f32>(symbol, true, torus.columns, planes, projection.planes, lines, data.channels, stride);
  transformLines<f32>(torus, lines, stride, data.channels, thread);
}

/** Where `projectAdjoint` reads the phase, which must already lack the output's removed modes. */
export function phaseOf(projection: Projection): usize {
  return projection.phase;
}

/** Leaves the result in the data's spectrum, ready for `restoreField`. */
export function projectAdjoint(projection: Projection): void {
  parallelFor<Projection>(
    (job: Projection, task: i32, thread: i32): void =>
      spreadStrip(job, <usize>task / job.strips, <usize>task % job.strips, thread),
    projection,
    <i32>(projection.viewCount * projection.strips),
  );
  parallelFor<Projection>(
    (job: Projection, group: i32, thread: i32): void => spreadGroup(job, group, thread),
    projection,
    <i32>projection.torus.groups,
  );
}
