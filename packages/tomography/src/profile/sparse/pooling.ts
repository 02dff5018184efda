// Many frames as one table of cross-spectra, which is all that the pooled norms depend on.
import { InputError } from "@ao/core";
import { scaleInPlace } from "@ao/core/internal";
import { type Geometry, withSensors } from "@ao/optics/internal";
import { SlopeFilter } from "../../slopes.js";
import type { SlopeRun } from "../api.js";
import { spreadIndices } from "../runs.js";
import { addOuterProducts } from "./hermitian.js";
import { Waves } from "./waves.js";

/** A subaperture must be there in this share of its sensor's frames, and a sensor must give a frame this share. */
const LEAST_PRESENCE = 0.5;
/** A sensor with fewer subapertures tells nothing of altitude. */
const FEWEST_SUBAPERTURES = 6;

export interface Pool {
  /** The sensors and subapertures that were used. */
  readonly geometry: Geometry;
  /** Each of those sensors' index among the given ones. */
  readonly sensors: readonly number[];
  readonly waves: Waves;
  /** The frames' mean table, in rad². */
  readonly table: Float64Array;
  readonly frames: number;
}

type Visit = (visitor: (frame: SlopeFilter) => void) => void;

/** Visits at most `most` frames, evenly spread, since neighbours repeat each other. */
function thinned(geometry: Geometry, runs: readonly SlopeRun[], most: number, signal?: AbortSignal): Visit {
  const total = runs.reduce((sum, { frames }) => sum + frames, 0);
  const chosen = spreadIndices(total, most);
  const filter = new SlopeFilter(geometry);
  return (visitor) => {
    let [run, first] = [0, 0];
    for (const frame of chosen) {
      signal?.throwIfAborted();
      while (frame >= first + runs[run].frames) first += runs[run++].frames;
      filter.read(runs[run].read(frame - first));
      visitor(filter);
    }
  };
}

/** The system without what is mostly missing, and where each of its slopes lies in a given frame. */
function usablePart(geometry: Geometry, visit: Visit) {
  const counts = new Float64Array(geometry.slopeCount);
  visit(({ present }) => present.forEach((isThere, i) => (counts[i] += isThere)));
  const parts = geometry.sensors.flatMap((sensor, index) => {
    const { valid, dimming, packedStart } = sensor;
    const own = Array.from(valid, (_, k) => Math.min(counts[packedStart + k], counts[packedStart + valid.length + k]));
    const least = Math.max(1, LEAST_PRESENCE * own.reduce((most, count) => Math.max(most, count), 0));
    const isKept = (_: number, k: number): boolean => own[k] >= least;
    const kept = [...valid.keys()].filter(isKept);
    if (sensor.isLowOrder || kept.length < FEWEST_SUBAPERTURES) return [];
    const places = [0, valid.length].flatMap((start) => kept.map((k) => packedStart + start + k));
    return [{ index, places, sensor: { ...sensor, valid: valid.filter(isKept), dimming: dimming?.filter(isKept) } }];
  });
  if (parts.length < 2) {
    const wanted = `sensors with ${FEWEST_SUBAPERTURES} or more subapertures that are not NaN`;
    throw new InputError(`The sparse profile needs two ${wanted}, but the slopes have ${parts.length}.`);
  }
  const sensors = parts.map(({ sensor }) => sensor);
  return {
    usable: withSensors(geometry, sensors),
    indices: parts.map(({ index }) => index),
    places: Int32Array.from(parts.flatMap(({ places }) => places)),
  };
}

function isWhole({ sensors }: Geometry, present: Uint8Array): boolean {
  return sensors.every(({ packedStart, valid }) => {
    let count = 0;
    for (let i = 0; i < 2 * valid.length; i++) count += present[packedStart + i];
    return count >= LEAST_PRESENCE * 2 * valid.length;
  });
}

/**
 * A missing slope counts as zero, and the others are divided by how often they are there. If slopes go missing
 * independently, that leaves every covariance as it was but the variances, so it only adds to the noise.
 */
export function poolFrames(given: Geometry, runs: readonly SlopeRun[], most: number, signal?: AbortSignal): Pool {
  const visitGiven = thinned(given, runs, most, signal);
  const { usable: geometry, indices, places } = usablePart(given, visitGiven);
  const filter = new SlopeFilter(geometry);
  const picked = new Float64Array(places.length);
  const visit: Visit = (visitor) =>
    visitGiven(({ slopes, present }) => {
      for (let i = 0; i < places.length; i++) picked[i] = present[places[i]] ? slopes[places[i]] : NaN;
      filter.read(picked);
      if (filter.dropped === 0 || isWhole(geometry, filter.present)) visitor(filter);
    });

  let frames = 0;
  const counts = new Float64Array(places.length);
  visit(({ present }) => {
    frames++;
    for (let i = 0; i < counts.length; i++) counts[i] += present[i];
  });
  if (frames === 0)
    throw new InputError("Every frame lacks most of some sensor's slopes, expected a frame with all sensors.");

  const waves = new Waves(geometry);
  const gains = counts.map((count) => frames / Math.max(count, 1));
  const [table, amplitudes] = [new Float64Array(waves.tableLength), waves.newAmplitudes()];
  visit(({ slopes }) => {
    filter.apply(slopes);
    for (let i = 0; i < slopes.length; i++) slopes[i] *= gains[i];
    waves.transform(slopes, amplitudes);
    addOuterProducts(table, 1, amplitudes, amplitudes, waves.sensorCount);
  });
  scaleInPlace(table, 1 / frames);
  return { geometry, sensors: indices, waves, table, frames };
}
