// The sparse profile from many frames of slopes: sweep α, keep the layers that are not zero, and refit their strengths.
//
// The paper's penalty charges every layer alike, so it favours those that the sensors tell apart best, and misplaces the
// rest. Here a layer's norm is measured against what the fitted sky would give it, so that α = 1 has no bias.
import { InputError } from "@ao/core";
import { checkInteger, describe, dot } from "@ao/core/internal";
import type { Geometry } from "@ao/optics/internal";
import { checkFits } from "../../memory.js";
import type { SlopeRun } from "../api.js";
import { layerTables } from "./layer-tables.js";
import { type Pool, poolFrames } from "./pooling.js";
import { SpectralModel } from "./spectral-model.js";
import { fitStrengths, type Strengths } from "./strengths.js";

/** By default it reads about this many slopes, and this many frames at least. */
const SLOPES_READ = 3e6;
const FEWEST_FRAMES = 200;
/** What the sweep multiplies the fair prices by. α goes about as the square root. */
const MARKUPS = [1.1, 1.4, 2, 4, 16, 64];

export interface SparseProfileOptions {
  /** The candidate layers, in metres along the line of sight. */
  ranges: readonly number[];
  /** The most frames to use. */
  frames?: number;
  signal?: AbortSignal;
  onProgress?: (done: number, total: number) => void;
}

export interface SparseProfile {
  /** Each candidate's share of the turbulence, without the sparsity's bias. */
  readonly fractions: Float64Array;
  /** Fits the paper's own weights (Eq. 19), with their bias, for α near 1. */
  paperWeights(): Float64Array;
  /** The whole turbulence, as a multiple of the geometry's. */
  readonly strength: number;
  /** Each sensor's noise across a spot, in radians. */
  readonly noise: readonly number[];
  /** How many were used. */
  readonly frames: number;
  readonly converged: boolean;
  readonly notes: readonly string[];
}

function checkRanges({ sensors }: Geometry, ranges: readonly number[]): void {
  if (ranges.length === 0) throw new InputError("There is no candidate layer, expected at least one.");
  const top = Math.min(...sensors.map(({ range }) => range));
  const at = ranges.findIndex((range) => !(range >= 0 && range < top));
  if (at < 0) return;
  const expected = top < Infinity ? `from 0 to below the lasers at ${Math.round(top)} m` : "of 0 or more";
  throw new InputError(`A candidate layer's range is ${describe(ranges[at])}, expected a distance ${expected}.`);
}

/** An even profile with most of each sensor's power, and noise with the rest. */
function firstGuess(parts: readonly Float64Array[], { table, waves }: Pool): Float64Array {
  const noises = parts.slice(-waves.sensorCount);
  const layers = parts.length - noises.length;
  const powerOf = (part: Float64Array): number => noises.reduce((sum, noise) => sum + dot(noise, part), 0);
  const power = powerOf(table);
  return Float64Array.from(parts, (part, l) =>
    l < layers ? power / powerOf(part) / layers : (0.1 * dot(part, table)) / dot(part, part),
  );
}

function checkPower({ table, waves, sensors }: Pool): void {
  const still = sensors.find((_, s) => !(dot(waves.noiseTable(s), table) > 0));
  if (still !== undefined) throw new InputError(`The slopes of sensor ${still} never vary, expected turbulence.`);
}

function notesOn(given: Geometry, { geometry, sensors }: Pool): string[] {
  const unused = [...given.sensors.keys()].filter((s) => !sensors.includes(s) && !given.sensors[s].isLowOrder);
  const lost = sensors.reduce((sum, s, k) => sum + given.sensors[s].valid.length - geometry.sensors[k].valid.length, 0);
  return [
    ...unused.map((s) => `The sparse profile leaves out sensor ${s}, which has too few slopes.`),
    ...(lost > 0 ? [`The sparse profile leaves out ${lost} of the subapertures, which are mostly NaN.`] : []),
  ];
}

/**
 * The profile of Helin et al. for frames that share one set of weights. Of the sets of layers that α selects, it takes
 * the best by Schwarz's criterion. The frames are open-loop and have no mean; the geometry's own layers are not used.
 */
export function sparseProfile(
  geometry: Geometry,
  runs: readonly SlopeRun[],
  options: SparseProfileOptions,
): SparseProfile {
  const { ranges, signal, onProgress } = options;
  const { frames = Math.max(FEWEST_FRAMES, Math.round(SLOPES_READ / geometry.slopeCount)) } = options;
  checkInteger("frames", frames, 1);
  checkRanges(geometry, ranges);
  let done = 0;
  const advance = <T>(result: T): T => {
    signal?.throwIfAborted();
    onProgress?.(++done, 2 + ranges.length + MARKUPS.length);
    return result;
  };

  const pool = advance(poolFrames(geometry, runs, frames, signal));
  const { waves } = pool;
  checkPower(pool);
  checkFits(`The spectra of ${ranges.length} candidate layers`, 8 * ranges.length * waves.tableLength, 2);
  const tableAt = layerTables(pool.geometry, waves);
  const parts = [...ranges.map((range) => advance(tableAt(range))), ...pool.sensors.map((_, s) => waves.noiseTable(s))];
  const model = new SpectralModel(parts, pool.table, waves.sensorCount);
  const layers = [...ranges.keys()];
  const noises = pool.sensors.map((_, s) => layers.length + s);
  const totalOf = (x: Float64Array): number => layers.reduce((sum, l) => sum + x[l], 0);
  const supportOf = (x: Float64Array): number[] => layers.filter((l) => x[l] > 0);

  // The fit of all candidates gives the noise, the scale of α, and the scatter, which counts the independent frames.
  const guess = firstGuess(parts, pool);
  const whole = advance(fitStrengths(model, guess, [...layers, ...noises]));
  const { scatter } = model.evaluate(whole.x);
  const fairPrices = layers.map((l) => model.expectedDemand(l));
  const scoreOf = ({ x, value }: Strengths): number =>
    2 * value + scatter * Math.log(waves.tableLength) * supportOf(x).length;

  let [selected, refitted, latest] = [whole, whole, whole];
  for (const markup of MARKUPS) {
    const prices = fairPrices.map((price) => markup * price);
    const support = supportOf((latest = advance(fitStrengths(model, latest.x, layers, prices))).x);
    const kept = whole.x.map((value, l) => (l >= layers.length || support.includes(l) ? value : 0));
    const fit = fitStrengths(model, kept, [...support, ...noises]);
    const count = supportOf(fit.x).length;
    if (count > 0 && count < supportOf(refitted.x).length && scoreOf(fit) < scoreOf(refitted))
      [selected, refitted] = [latest, fit];
  }

  const quiet = fitStrengths(model, guess.fill(0, 0, layers.length), noises);
  if (!(scoreOf(refitted) < scoreOf(quiet) - scatter))
    throw new InputError("The slopes show only noise, expected turbulence.");

  const meanPrice = layers.reduce((sum, l) => sum + whole.x[l] * fairPrices[l], 0) / totalOf(whole.x);
  const evenPrices = fairPrices.map(() => meanPrice);
  const sharesOf = (x: Float64Array): Float64Array => Float64Array.from(layers, (l) => x[l] / totalOf(x));
  return {
    fractions: sharesOf(refitted.x),
    paperWeights: () => sharesOf(fitStrengths(model, whole.x, layers, evenPrices).x),
    strength: totalOf(refitted.x),
    noise: geometry.sensors.map(({ noise }, s) =>
      pool.sensors.includes(s) ? Math.sqrt(refitted.x[noises[pool.sensors.indexOf(s)]]) : noise,
    ),
    frames: pool.frames,
    converged: selected.converged && refitted.converged,
    notes: notesOn(geometry, pool),
  };
}
