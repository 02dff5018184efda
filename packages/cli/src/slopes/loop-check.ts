// Closed-loop slopes without their commands give the residual, which is easily taken for the turbulence. A mirror
// takes out the large scales, so what it leaves is both weaker and less alike from one subaperture to the next.
import type { FloatArray } from "@ao/core";
import type { Geometry, SensorGeometry } from "@ao/optics/internal";
import { turbulentVariance } from "./scale-check.js";
import type { FrameReader } from "./source.js";

/** The later half of these is looked at, by when a loop has closed. */
const FIRST_FRAMES = 32;
const FEWEST_PAIRS = 500;
/** Of the variance that the system predicts. In open loop it is about 0.7, and under 0.3 for lasers in closed loop. */
const WEAK = 0.45;
/** The correlation of neighbours, noise apart: from 0.35 up in open loop. */
const UNALIKE = 0.33;
/** A residual fills the pupil, so its kurtosis is near a normal variable's 3. That of poked actuators is far higher. */
const LOCALIZED = 20;

export const LOOP_ADVICE = "give the mirrors' commands with --applied, or --no-applied for the residual";

/** Sums over pairs of neighbouring slopes. */
interface Tally {
  pairs: number;
  /** Pairs of exact zeros, which the sums leave out. */
  blanks: number;
  products: number;
  squares: number;
  fourthPowers: number;
  noise: number;
  predicted: number;
}

/** The ranks of valid subapertures that lie side by side, or one above the other. */
function neighboursOf({ size, valid }: SensorGeometry): [number, number][] {
  const ranks = new Map(Array.from(valid, (cell, rank) => [cell, rank]));
  return Array.from(valid).flatMap((cell, rank) =>
    [cell % size < size - 1 ? cell + 1 : -1, cell + size].flatMap((next): [number, number][] => {
      const other = ranks.get(next);
      return other === undefined ? [] : [[rank, other]];
    }),
  );
}

function addPairs(tally: Tally, slopes: FloatArray, neighbours: readonly [number, number][]): number {
  const present = Array.from(slopes).filter(Number.isFinite);
  const mean = present.reduce((sum, slope) => sum + slope, 0) / present.length;
  const before = tally.pairs;
  for (const [i, j] of neighbours) {
    const [a, b] = [slopes[i] - mean, slopes[j] - mean];
    const isBlank = slopes[i] === 0 && slopes[j] === 0;
    if (isBlank) tally.blanks++;
    if (isBlank || !Number.isFinite(a * b)) continue;
    tally.pairs++;
    tally.products += a * b;
    tally.squares += (a * a + b * b) / 2;
    tally.fourthPowers += (a ** 4 + b ** 4) / 2;
  }
  return tally.pairs - before;
}

/** A sentence if packed slopes look as if they were taken behind a working mirror. */
export function loopWarnings(read: FrameReader, frames: number, geometry: Geometry): string[] {
  // Where noise outweighs the turbulence, nothing can be told.
  const telling = geometry.sensors
    .filter((sensor) => !sensor.isLowOrder && turbulentVariance(geometry, sensor) > sensor.noise ** 2)
    .map((sensor) => ({ sensor, neighbours: neighboursOf(sensor) }));
  const tally: Tally = { pairs: 0, blanks: 0, products: 0, squares: 0, fourthPowers: 0, noise: 0, predicted: 0 };
  const last = Math.min(frames, FIRST_FRAMES);
  for (let frame = Math.floor(last / 2); frame < last; frame++) {
    const slopes = read(frame);
    for (const { sensor, neighbours } of telling) {
      for (const axis of [0, 1]) {
        const start = sensor.packedStart + axis * sensor.valid.length;
        const added = addPairs(tally, slopes.subarray(start, start + sensor.valid.length), neighbours);
        tally.noise += added * sensor.noise ** 2;
        tally.predicted += added * turbulentVariance(geometry, sensor);
      }
    }
  }
  const signal = Math.max(tally.squares - tally.noise, tally.squares / 2);
  if (tally.pairs < FEWEST_PAIRS || signal > WEAK * tally.predicted || tally.products > UNALIKE * signal) return [];
  if ((tally.pairs + tally.blanks) * tally.fourthPowers > LOCALIZED * tally.squares ** 2) return [];
  return [`The slopes look closed-loop; ${LOOP_ADVICE}.`];
}
