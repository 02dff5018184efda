// Each layer's peak in the delayed covariances lies where its wind has carried it.
import type { Layer, Pair } from "@ao/optics";
import { coneFactor, DEGREE } from "@ao/optics/internal";
import type { Kernels } from "./kernel.js";
import type { CovarianceMap } from "./measure.js";
import { chanceGain, gainOf, matchOf, putBack, Residual, type Sheet, STILL, strengthOf, takeOut } from "./residual.js";
import { climb } from "./search.js";

/** In m/s: the winds that cross one subaperture in each delay, the fastest that is sought, and the finest step. */
const CROSSING_SPEEDS = [40, 15, 6];
const FASTEST = 70;
const FINEST_STEP = 0.03;
/** Of the first search, in subapertures. A peak is about two wide. */
const GRID_STEP = 0.7;
/** In standard errors. It is high because the best of many winds is taken. */
const SIGNIFICANCE = 4;
const ROUNDS = 3;

export interface Wind {
  /** In m/s, along the pupil's axes. */
  readonly velocity: Pair;
  /** The strength that moves with it, over the layer's. */
  readonly share: number;
}

/** The delays, in frames, that suit a subaperture's size and the longest run. */
export function windDelays(pitch: number, frameRate: number, frames: number): number[] {
  const delays = CROSSING_SPEEDS.map((speed) => Math.round(Math.min((frameRate * pitch) / speed, frames / 3)));
  return [...new Set(delays.map((delay) => Math.max(1, delay)))];
}

/** The best wind on a coarse grid, for maps of one delay. */
function searchWidely(residuals: readonly Residual[], sheet: Sheet): Pair {
  if (residuals.length === 0) return STILL;
  const [{ later, delay }] = residuals.map(({ map }) => map);
  const step = (GRID_STEP * coneFactor(later, sheet) * later.pitch) / delay;
  const steps = Math.ceil(Math.min(FASTEST / step, later.size / GRID_STEP));
  let [best, highest] = [STILL, 0];
  for (let row = -steps; row <= steps; row++) {
    for (let column = -steps; column <= steps; column++) {
      const wind = [column * step, row * step];
      const gain = Math.hypot(row, column) <= steps ? gainOf(matchOf(residuals, { ...sheet, wind })) : 0;
      if (gain > highest) [best, highest] = [wind, gain];
    }
  }
  return best;
}

/**
 * Each layer's wind, if one stands out of the noise. Layers take turns, the strongest first, with the others taken out.
 * The `unresolved` one has no known place between two sensors, so only each sensor's own maps serve it.
 */
export function fitWinds(
  delayed: readonly (readonly CovarianceMap[])[],
  kernels: Kernels,
  sheets: readonly Sheet[],
  unresolved: Sheet | undefined,
  onProgress: (share: number) => void,
): (Wind | undefined)[] {
  const byDelay = delayed.map((maps) => maps.map((map) => new Residual(map, kernels)));
  const [all, middle] = [byDelay.flat(), byDelay[(byDelay.length - 1) >> 1]];
  if (all.length === 0) return sheets.map(() => undefined);
  const isOwn = ({ map }: Residual): boolean => map.later === map.earlier;
  const { later, delay } = all[all.length - 1].map;
  const firstStep = later.pitch / delay / 2;
  const fits = sheets.map((sheet) => ({ sheet, moving: { ...sheet, fraction: 0 }, gain: 0 }));
  const rank = ({ sheet }: (typeof fits)[number]): number => (sheet === unresolved ? 0 : sheet.fraction);
  for (let round = 0; round < ROUNDS; round++) {
    for (const fit of [...fits].sort((a, b) => rank(b) - rank(a))) {
      onProgress(round / ROUNDS);
      const { sheet } = fit;
      // A sensor's own maps hold every layer's peak, so they mislead until the other layers have been taken out.
      const serves = (each: Residual): boolean => (sheet === unresolved ? isOwn(each) : round > 0 || !isOwn(each));
      const [telling, holding] = [all.filter(serves), sheet === unresolved ? all.filter(isOwn) : all];
      putBack(holding, fit.moving);
      const gainAt = (wind: Pair): number => gainOf(matchOf(telling, { ...sheet, wind }));
      const starts = [fit.moving.wind];
      if (round < ROUNDS - 1) starts.push(searchWidely(middle.filter(serves), sheet));
      const [wind] = starts
        .map((start) => climb(gainAt, start, firstStep, round < ROUNDS - 1 ? firstStep / 8 : FINEST_STEP))
        .sort((a, b) => gainAt(b) - gainAt(a));
      const match = matchOf(telling, { ...sheet, wind });
      fit.moving = { ...sheet, wind, fraction: Math.max(0, strengthOf(match)) };
      fit.gain = gainOf(match);
      takeOut(holding, fit.moving);
    }
  }
  const leastGain = SIGNIFICANCE ** 2 * chanceGain(all);
  return fits.map(({ sheet, moving, gain }) =>
    gain > leastGain && Math.hypot(...moving.wind) <= FASTEST
      ? { velocity: moving.wind, share: moving.fraction / sheet.fraction }
      : undefined,
  );
}

/** A velocity as a system file gives it, with a direction from 0 to 360. */
export function windKeys([x, y]: Pair): Pick<Layer, "windSpeed" | "windDirectionDeg"> {
  return { windSpeed: Math.hypot(x, y), windDirectionDeg: (Math.atan2(y, x) / DEGREE + 360) % 360 };
}
