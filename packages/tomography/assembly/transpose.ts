// The transpose of a converged frame. With A = H⁻¹ − I + B, the completed data are (B + (I − B) A⁻¹ B) s. Transposed,
// that takes w to B (w + A⁻¹ (w − B w)): a frame whose slopes are −w, started from the residual w, gives it as −B (s − u).
import { VECTOR } from "../../fft/assembly/lanes";
import { parallelFor } from "../../simd/assembly";
import { Completion, fitSensors, reset, smooth, startTask, takeStep } from "./completion";
import { MEMORY } from "./passes";
import { projectAdjoint } from "./projection-adjoint";
import { sumModes } from "./read-slopes";
import { clearTile, restoreField, ROW, ROW_Y, useWeights, weighX, weighY, XX, Y } from "./tile";
import { addScaled, mul, splat, sub } from "./vectors";

function seedTask(job: Completion, index: i32, thread: i32): void {
  const tile = job.tile(index);
  clearTile(tile);
  restoreField(tile, tile.r, job.torus, job.spectrum, thread);
  for (let at: usize = 0; at < tile.litBytes; at += VECTOR) {
    v128.store(tile.slopes + at, f32x4.neg(v128.load(tile.r + tile.litStart + at)));
  }
  tile.dropped = 0;
  tile.isTooLarge = false;
  useWeights(tile, tile.allWeights);
  sumModes(tile);
}

/** Writes B (u − s), no longer whitened, to the packed frame. */
function writeTask(job: Completion, index: i32, thread: i32): void {
  const tile = job.tile(index);
  const sensor = tile.sensor;
  const row = job.fields.of(thread);
  const focus = splat(sensor.misfit.focus);
  const fitX = addScaled(splat(sensor.misfit.tip), focus, tile.x);
  const restore = splat(1 / MEMORY);
  for (let at: usize = 0; at < tile.litBytes; at += ROW) {
    const w = tile.weights + 2 * at;
    const s = tile.slopes + at;
    const u = tile.u + tile.litStart + at;
    const fitY = addScaled(splat(sensor.misfit.tilt), focus, v128.load(w, ROW_Y));
    const x = sub(sub(v128.load(s), mul(restore, v128.load(u))), fitX);
    const y = sub(sub(v128.load(s, Y), mul(restore, v128.load(u, Y))), fitY);
    v128.store(row, weighX(w, x, y));
    v128.store(row, weighY(w, x, y), Y);
    for (let lane: usize = 0; lane < VECTOR; lane += 4) {
      if (load<f32>(w + lane, XX) === 0) continue;
      const to = job.frame + load<usize>(tile.sources + at + lane) * sizeof<f64>();
      store<f64>(to, -sensor.whitening * load<f32>(row + lane));
      store<f64>(to + sensor.packedGap * sizeof<f64>(), -sensor.whitening * load<f32>(row + lane, Y));
    }
  }
}

/**
 * Takes the projection's phase to packed float64s at `frame`, in `count` steps whose α and β are at `steps`.
 * It forgets the earlier frames.
 */
export function transpose(job: Completion, frame: usize, steps: usize, count: i32): void {
  job.frame = frame;
  job.step.isFirst = true;
  projectAdjoint(job.projection);
  parallelFor<Completion>(seedTask, job, job.tileCount);
  fitSensors(job);
  parallelFor<Completion>(startTask, job, job.tileCount);
  for (; count > 0; count--, steps += 2 * sizeof<f64>()) {
    smooth(job);
    takeStep(job, load<f64>(steps), load<f64>(steps, sizeof<f64>()), count === 1);
  }
  parallelFor<Completion>(writeTask, job, job.tileCount);
  reset(job);
}
