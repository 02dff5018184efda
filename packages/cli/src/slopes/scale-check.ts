// Slopes in the wrong unit give a wavefront that looks right and is not, so their size is compared with the system's.
import { rounded } from "@ao/core/internal";
import { ARCSEC, type Geometry } from "@ao/optics/internal";
import type { FrameReader } from "./source.js";

const SUSPECT_RATIO = 30;

/** From the phase difference across a subaperture, which is a little above the area average. */
function predictedRms({ sensors, turbulence, slopeCount }: Geometry): number {
  let squares = 0;
  for (const { valid, pitch, noise } of sensors) {
    squares += 2 * valid.length * (turbulence.structureFunction(pitch) / pitch ** 2 + noise ** 2);
  }
  return Math.sqrt(squares / slopeCount);
}

/** NaN if the sample is empty. */
function sampledRms(read: FrameReader, sample: readonly number[]): number {
  let squares = 0;
  let count = 0;
  for (const frame of sample) {
    const slopes = read(frame);
    for (let k = 0; k < slopes.length; k++) {
      if (!Number.isFinite(slopes[k])) continue;
      squares += slopes[k] ** 2;
      count++;
    }
  }
  return Math.sqrt(squares / count);
}

/** A sentence if the slopes are far larger or smaller than the system predicts. */
export function scaleWarnings(read: FrameReader, sample: readonly number[], geometry: Geometry): string[] {
  const [found, predicted] = [sampledRms(read, sample), predictedRms(geometry)];
  if (!(Math.max(found / predicted, predicted / found) > SUSPECT_RATIO)) return [];
  const [foundText, predictedText] = [found, predicted].map((rms) => `${rounded(rms / ARCSEC)} arcsec`);
  return [
    `The slopes have an rms of ${foundText} where the system's r0 predicts ${predictedText}; check --slope-unit.`,
  ];
}
