import { createRandom } from "@ao/core";
import { estimateWind, type FittedWind, type WindEstimateOptions } from "@ao/kalman";
import { atLeast, atMost, noted, report } from "../support/report.js";
import { frozenLayer, sequence, vectorError } from "./sky.js";

const SHAPE = [64, 64];
const WIND = [0.05, -0.03];
const SCREENS = 100;
const PAPER = { correctBias: false };

/** For each screen, the fit to five samples that stand for frames four apart. `sky` makes a screen's samples. */
function fits(
  sky: (seed: number) => (sample: number) => Float64Array,
  options: WindEstimateOptions = {},
): FittedWind[] {
  return Array.from({ length: SCREENS }, (_, seed) =>
    estimateWind(sequence(5, SHAPE, sky(seed)), { ...options, lag: 1, frameRate: 1 / 4 }),
  );
}

function frozen(wind: readonly number[], noise = 0) {
  return (seed: number) => {
    const [layerAt, random] = [frozenLayer(SHAPE, seed), createRandom(SCREENS + seed)];
    return (k: number) =>
      layerAt(4 * k * wind[0], 4 * k * wind[1]).map((v) => (noise ? v + noise * random.normal() : v));
  };
}

/** Points of a layer with detail four times finer than their grid, which aliases it. */
function aliased(seed: number): (sample: number) => Float64Array {
  const layerAt = frozenLayer([256, 256], seed, 0.125);
  return (k) => layerAt(16 * k * WIND[0], 16 * k * WIND[1]).filter((_, i) => i % 4 === 0 && (i >> 8) % 4 === 0);
}

function boiling(seed: number): (sample: number) => Float64Array {
  let layer = frozenLayer(SHAPE, 6 * seed + 5)(0, 0);
  return (k) => (layer = frozenLayer(SHAPE, 6 * seed + k)(0, 0).map((fresh, i) => 0.28 * fresh + 0.96 * layer[i]));
}

const percentile = (values: number[], part: number): number =>
  values.toSorted((a, b) => a - b)[Math.round(part * (values.length - 1))];
const errors = (estimates: FittedWind[], truth = WIND): number[] =>
  estimates.map(({ wind }) => vectorError(wind, truth));

export function estimator(): void {
  const paper = fits(frozen(WIND), PAPER);
  const mean = (axis: number): number => paper.reduce((sum, { wind }) => sum + wind[axis], 0) / SCREENS;
  const median = (estimates: FittedWind[], truth = WIND): number => percentile(errors(estimates, truth), 0.5);
  const fast = [0.7, -0.4];
  report(`The wind's relative error on ${SCREENS} exactly shifted screens, at (0.05, −0.03) cells a frame`, [
    noted("The paper's fit: mean x", mean(0), WIND[0]),
    noted("The paper's fit: mean y", mean(1), WIND[1]),
    noted("The paper's fit: median", median(paper)),
    atMost("The paper's fit: 95th percentile", percentile(errors(paper), 0.95), 0.25),
    atMost("Corrected: median", median(fits(frozen(WIND))), 0.01),
    atMost("Corrected, with noise of 1 rad: median", median(fits(frozen(WIND, 1))), 0.05),
    atMost("Corrected, at (0.7, −0.4): median", median(fits(frozen(fast)), fast), 0.01),
    noted("The paper's fit, with aliasing: median", median(fits(aliased, PAPER))),
    noted("Corrected, with aliasing: median", median(fits(aliased))),
  ]);
}

export function quality(): void {
  const qualities = (estimates: FittedWind[]): number[] => estimates.map((estimate) => estimate.quality);
  const whiteNoise = (seed: number) => (k: number) => createRandom(5 * seed + k).fillNormal(new Float64Array(64 * 64));
  report(`The fit's quality over ${SCREENS} screens`, [
    atLeast("Frozen flow: lowest", Math.min(...qualities(fits(frozen(WIND)))), 0.95),
    atLeast("Frozen flow with noise of 1 rad: lowest", Math.min(...qualities(fits(frozen(WIND, 1)))), 0.25),
    atMost("Noise alone: highest", Math.max(...qualities(fits(whiteNoise))), 0.2),
    atMost("A layer that boils in place: highest", Math.max(...qualities(fits(boiling))), 0.05),
  ]);
}
