import { InputError } from "@ao/core";
import { checkInteger, checkOptions, checkPositive, checkVector, describe } from "@ao/core/internal";
import { checkWinds } from "../distributed/flow.js";
import { perChannel } from "../distributed/layout.js";
import type { WindTracker, WindTrackerOptions } from "./api.js";
import { Comparer } from "./comparer.js";
import { checkLayerShape, Patch } from "./patch.js";
import { fitSettings, TRACKING_OPTIONS } from "./settings.js";
import { Track } from "./track.js";

export const DEFAULT_UPDATE_EVERY = 16;

/** The multiply-adds for one pair of patches: 55 products a cell, and two matches that each filter both patches. */
const pairCost = ({ fitted, points }: Patch): number => 55 * fitted + 2 * (2 * 15 * points + 9 * points);

/** For each layer, the m/s of one cell per frame. */
export function speedUnits(
  { pitch = 1, frameRate = 1 }: Pick<WindTrackerOptions, "pitch" | "frameRate">,
  layers: number,
): Float64Array {
  checkPositive("frameRate", frameRate);
  return perChannel("pitch", pitch, layers).map((side) => {
    checkPositive("pitch", side);
    return side * frameRate;
  });
}

/** Follows the winds of some layers, in m/s, through the estimates that any reconstructor makes of them. */
export function createWindTracker(options: WindTrackerOptions): WindTracker {
  checkOptions(options, [...TRACKING_OPTIONS, "shape", "layers", "winds"]);
  const { shape, layers = 1, masks, smoothing = 0.99, updateEvery = DEFAULT_UPDATE_EVERY, maxSpeed } = options;
  checkLayerShape(shape);
  checkInteger("layers", layers, 1);
  checkInteger("updateEvery", updateEvery, 1);
  if (!(Number.isFinite(smoothing) && smoothing >= 0 && smoothing < 1)) {
    throw new InputError(`smoothing is ${describe(smoothing)}, expected a number of at least 0 and below 1.`);
  }
  if (maxSpeed !== undefined) checkPositive("maxSpeed", maxSpeed);
  if (masks !== undefined && !(Array.isArray(options.masks) && masks.length === layers)) {
    throw new InputError(`masks is ${describe(masks)}, expected a list of ${layers}, one for each layer.`);
  }
  const { winds: start = new Float64Array(2 * layers) } = options;
  checkWinds(start, layers);
  const settings = fitSettings(options, 16);
  const units = speedUnits(options, layers);
  const [lag, cells] = [settings.lag, shape[0] * shape[1]];

  const patches = Array.from(units, (_, layer) => new Patch([...shape], masks?.[layer], `masks[${layer}]`, settings));
  const comparer = new Comparer(patches);
  const tracks = Array.from(units, (unit, layer) => {
    const maxShift = (maxSpeed ?? unit) / unit;
    return new Track(comparer, { ...settings, smoothing, maxShift }, [
      start[2 * layer] / unit,
      start[2 * layer + 1] / unit,
    ]);
  });
  const [winds, shifts] = [new Float64Array(2 * layers), new Float64Array(2 * layers)];
  const quality = new Float64Array(layers);
  // Both count the frames taken in, not the time, so that no pattern of dropped frames can starve a layer.
  let [turn, sinceUpdate] = [0, 0];

  function publish(layer: number): void {
    tracks[layer].qualityInto(quality, layer);
    for (let axis = 0; axis < 2; axis++) {
      shifts[2 * layer + axis] = tracks[layer].wind[axis];
      winds[2 * layer + axis] = units[layer] * tracks[layer].wind[axis];
    }
  }

  function skip(): void {
    for (let layer = 0; layer < layers; layer++) tracks[layer].tick();
  }

  function reset(): void {
    turn = sinceUpdate = 0;
    for (let layer = 0; layer < layers; layer++) {
      tracks[layer].reset();
      publish(layer);
    }
  }

  reset();
  return {
    winds,
    shifts,
    quality,
    multiplyAdds: Math.round(patches.reduce((sum, patch) => sum + pairCost(patch), 0) / lag),
    step(estimates) {
      const whole = typeof estimates !== "function";
      if (whole) checkVector("estimates", estimates, layers * cells);
      for (let layer = turn; layer < layers; layer += lag) {
        const source = whole ? estimates : estimates(layer);
        if (!whole) checkVector("A layer's estimate", source, cells);
        comparer.look(layer, source, whole ? layer * cells : 0);
        tracks[layer].update();
        publish(layer);
      }
      skip();
      turn = (turn + 1) % lag;
      sinceUpdate = (sinceUpdate + 1) % updateEvery;
      return sinceUpdate === 0;
    },
    skip,
    reset,
  };
}
