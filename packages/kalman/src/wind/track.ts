import { BilinearFit, GRAM_LENGTH, RECENTRE_BEYOND } from "./bilinear.js";
import type { Comparer } from "./comparer.js";
import { explainedShare, Match } from "./match.js";
import type { FitSettings } from "./settings.js";

/** Estimates more than this many lags apart are not compared: the wind may have carried the patch away. */
const LONGEST_GAP = 4;
/** The unbiased fit finds its way from about a cell off. Further from the bilinear fit than this, it may be lost. */
const ASTRAY = 0.7;
/** It then starts again from the bilinear fit, if that leaves less than this part of its mismatch. */
const CLEARLY_BETTER = 0.6;

export interface TrackSettings extends FitSettings {
  readonly smoothing: number;
  /** In cells per frame. */
  readonly maxShift: number;
}

/** One layer's wind, from its estimates as they come: steps 2 to 6 of Algorithm 2 of Massioni et al. (2015). */
export class Track {
  /** ω̃, in cells per frame. */
  readonly wind = new Float64Array(2);
  /** The low-passed mismatches with the wind and with none. */
  private readonly mismatches = new Float64Array(2);
  /** The latest bilinear fit, in cells per frame. */
  private readonly rough = new Float64Array(2);
  private readonly offset = new Int32Array(2);
  /** The products of the last N pairs, which all have one offset and one interval. */
  private readonly grams: Float64Array[];
  private pooled = 0;
  private interval = 0;
  /** Frames since the past estimate, up to one more than the longest gap. */
  private age = 0;
  private readonly fit = new BilinearFit();
  private readonly moved = new Match();
  private readonly still = new Match();
  private readonly rival = new Match();

  constructor(
    private readonly comparer: Comparer,
    private readonly settings: TrackSettings,
    private readonly start: readonly number[],
  ) {
    this.grams = Array.from({ length: settings.samples }, () => new Float64Array(GRAM_LENGTH));
    this.reset();
  }

  reset(): void {
    for (let axis = 0; axis < 2; axis++) this.wind[axis] = this.start[axis];
    this.limit(this.wind);
    this.rough.set(this.wind);
    this.mismatches.fill(0);
    this.offset.fill(0);
    this.pooled = 0;
    this.age = LONGEST_GAP * this.settings.lag + 1;
  }

  /** Lets one frame pass. */
  tick(): void {
    if (this.age <= LONGEST_GAP * this.settings.lag) this.age++;
  }

  /** Takes in the estimate that the comparer is looking at. */
  update(): void {
    if (this.age <= LONGEST_GAP * this.settings.lag) this.compare();
    this.comparer.remember();
    this.age = 0;
  }

  qualityInto(out: Float64Array, index: number): void {
    explainedShare(this.mismatches, out, index);
  }

  private compare(): void {
    const { wind, moved, still, mismatches, settings, age } = this;
    const weight = 1 - settings.smoothing ** age;
    const fitted = this.fitBilinear();
    // The wind is judged on a pair that it has not been fitted to.
    const matched = this.match(moved, wind);
    if (matched && fitted && settings.correctBias) this.recover();
    const judged = matched && this.match(still, undefined);
    // With nothing to judge by, the wind has explained nothing.
    mismatches[0] += weight * ((judged ? moved.mismatch : mismatches[1]) - mismatches[0]);
    if (judged) mismatches[1] += weight * (still.mismatch - mismatches[1]);

    if (!(settings.correctBias ? matched : fitted)) return;
    for (let axis = 0; axis < 2; axis++) {
      const latest = settings.correctBias ? wind[axis] + moved.step[axis] / age : this.rough[axis];
      wind[axis] += weight * (latest - wind[axis]);
    }
    this.limit(wind);
  }

  private fitBilinear(): boolean {
    const { fit, grams, offset, rough, settings, age } = this;
    if (age !== this.interval) this.pooled = 0;
    this.interval = age;
    for (let axis = 0; axis < 2; axis++) {
      if (Math.abs(rough[axis] * age - offset[axis]) <= RECENTRE_BEYOND) continue;
      offset[axis] = Math.round(rough[axis] * age);
      this.pooled = 0;
    }
    this.comparer.addGram(offset, grams[this.pooled % grams.length].fill(0));
    // It wraps so as to stay a small integer.
    if (++this.pooled === 2 * grams.length) this.pooled = grams.length;
    fit.gram.fill(0);
    for (let pair = 0; pair < Math.min(this.pooled, grams.length); pair++) {
      const gram = grams[pair];
      for (let i = 0; i < GRAM_LENGTH; i++) fit.gram[i] += gram[i];
    }
    fit.damping = settings.damping ** age;
    const fitted = fit.solve(settings.newtonSteps);
    for (let axis = 0; axis < 2; axis++) {
      // After a failure it starts afresh, in case the offset had left the grid.
      rough[axis] = fitted ? (offset[axis] + fit.signs[axis] * fit.sizes[axis]) / age : 0;
    }
    this.limit(rough);
    return fitted;
  }

  /** Jumps to the bilinear fit if the unbiased one has lost the layer. */
  private recover(): void {
    const { wind, rough, rival, moved } = this;
    const apart = this.age * Math.max(Math.abs(rough[0] - wind[0]), Math.abs(rough[1] - wind[1]));
    if (apart <= ASTRAY || !this.match(rival, rough) || rival.mismatch >= CLEARLY_BETTER * moved.mismatch) return;
    wind.set(rough);
    moved.step.set(rival.step);
  }

  private match(match: Match, wind: Float64Array | undefined): boolean {
    for (let axis = 0; axis < 2; axis++) match.shift[axis] = wind ? wind[axis] * this.age : 0;
    match.sums.fill(0);
    this.comparer.addMatch(match);
    return match.solve();
  }

  private limit(wind: Float64Array): void {
    const shrink = Math.min(1, this.settings.maxShift / Math.sqrt(wind[0] * wind[0] + wind[1] * wind[1]));
    wind[0] *= shrink;
    wind[1] *= shrink;
  }
}
