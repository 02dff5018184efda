// The variance of z·(φ − P C s), for a pupil function z: a term of the trace in Ono et al. (2018), Eq. 38. Each wave's
// correction is subtracted before it is squared, so that a small error is not the difference of large variances.
import { createRandom, type OperatorWithAdjoint } from "@ao/core";
import type { Pair } from "@ao/optics";
import { type Geometry, mirrorPath, seenBy } from "@ao/optics/internal";
import type { ControlLaw } from "../control/law.js";
import { WeightedCommands } from "./commands.js";
import { beyondReach } from "./fitting.js";
import type { PupilSpace } from "./probes.js";
import { bandOf, bandOfDegree } from "./strehl.js";
import { noVariances, standIn, type Variances } from "./variances.js";
import { drawWaves, type Response, type Spread, type Waves } from "./waves.js";

/** A term of the trace. */
export interface PupilFunction {
  vector(): Float64Array;
  /** A polynomial's degree; for a probe, the lowest that it holds. */
  readonly degree: number;
  readonly isProbe: boolean;
  /** Chooses its waves. */
  readonly seed: number;
}

/** A direction, and the target whose own mirrors are in its light. */
export interface View {
  readonly direction: Pair;
  readonly target?: number;
}

/** What every direction shares. */
export interface Sky {
  readonly truth: Geometry;
  readonly pupil: PupilSpace;
  /** What multiplies the number of waves. */
  readonly effort: number;
}

/** What the split into parts needs. */
export interface Split {
  /** The controller that does not predict, if the loop's does. */
  readonly instantLaw?: ControlLaw;
  /** Where a lone layer is to be tried. */
  readonly ranges: readonly number[];
}

/**
 * The variances in each of some directions. One that has a value in `settled` needs no solve of its own: unless another
 * direction's serves it, it keeps that value, but for this term's fitting error.
 */
export type Measure = (term: PupilFunction, settled?: readonly (Variances | undefined)[]) => Variances[];

/** The numbers of waves at an effort of 1: over all layers, and the least on one. */
const POLYNOMIAL_WAVES = { all: 2000, layer: 150 };
const PROBE_WAVES = { perSubaperture: 1.5, least: 500, layer: 40 };
/** The most that a lone layer needs; its curve has the same waves at every altitude, and so is smooth. */
const MOST_LONE_WAVES = 1500;

function wavesFor({ truth, effort }: Sky, { degree, isProbe, seed }: PupilFunction) {
  const { layers, turbulence, corners, diameter } = truth;
  const spread: Spread = isProbe
    ? { median: 0.35 / corners.pitch, decay: 1.2 }
    : { median: (0.5 * (degree + 1)) / diameter, decay: degree === 1 ? 0.65 : 1 };
  const { all, layer } = isProbe
    ? { ...PROBE_WAVES, all: Math.max(PROBE_WAVES.least, PROBE_WAVES.perSubaperture * corners.size ** 2) }
    : POLYNOMIAL_WAVES;
  const random = createRandom(seed);
  const draw = (fraction: number, count: number): Waves =>
    drawWaves(turbulence, fraction, Math.ceil(count * (isProbe ? 1 : effort)), spread, random);
  // Weak layers are often high, and so leave more than their share of the error.
  const sum = layers.reduce((total, { fraction }) => total + Math.sqrt(fraction), 0);
  return {
    layers: layers.map(({ fraction }) => draw(fraction, Math.max(layer, (all * Math.sqrt(fraction)) / sum))),
    lone: () => draw(1, Math.min(all, MOST_LONE_WAVES)),
  };
}

/** Where the errors of a function's waves lie in the pupil's spectrum. */
interface Binning {
  readonly bands: Float64Array;
  readonly indices: Uint8Array;
}

/** Σ variance · |seen · shift − corrected|², for a beam whose centre is at range · direction. */
function mismatch(waves: Waves, seen: Response, corrected: Response, [x, y]: Pair, binning?: Binning): number {
  let sum = 0;
  for (let k = 0; k < waves.x.length; k++) {
    const phase = -2 * Math.PI * (waves.x[k] * x + waves.y[k] * y);
    const cos = Math.cos(phase);
    const sin = Math.sin(phase);
    const re = seen.re[k] * cos - seen.im[k] * sin - corrected.re[k];
    const im = seen.re[k] * sin + seen.im[k] * cos - corrected.im[k];
    const variance = waves.variance[k] * (re * re + im * im);
    sum += variance;
    if (binning) binning.bands[binning.indices[k]] += variance;
  }
  return sum;
}

const power = ({ variance }: Waves, { re, im }: Response): number =>
  variance.reduce((sum, value, k) => sum + value * (re[k] ** 2 + im[k] ** 2), 0);

const centreAt = (range: number, { direction }: View): Pair => direction.map((angle) => range * angle);

/** The indices of the views that have each key, nearest the axis first. */
function groupsOf(views: readonly View[], keyOf: (view: View) => string): number[][] {
  const groups = new Map<string, number[]>();
  views.forEach((view, index) => groups.set(keyOf(view), [...(groups.get(keyOf(view)) ?? []), index]));
  const radius = (index: number): number => Math.hypot(...views[index].direction);
  return [...groups.values()].map((members) => members.sort((a, b) => radius(a) - radius(b)));
}

/** Without `split`, only `lagging`, `noise` and `bands` are found. */
export function residualMeasure(sky: Sky, law: ControlLaw, views: readonly View[], split?: Split): Measure {
  const { truth, pupil } = sky;
  const { correction } = law;
  const { ranges = [], instantLaw } = split ?? {};
  const mirrorsOf = ({ target }: View) => seenBy(correction, target);
  const mirrorsKey = (view: View): string =>
    mirrorsOf(view)
      .mirrors.map(({ start }) => start)
      .join();
  const pathOf = (view: View): OperatorWithAdjoint => mirrorPath(mirrorsOf(view), pupil, { direction: view.direction });
  // Mirrors in the pupil look the same from everywhere, so one solve serves all the directions that see them.
  const alike = groupsOf(views, (view) =>
    mirrorsOf(view).mirrors.some(({ range }) => range !== 0)
      ? `${mirrorsKey(view)} ${view.direction.join()}`
      : mirrorsKey(view),
  ).map((members) => ({ members, path: pathOf(views[members[0]]) }));
  const reaches = (split ? groupsOf(views, mirrorsKey) : []).map((members) => ({
    members,
    project: beyondReach(pupil, mirrorsOf(views[members[0]]), views[members[0]].direction),
  }));
  const commands = new WeightedCommands(law, truth);
  const instantCommands = instantLaw && new WeightedCommands(instantLaw, truth);
  const commandWeights = new Float64Array(correction.commandCount);
  const cutoffBand = bandOf((truth.corners.size - 1) / 2);

  return (term, settled = []) => {
    const results = views.map(() => noVariances(ranges.length));
    const vector = term.vector();
    const weights = pupil.weightsOf(vector);
    const { layers: sets, lone } = wavesFor(sky, term);
    const loneWaves = ranges.length > 0 ? [lone()] : [];
    const seen = pupil.respond(weights, [...sets, ...loneWaves]);
    const ownBand = bandOfDegree(term.degree);
    const indices = sets.map(({ x, y }) =>
      Uint8Array.from(x, (_, k) =>
        term.isProbe ? Math.max(ownBand, bandOf(truth.diameter * Math.sqrt(x[k] ** 2 + y[k] ** 2))) : ownBand,
      ),
    );
    // Noise, once integrated from slopes, has the same variance in every octave that the sensors resolve.
    const noiseBands = term.isProbe ? Math.max(1, cutoffBand - ownBand + 1) : 1;

    const skipped = new Set(alike.flatMap(({ members }) => (members.every((v) => settled[v]) ? members : [])));
    for (const { members, path } of alike) {
      if (skipped.has(members[0])) continue;
      path.applyAdjoint(weights, commandWeights);
      commands.load(commandWeights);
      instantCommands?.load(commandWeights);
      const noise = commands.noise();
      for (const v of members) {
        results[v].noise = noise;
        results[v].bands.fill(noise / noiseBands, ownBand, ownBand + noiseBands);
      }
      truth.layers.forEach((layer, l) => {
        const response = commands.respond(layer, sets[l]);
        const { instant } = instantCommands?.respond(layer, sets[l]) ?? response;
        for (const v of members) {
          const [result, centre] = [results[v], centreAt(layer.range, views[v])];
          const binning = { bands: result.bands, indices: indices[l] };
          result.lagging += mismatch(sets[l], seen[l], response.lagging, centre, binning);
          if (split) result.instant += mismatch(sets[l], seen[l], instant, centre);
        }
      });
      ranges.forEach((range, r) => {
        const { instant } = (instantCommands ?? commands).respond({ range }, loneWaves[0]);
        for (const v of members)
          results[v].byRange[r] = mismatch(loneWaves[0], seen[sets.length], instant, centreAt(range, views[v]));
      });
    }

    for (const { members, project } of reaches) {
      const beyond = pupil.respond(pupil.weightsOf(project(vector)), [...sets, ...loneWaves]);
      const fitting = sets.reduce((sum, waves, l) => sum + power(waves, beyond[l]), 0);
      // From the curve's own waves, so that their scatter cancels.
      const loneFitting = loneWaves.length > 0 ? power(loneWaves[0], beyond[sets.length]) : 0;
      for (const v of members) {
        const standing = skipped.has(v) ? settled[v] : undefined;
        if (standing) {
          results[v] = standIn(standing, fitting);
          continue;
        }
        results[v].fitting = fitting;
        results[v].byRange.forEach((value, r, all) => (all[r] = value - loneFitting));
      }
    }
    return results;
  };
}
