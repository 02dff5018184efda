// Moré, "The Levenberg-Marquardt algorithm: implementation and theory" (1978), with second-order corrections that
// follow curved valleys.
import { identity, toDense } from "@ao/core";
import { dot, largestMagnitude, norm, times } from "@ao/core/internal";
import { mapRows, rowsOf } from "../operators.js";
import type { FitOptions } from "./api.js";
import { ifSolvable } from "./counted-model.js";
import { cutFor, MAX_CUTS } from "./line-search.js";
import type { Evaluation, Misfit } from "./misfit.js";
import { NormalEquations } from "./normal-equations.js";
import { leavePlateau } from "./plateau.js";
import { MODEL_ERROR, type Plan, type Settings, type Stepper } from "./search.js";

/** The shares of its promise that a step must gain to be taken, to keep the radius, and to be good. */
const [ACCEPTABLE, FAIR, GOOD] = [0.01, 0.25, 0.75];
/** The radius after a good step, in lengths of that step. */
const WIDENING = 3;
const MAX_CORRECTIONS = 4;
/**
 * A parameter has lost its effect when that is this share of the noise. Its units may be small, so the effect must also
 * have fallen that far, or be that slight over a whole `maxStep`.
 */
const FADED = 1e-3;

export type Bounds = NonNullable<FitOptions["bounds"]>;
type FitSettings = Settings & { readonly bounds: Bounds };

export class LevenbergMarquardt implements Stepper {
  readonly kind = "least-squares";
  point: Evaluation;
  private readonly misfit: Misfit;
  private readonly settings: FitSettings;
  /** The longest step to try, with each parameter times its scale. It is 0 until a step has fallen short. */
  private radius: number;
  /** The columns of J, Jᵀ W J and Jᵀ W r. */
  private columns: Float64Array[] = [];
  private normal: Float64Array[] = [];
  private descent: Float64Array = new Float64Array(0);
  /** The length of each column of J, or 0 if it has faded, as that of a logarithm does on its way to −∞. */
  private lengths: Float64Array = new Float64Array(0);
  /** The longest that each has been, which damps a parameter that is losing its effect, and its value then. */
  private scales: Float64Array;
  private anchors: Float64Array;

  constructor(misfit: Misfit, settings: FitSettings, vectors: readonly Float64Array[], radius = 0) {
    this.misfit = misfit;
    this.settings = settings;
    this.point = misfit.evaluate(vectors[0]);
    [, this.scales, this.anchors] = vectors;
    this.radius = radius;
  }

  get noiseScale(): number {
    const { residual, parameters, squaredMisfit } = this.point;
    return this.settings.estimateNoise ? Math.sqrt(squaredMisfit / (residual.length - parameters.length)) : 1;
  }

  uncertainty() {
    return new NormalEquations(this.normal, this.lengths).uncertainty(this.noiseScale);
  }

  save() {
    return { scalars: [this.radius], vectors: [this.point.parameters, this.scales, this.anchors] };
  }

  linearize(): number {
    const { solution, parameters } = this.point;
    const columns = (this.columns = rowsOf(mapRows(solution.jacobian, toDense(identity(parameters.length)))));
    this.normal = columns.map((column) => this.alongColumns(times(this.misfit.weight, column)));
    this.descent = this.alongColumns(this.point.weighted);
    const lengths = Float64Array.from(this.normal, (row, j) => Math.sqrt(row[j]));
    this.anchors = this.anchors.map((anchor, j) => (lengths[j] > this.scales[j] ? parameters[j] : anchor));
    this.scales = lengths.map((length, j) => Math.max(length, this.scales[j]));
    const usual = (j: number): number => Math.max(this.scales[j], this.noiseScale / this.settings.maxStep);
    const hasFaded = (j: number): boolean => lengths[j] < FADED * Math.min(usual(j), this.noiseAt(parameters[j]));
    this.lengths = lengths.map((length, j) => (hasFaded(j) ? 0 : length));
    return norm(this.whereFree(this.scales).map((scale, j) => scale && this.descent[j] / scale));
  }

  plan(residual: number): Plan {
    const { estimateNoise, stepTolerance, tolerance } = this.settings;
    const step = new NormalEquations(this.normal, this.whereFree(this.lengths)).solve(this.descent);
    const length = Math.sqrt(Math.max(dot(step, this.descent), 0));
    // Data without noise have standard errors of rounding's size, which no step could match.
    const isExact = estimateNoise && length <= MODEL_ERROR * this.misfit.dataNorm;
    // Where the model responds to nothing, no step is promised, but nor is this a fit.
    const responds = this.lengths.some((entry) => entry > 0);
    const distance = !responds ? Infinity : isExact ? 0 : length / this.noiseScale;
    const isLast = !responds || distance <= stepTolerance || residual <= tolerance;
    const better = isLast ? this.offPlateau() : undefined;
    if (better) return { distance: Infinity, isFinal: false, advance: () => this.moveTo(better) };
    return {
      distance,
      isFinal: responds,
      advance: () => responds && (this.advance(length) || this.moveTo(this.offPlateau())),
    };
  }

  /** The length of a column that would just show in the data, for a parameter of this size. */
  private noiseAt(value: number): number {
    return this.noiseScale / Math.max(Math.abs(value), 1);
  }

  private alongColumns(y: Float64Array): Float64Array {
    return Float64Array.from(this.columns, (column) => dot(column, y));
  }

  /** Zeroes the entries of parameters that have faded, or that press against a bound. */
  private whereFree(values: Float64Array): Float64Array {
    const { point, descent, lengths, settings } = this;
    const isHeld = (j: number): boolean => point.parameters[j] === settings.bounds[j][Number(descent[j] > 0)];
    return values.map((value, j) => (lengths[j] === 0 || isHeld(j) ? 0 : value));
  }

  /** A better point with a faded parameter brought back. One that the gradient still drives away has not overshot. */
  private offPlateau(): Evaluation | undefined {
    const { misfit, point, anchors, descent } = this;
    const least = Math.max((this.settings.stepTolerance * this.noiseScale) ** 2, misfit.roundingOf(point));
    for (let j = 0; j < anchors.length; j++) {
      // One that never had an effect began on the plateau. Rates and logarithms leave it on the way to 0.
      const hadEffect = this.scales[j] >= FADED * this.noiseAt(anchors[j]);
      const [low, high] = this.settings.bounds[j];
      const [from, to] = hadEffect ? [point.parameters[j], anchors[j]] : [anchors[j], Math.min(Math.max(0, low), high)];
      if (this.lengths[j] > 0 || from === to || descent[j] * (from - to) > 0) continue;
      const better = leavePlateau(misfit, point, j, [from, to], least);
      if (better) return better;
    }
    return undefined;
  }

  private moveTo(point: Evaluation | undefined): boolean {
    if (point) [this.point, this.radius] = [point, 0];
    return point !== undefined;
  }

  /** The part of a step that stays within the bounds leads here. */
  private reached(step: Float64Array): Float64Array {
    const { bounds } = this.settings;
    return this.point.parameters.map((value, j) => Math.min(Math.max(value + step[j], bounds[j][0]), bounds[j][1]));
  }

  /** `reach` is how far the whole Gauss-Newton step would move the data. */
  private advance(reach: number): boolean {
    const { point, misfit, normal, descent } = this;
    const { maxStep } = this.settings;
    // A parameter with next to no effect would use up `maxStep`, and the damping that tames it would freeze the others.
    const scales = this.whereFree(this.scales.map((scale) => Math.max(scale, reach / maxStep)));
    const system = new NormalEquations(normal, scales);
    let radius = this.radius || Infinity;
    for (let cuts = 0; cuts < MAX_CUTS; cuts++) {
      const damping = system.dampingFor(descent, (x) => system.lengthOf(x) <= radius && largestMagnitude(x) <= maxStep);
      const step = system.solve(descent, damping);
      const moved = this.reached(step);
      const change = moved.map((value, j) => value - point.parameters[j]);
      const promised = change.reduce((sum, entry, j) => sum + entry * (2 * descent[j] - dot(normal[j], change)), 0);
      const next = promised > 0 ? this.bent(moved, promised, system, damping) : undefined;
      const gain = next ? point.squaredMisfit - next.squaredMisfit : -Infinity;
      const length = system.lengthOf(step);
      if (!next || gain < FAIR * promised) radius = length * (next ? cutFor(2 * dot(descent, change), gain) : 0.5);
      else if (gain >= GOOD * promised) radius = Math.max(radius, WIDENING * length);
      if (next && gain >= ACCEPTABLE * promised) {
        [this.point, this.radius] = [next, radius < Infinity ? radius : 0];
        return true;
      }
      if (promised > 0 && promised <= misfit.roundingOf(point)) break;
    }
    return false;
  }

  /** The point that a step leads to. While that is poor, further steps undo what the data did beyond the linear model. */
  private bent(
    moved: Float64Array,
    promised: number,
    system: NormalEquations,
    damping: number,
  ): Evaluation | undefined {
    const { point, misfit, normal, descent } = this;
    const change = moved.map((value, j) => value - point.parameters[j]);
    let best = ifSolvable(() => misfit.evaluate(moved));
    for (let count = 0; best && count < MAX_CORRECTIONS; count++) {
      const { parameters, weighted, squaredMisfit } = best;
      if (point.squaredMisfit - squaredMisfit >= GOOD * promised) break;
      const error = this.alongColumns(weighted).map((entry, j) => entry - descent[j] + dot(normal[j], change));
      const correction = system.solve(error, damping);
      const total = correction.map((entry, j) => entry + parameters[j] - point.parameters[j]);
      if (system.lengthOf(correction) > system.lengthOf(change)) break;
      const excess = Math.max(largestMagnitude(total) / this.settings.maxStep, 1);
      const corrected = ifSolvable(() => misfit.evaluate(this.reached(total.map((entry) => entry / excess))));
      if (!corrected || corrected.squaredMisfit >= squaredMisfit) break;
      best = corrected;
    }
    return best;
  }
}
