// Slopes in the wrong unit give a wavefront that looks right and is not, so their size is compared with the system's.
import { ARCSEC, type Geometry } from "@ao/optics/internal";
import { rounded } from "../wording.js";
import type { SlopeSource } from "./source.js";

const SUSPECT_RATIO = 30;
/** The sample is the first frames that are not blank, from among the first few. */
const SAMPLE_FRAMES = 16;
const SEARCHED_FRAMES = 256;

/** From the phase difference across a subaperture, which is a little above the area average. */
function predictedRms({ sensors, turbulence, slopeCount }: Geometry): number {
  let squares = 0;
  for (const { valid, pitch, noise } of sensors) {
    squares += 2 * valid.length * (turbulence.structureFunction(pitch) / pitch ** 2 + noise ** 2);
  }
  return Math.sqrt(squares / slopeCount);
}

/** NaN if every frame searched is blank. */
function sampledRms(source: SlopeSource): number {
  let squares = 0;
  let count = 0;
  let sampled = 0;
  for (let frame = 0; frame < Math.min(source.frames, SEARCHED_FRAMES) && sampled < SAMPLE_FRAMES; frame++) {
    const slopes = source.readPacked(frame);
    if (!slopes.some((slope) => Number.isFinite(slope) && slope !== 0)) continue;
    sampled++;
    for (let k = 0; k < slopes.length; k++) {
      if (!Number.isFinite(slopes[k])) continue;
      squares += slopes[k] ** 2;
      count++;
    }
  }
  return Math.sqrt(squares / count);
}

/** A sentence if the slopes are far larger or smaller than the system predicts. */
export function scaleWarnings(source: SlopeSource, geometry: Geometry): string[] {
  const [found, predicted] = [sampledRms(source), predictedRms(geometry)];
  if (!(Math.max(found / predicted, predicted / found) > SUSPECT_RATIO)) return [];
  const [foundText, predictedText] = [found, predicted].map((rms) => `${rounded(rms / ARCSEC)} arcsec`);
  return [
    `The slopes have an rms of ${foundText} where the system's r0 predicts ${predictedText}; check --slope-unit.`,
  ];
}
