// One pass over the telemetry, which keeps only sums.
import type { SensorGeometry } from "@ao/optics/internal";
import { areAlike } from "../covariance/layered.js";
import type { SlopeRun } from "./api.js";
import type { Correlator, Products } from "./correlator.js";
import { type Blocks, Curvatures } from "./curvature.js";
import { type LagCorrelators, lagCorrelators } from "./lag-correlator.js";
import { pointCorrelator } from "./point-correlator.js";
import { spreadIndices } from "./runs.js";

export interface CovarianceMap extends Products {
  readonly later: SensorGeometry;
  readonly earlier: SensorGeometry;
  /** Theirs, in that order. */
  readonly blocks: readonly Blocks[];
  /** In seconds. */
  readonly delay: number;
  /** The weight of one product: the inverse of its variance. */
  readonly precision: number;
}

/** Mean squares over a sensor's blocks and frames. */
export interface Power {
  readonly blocks: Blocks;
  readonly curvature: number;
  readonly curl: number;
  /** How many values they are the means of. */
  readonly count: number;
}

export interface Measurements {
  readonly powers: readonly Power[];
  /** Between different sensors in one frame, whose noises are independent. */
  readonly simultaneous: readonly CovarianceMap[];
  /** For each delay, between all sensors in both orders, and of each with itself. */
  readonly delayed: readonly (readonly CovarianceMap[])[];
  readonly frames: number;
}

export interface Sampling {
  readonly mostFrames: number;
  /** In frames, rising. */
  readonly delays: readonly number[];
  readonly frameRate: number;
  onProgress(share: number): void;
}

/** Of a pair of unlike sensors. The delayed maps are many, and so have fewer. */
const ORIGINS = { simultaneous: 96, delayed: 24 };

export function correlatorOf(a: Curvatures, b: Curvatures, delay: number, byLag: LagCorrelators): Correlator {
  if (areAlike(a.blocks.sensor, b.blocks.sensor)) return byLag(a, b);
  return pointCorrelator(a, b, delay > 0 ? ORIGINS.delayed : ORIGINS.simultaneous);
}

export function measure(all: readonly Blocks[], runs: readonly SlopeRun[], sampling: Sampling): Measurements {
  const { delays, frameRate, mostFrames } = sampling;
  const [now, ...afterwards] = [0, ...delays].map(() => all.map((blocks) => new Curvatures(blocks)));
  const byLag = lagCorrelators();
  const simultaneous = now.flatMap((a, i) => now.slice(0, i).map((b) => correlatorOf(a, b, 0, byLag)));
  const delayed = afterwards.map((then, d) =>
    then.flatMap((a) => now.map((b) => correlatorOf(a, b, delays[d], byLag))),
  );
  const totals = all.map(() => ({ curvature: 0, curl: 0, count: 0 }));

  function take(run: SlopeRun, frame: number, into: Curvatures[], correlators: Correlator[]): void {
    const slopes = run.read(frame);
    for (const curvatures of into) curvatures.read(slopes);
    for (const each of correlators) if (each.later.count > 0 && each.earlier.count > 0) each.add();
  }
  const available = runs.reduce((sum, { frames }) => sum + frames, 0);
  let pooled = 0;
  for (const run of runs) {
    let lastDelayed = -Infinity;
    for (const frame of spreadIndices(run.frames, (mostFrames * run.frames) / available)) {
      sampling.onProgress(Math.min(1, pooled++ / Math.min(mostFrames, available)));
      take(run, frame, now, simultaneous);
      now.forEach(({ squares, curlSquares, count }, i) => {
        totals[i].curvature += squares;
        totals[i].curl += curlSquares;
        totals[i].count += count;
      });
      // Frames closer than the shortest delay tell the same of the wind.
      if (frame - lastDelayed < delays[0]) continue;
      lastDelayed = frame;
      delays.forEach((delay, d) => frame + delay < run.frames && take(run, frame + delay, afterwards[d], delayed[d]));
    }
  }

  const powers = totals.map(({ curvature, curl, count }, i): Power => {
    return { blocks: all[i], curvature: curvature / count, curl: curl / count, count };
  });
  const varianceOf = ({ blocks }: Curvatures): number => powers[all.indexOf(blocks)].curvature;
  const mapsOf = (correlators: Correlator[], delay: number): CovarianceMap[] =>
    correlators
      .map(({ later, earlier, finish }) => ({
        ...finish(),
        later: later.blocks.sensor,
        earlier: earlier.blocks.sensor,
        blocks: [later.blocks, earlier.blocks],
        delay: delay / frameRate,
        precision: 1 / (varianceOf(later) * varianceOf(earlier)),
      }))
      .filter(({ precision, counts }) => precision < Infinity && counts.some((count) => count > 0));
  return {
    powers,
    simultaneous: mapsOf(simultaneous, 0),
    delayed: delayed.map((correlators, d) => mapsOf(correlators, delays[d])),
    frames: pooled,
  };
}
