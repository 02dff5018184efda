// The filter's own settings, which follow from the system. Each was chosen on simulations of the presets.
import type { WindTrackingOptions } from "@ao/kalman";
import type { ReconstructorSettings } from "@ao/optics";
import type { Geometry } from "@ao/optics/internal";
import { torusGap } from "../completion/torus.js";
import type { Settings } from "../engine.js";
import type { Fading } from "./model.js";

export interface Tuning {
  readonly fading: Fading;
  /** Metres that the torus is widened by, so that what the wind carries out of the beams fades before it comes round. */
  readonly padding: number;
  /** Those that complete the innovation in a first frame, and in later ones. With none it is zero outside the pupil. */
  readonly firstIterations: number;
  readonly iterations: number;
  readonly tracking: WindTrackingOptions;
}

/** In m/s: how far the model's winds may be from those of the turbulence that a layer stands for. */
const WIND_DOUBT: Record<Settings["winds"], number> = { estimated: 0.7, known: 0.7, none: 5 };
/** The longest waves fade as one of this many cycles per cell would, since the pupil's edge keeps renewing them. */
const LEAST_CYCLES = 0.5;
/** A slow loop forgets all but about 5% of a frame, which float32 can still carry. */
const MOST_FADING = 1.5;

/** In cells. */
const LEAST_GAP = 8;

/** A first frame is all innovation, and what is left wrong outside the pupil only fades. */
const FIRST_ITERATIONS = 20;
/** The edge counts for less in a large pupil. */
const LARGE_PUPIL = 50;

/** A typical wind, in m/s, should move a layer by this many cells between two looks at it. */
const LOOKS = { speed: 15, cells: 0.8, leastLag: 4, mostLag: 64 };
/** The seconds over which estimates of a wind are averaged. */
const WIND_MEMORY = 0.125;
/** In m/s; beyond any jet stream at an observatory. */
const MOST_SPEED = 100;

/** The frames after which a filter that started cold is about as good as it gets. Other methods need none. */
export function filterSettlingFrames(
  { method, winds = "estimated" }: ReconstructorSettings,
  { framePeriod }: Geometry,
): number {
  const seconds = winds === "estimated" ? 0.4 : 0.1;
  return method === "kalman" ? Math.ceil(seconds / framePeriod) : 0;
}

const defaultIterations = ({ corners }: Geometry): number => (corners.size > LARGE_PUPIL ? 2 : 4);

/**
 * The least noise to assume, as a fraction of the rms slope. With less, so few iterations leave the innovation far from
 * complete, and the winds carry that error into the pupil.
 */
export function noiseFloorFor(geometry: Geometry, iterations: number): number {
  return Math.min(Math.max(0.3 / (iterations || defaultIterations(geometry)), 0.03), 0.25);
}

/** An error δv in the wind turns a wave by 2π f δv a second, so the model trusts a short wave for less long. */
function automaticFading({ framePeriod, corners }: Geometry, winds: Settings["winds"]): Fading {
  const rate = (2 * Math.PI * WIND_DOUBT[winds] * framePeriod) / corners.pitch;
  return (cycles) => -Math.min(rate * (LEAST_CYCLES / 2 + Math.abs(cycles)), MOST_FADING);
}

export function tuningFor(geometry: Geometry, { damping, winds, zeroesInnovation }: Settings): Tuning {
  const { corners, framePeriod, layers } = geometry;
  const gap = Math.max(...layers.map((layer) => torusGap(geometry, layer)));
  const wanted = Math.round((LOOKS.cells * corners.pitch) / (LOOKS.speed * framePeriod));
  const lag = Math.min(Math.max(wanted, LOOKS.leastLag, layers.length), LOOKS.mostLag);
  return {
    fading: damping === undefined ? automaticFading(geometry, winds) : () => Math.log(damping) / 2,
    padding: Math.max(LEAST_GAP * corners.pitch - gap, 0),
    firstIterations: zeroesInnovation ? 0 : FIRST_ITERATIONS,
    iterations: zeroesInnovation ? 0 : defaultIterations(geometry),
    // No one look may count for more than about a fifth.
    tracking: { lag, smoothing: Math.exp(-Math.min(framePeriod / WIND_MEMORY, 0.25 / lag)), maxSpeed: MOST_SPEED },
  };
}
