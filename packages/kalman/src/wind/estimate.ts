import { type FloatArray, InputError, type NdArray, NumericalError } from "@ao/core";
import { checkArray, checkFloatArray, checkOptions, checkPositive } from "@ao/core/internal";
import type { FittedWind, WindEstimateOptions } from "./api.js";
import { BilinearFit, RECENTRE_BEYOND } from "./bilinear.js";
import { Comparer } from "./comparer.js";
import { explainedShare, Match } from "./match.js";
import { checkLayerShape, Patch } from "./patch.js";
import { FIT_OPTIONS, fitSettings, type FitSettings } from "./settings.js";

const MAX_RECENTRINGS = 64;
const MAX_CORRECTIONS = 60;
/** In cells. */
const SETTLED = 1e-5;

/** Calls `compare` with the comparer on each pair of frames in turn. */
type EachPair = (compare: (comparer: Comparer) => void) => void;

const nothingToFit = (): NumericalError =>
  new NumericalError("The frames are flat or not finite around the fitted cells, expected detail that shows a wind.");

/** The bilinear fit reaches one cell, so a longer shift is approached a cell at a time. */
function bilinearShift(eachPair: EachPair, { damping, lag, newtonSteps }: FitSettings): number[] {
  const [fit, offset] = [new BilinearFit(), new Int32Array(2)];
  fit.damping = damping ** lag;
  let shift: number[] | undefined;
  for (let round = 0; round < MAX_RECENTRINGS; round++) {
    fit.gram.fill(0);
    eachPair((comparer) => comparer.addGram(offset, fit.gram));
    if (!fit.solve(newtonSteps)) break;
    shift = [0, 1].map((axis) => offset[axis] + fit.signs[axis] * fit.sizes[axis]);
    if (Math.max(...fit.sizes) <= RECENTRE_BEYOND) break;
    offset.set(shift.map(Math.round));
  }
  if (!shift) throw nothingToFit();
  return shift;
}

function matchAt(eachPair: EachPair, shift: readonly number[]): Match | undefined {
  const match = new Match();
  match.shift.set(shift);
  eachPair((comparer) => comparer.addMatch(match));
  return match.solve() ? match : undefined;
}

function unbiasedShift(eachPair: EachPair, start: number[]): number[] {
  let shift = start;
  for (let round = 0; round < MAX_CORRECTIONS; round++) {
    const step = matchAt(eachPair, shift)?.step;
    if (!step && round === 0) throw nothingToFit();
    if (!step) break;
    shift = shift.map((value, axis) => value + step[axis]);
    if (Math.hypot(...step) < SETTLED) break;
  }
  return shift;
}

/**
 * The wind, in m/s, that carries a layer through a sequence of its estimates, of shape (frames, rows, columns). It reads
 * the last frame and those a multiple of `lag` before it, and leaves out cells that are not finite.
 */
export function estimateWind(frames: NdArray<FloatArray>, options: WindEstimateOptions = {}): FittedWind {
  checkArray("frames", frames, 3);
  checkFloatArray("frames.data", frames.data);
  checkOptions(options, [...FIT_OPTIONS, "pitch", "mask"]);
  const [count, ...shape] = frames.shape;
  checkLayerShape(shape);
  const settings = fitSettings(options, 4);
  const { lag, frameRate, correctBias } = settings;
  const { pitch = 1, mask, samples = Math.max(1, Math.floor((count - 1) / lag)) } = options;
  checkPositive("pitch", pitch);
  if (count <= samples * lag) {
    throw new InputError(`There are ${count} frames, expected at least samples × lag + 1 = ${samples * lag + 1}.`);
  }
  const comparer = new Comparer([new Patch(shape, mask, "mask", settings)]);
  const eachPair: EachPair = (compare) => {
    for (let sample = samples; sample >= 0; sample--) {
      comparer.look(0, frames.data, (count - 1 - sample * lag) * shape[0] * shape[1]);
      if (sample < samples) compare(comparer);
      comparer.remember();
    }
  };

  const rough = bilinearShift(eachPair, settings);
  const shift = correctBias ? unbiasedShift(eachPair, rough) : rough;
  const mismatches = Float64Array.from([shift, [0, 0]], (tried) => matchAt(eachPair, tried)?.mismatch ?? NaN);
  const quality = new Float64Array(1);
  explainedShare(mismatches, quality, 0);
  const [x, y] = shift.map((cells) => (cells * pitch * frameRate) / lag);
  return { wind: [x, y], quality: quality[0] };
}
