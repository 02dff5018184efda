// The two ways from telemetry to layers. Both give strengths that add up to what the sensors saw.
import { type Geometry, noiseShape, type SensorGeometry } from "@ao/optics/internal";
import type { ProfileMethod, SlopeRun } from "./api.js";
import { restoreFocus } from "./focus.js";
import { fitLayers, joined } from "./layers.js";
import { chanceGain, matchOf, type Residual, type Sheet, sheetAt, takeOut } from "./residual.js";
import { candidateRanges, type Sight } from "./sight.js";
import { sparseProfile } from "./sparse/estimate.js";
import { meanSeen, seenOf, type SensorStrength } from "./strength.js";

export interface Evidence {
  /** With only the sensors that the runs hold. */
  readonly geometry: Geometry;
  readonly runs: readonly SlopeRun[];
  readonly sight: Sight;
  readonly strengths: readonly SensorStrength[];
  /** The simultaneous maps, from which a method takes its layers out. */
  readonly residuals: readonly Residual[];
  /** The share of a slow layer that went with the runs' means, and by which strengths may disagree. */
  readonly slack: number;
  /** The most frames that the user allows. */
  readonly frames?: number;
  readonly signal?: AbortSignal;
  readonly onProgress: (share: number) => void;
}

export interface Finding {
  /** From the ground up. */
  readonly sheets: readonly Sheet[];
  /** The one among them, if any, that stands for turbulence that no two sensors share. */
  readonly unresolved?: Sheet;
  readonly frames?: number;
  readonly converged: boolean;
  readonly notes: readonly string[];
}

/** What the layers leave of the sensors' variance counts if it is this share of it, and this many standard errors. */
const LEAST_UNRESOLVED = 0.05;
const SIGNIFICANCE = 2.5;

function scaledToSeen(sheets: readonly Sheet[], strengths: readonly SensorStrength[]): Sheet[] {
  const factor = meanSeen(strengths) / seenOf(strengths, sheets);
  return sheets.map(({ range, fraction }) => sheetAt(range, factor * fraction));
}

function covariance({ sight, strengths, residuals, slack }: Evidence): Finding {
  const { sheets, converged } = fitLayers(residuals, sight);
  const left = meanSeen(strengths) - seenOf(strengths, sheets);
  const variance = chanceGain(residuals) * sheets.reduce((sum, sheet) => sum + 1 / matchOf(residuals, sheet).square, 0);
  if (
    left < Math.max((LEAST_UNRESOLVED + slack) * meanSeen(strengths), SIGNIFICANCE * Math.sqrt(variance)) &&
    sheets.length > 0
  ) {
    const scaled = scaledToSeen(sheets, strengths);
    sheets.forEach(({ range, fraction }, l) => takeOut(residuals, sheetAt(range, scaled[l].fraction - fraction)));
    return { sheets: scaled, converged, notes: [] };
  }
  const unresolved = sheetAt(sight.beyond, left / seenOf(strengths, [sheetAt(sight.beyond)]));
  return { sheets: [...sheets, unresolved], unresolved, converged, notes: [] };
}

const MOST_SPARSE_CANDIDATES = 40;

function withNoise(sensor: SensorGeometry, rms = sensor.noise): SensorGeometry {
  const shapes = Array.from(sensor.valid, (_, k) => noiseShape(sensor, k));
  const meanShape = shapes.reduce((sum, [xx, , yy]) => sum + (xx + yy) / 2, 0) / shapes.length;
  return { ...sensor, noise: rms / Math.sqrt(meanShape) };
}

function sparse({ geometry, runs, sight, strengths, residuals, frames, signal, onProgress }: Evidence): Finding {
  const measured: Geometry = {
    ...geometry,
    sensors: geometry.sensors.map((own) => withNoise(own, strengths.find(({ sensor }) => sensor === own)?.noise)),
  };
  const ranges = candidateRanges(sight, MOST_SPARSE_CANDIDATES);
  const found = sparseProfile(measured, runs, {
    ranges,
    frames,
    signal,
    onProgress: (done, total) => onProgress(done / total),
  });
  const chosen = ranges.map((range, i) => sheetAt(range, found.fractions[i])).filter(({ fraction }) => fraction > 0);
  // A layer between two candidates is shared by them. One beyond the stars' reach falls to the last alone.
  const layers = joined(chosen, sight, 1.01 * (sight.top - ranges[ranges.length - 2]));
  const isBeyond = layers.at(-1) === chosen.at(-1) && found.fractions[ranges.length - 1] > 0;
  if (isBeyond) layers.push(...layers.splice(-1).map(({ fraction }) => sheetAt(sight.beyond, fraction)));
  const sheets = scaledToSeen(layers, strengths);
  const [placed, unresolved] = isBeyond ? [sheets.slice(0, -1), sheets.at(-1)] : [sheets];
  restoreFocus(residuals, placed);
  for (const sheet of placed) takeOut(residuals, sheet);
  return { sheets, unresolved, frames: found.frames, converged: found.converged, notes: found.notes };
}

export const PROFILE_METHODS: Record<ProfileMethod, (evidence: Evidence) => Finding> = { covariance, sparse };
