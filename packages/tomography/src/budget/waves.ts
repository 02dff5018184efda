// A layer is a sum of uncorrelated plane waves, so the variance of anything linear in it is an integral over its
// spectrum. The rule is a spiral lattice with a random shift, which leaves the integral unbiased.
import type { Random } from "@ao/core";
import type { VonKarman } from "@ao/priors";

/** Nodes of the integral over one layer's spectrum. */
export interface Waves {
  /** In cycles per metre. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** The variance that each stands for, with its opposite, in m². */
  readonly variance: Float64Array;
}

/** What a linear functional makes of each wave exp(−2πi f·r). */
export interface Response {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/** Where the nodes lie: their frequencies have a log-logistic distribution, which reaches both 0 and infinity. */
export interface Spread {
  /** In cycles per metre. */
  readonly median: number;
  /** The share of nodes beyond a frequency, or below one, falls as this power of it. */
  readonly decay: number;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

export const emptyResponse = ({ x }: Waves): Response => ({
  re: new Float64Array(x.length),
  im: new Float64Array(x.length),
});

/** `count` waves for a layer with this fraction of the turbulence. */
export function drawWaves(turbulence: VonKarman, fraction: number, count: number, spread: Spread, random: Random) {
  const waves: Waves = { x: new Float64Array(count), y: new Float64Array(count), variance: new Float64Array(count) };
  const [radialShift, angularShift] = [random.uniform() || 0.5, random.uniform()];
  for (let k = 0; k < count; k++) {
    const rank = (k + radialShift) / count;
    const frequency = spread.median * (rank / (1 - rank)) ** (1 / spread.decay);
    const angle = Math.PI * ((k * GOLDEN + angularShift) % 1);
    const area = (2 * Math.PI * frequency ** 2) / (spread.decay * rank * (1 - rank) * count);
    waves.x[k] = frequency * Math.cos(angle);
    waves.y[k] = frequency * Math.sin(angle);
    waves.variance[k] = fraction * turbulence.spectrum(frequency) * area;
  }
  return waves;
}
