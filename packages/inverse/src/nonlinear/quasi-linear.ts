// Kitanidis, "Quasi-linear geostatistical theory for inversing" (1995), as in Bakhos, Saibaba and Kitanidis (2015,
// Alg. 2). A linearisation costs far more than a forward solve, so each is used for as many steps as it is good for.
import { addScaled, dot } from "@ao/core/internal";
import { ifSolvable } from "./counted-model.js";
import { backtrack, gainAt, largestChange, type Line } from "./line-search.js";
import { MapStepper } from "./map-stepper.js";
import type { Point } from "./objective.js";
import type { Plan } from "./search.js";

/** A step asks for no less than this share of the misfit. Precise data thus come in by stages, as λ falls. */
const REDUCTION = 0.2;
/** A step that gains this share of what was promised is good, and one that gains the second as good as linear. */
const [GOOD, EXACT] = [0.5, 0.999];
/** How often a poor step is tried again with a larger λ, and the least room that there must be for one. */
const [MAX_RETREATS, RETREAT_ROOM] = [2, 4];
const MAX_REUSES = 8;

export class QuasiLinear extends MapStepper {
  plan(): Plan {
    const ceiling = this.weights.lambda || Infinity;
    const { lambda, target } = (this.weights = this.chooseWeights(this.point, REDUCTION, ceiling));
    const line = this.lineFrom(this.point, lambda);
    const isFinal = lambda === target;
    const distance = isFinal ? this.distanceOf(Math.sqrt(line.descent)) : Infinity;
    return { distance, isFinal, advance: () => this.advance(line, ceiling) };
  }

  /** The Gauss-Newton step from any point, with this iteration's Jacobian. */
  private lineFrom(origin: Point, lambda: number): Line {
    const basis = this.local.basis();
    const step = basis.solve(basis.coordinates(origin), lambda, origin);
    const image = basis.image(step.change);
    return {
      origin,
      step,
      lambda,
      descent: dot(image, image) + lambda ** 2 * Math.max(dot(step.dual, step.change), 0),
    };
  }

  private advance(first: Line, ceiling: number): boolean {
    const { objective, settings } = this;
    const basis = this.local.basis();
    let line = first;
    let tried: Point | undefined;
    let isTried = false;
    const top = Math.min(ceiling, Math.sqrt(basis.modes(line.lambda).values[0] ?? 0));
    for (let retreats = 0; retreats < MAX_RETREATS && top > RETREAT_ROOM * line.lambda; retreats++) {
      tried = this.isAllowed(line.step.change) ? this.bent(line, 1) : undefined;
      isTried = gainAt(line, tried) >= (GOOD * line.descent) / 2;
      if (isTried) break;
      line = this.lineFrom(line.origin, Math.sqrt(line.lambda * top));
    }
    const found = backtrack(objective, line, settings.maxStep, (length) =>
      isTried && length === 1 ? tried : this.bent(line, length),
    );
    if (!found) return false;
    this.point = found.point;
    this.weights = { ...this.weights, lambda: line.lambda };
    if (found.length === 1) this.reuse((2 * gainAt(line, found.point)) / line.descent);
    return true;
  }

  private isAllowed(change: Float64Array): boolean {
    return largestChange(change) <= this.settings.maxStep;
  }

  /**
   * The point at a length along the line. If that is poor, a second step undoes what the data did beyond the linear
   * model, which keeps to a valley that is narrow and curved, as it is for precise data.
   */
  private bent(line: Line, length: number): Point | undefined {
    const { objective } = this;
    const { origin, step, lambda, descent } = line;
    const point = ifSolvable(() => objective.moved(origin, step, length));
    const gain = gainAt(line, point);
    const promised = descent * length * (1 - length / 2);
    if (!point || gain >= GOOD * promised || promised <= objective.roundingOf(origin)) return point;
    const basis = this.local.basis();
    const error = basis.coordinates(point);
    addScaled(error, -1, basis.coordinates(origin));
    addScaled(error, length, basis.image(step.change));
    const correction = basis.solve(error, lambda);
    if (largestChange(correction.change) > length * largestChange(step.change)) return point;
    const corrected = ifSolvable(() => objective.moved(point, correction));
    return gainAt(line, corrected) > gain ? corrected : point;
  }

  /** Goes on with the same Jacobian while its steps do as they promise. `ratio` is the last one's gain over its promise. */
  private reuse(ratio: number): void {
    const { objective, settings } = this;
    let reduction = REDUCTION;
    for (let count = 0; count < MAX_REUSES && ratio >= GOOD; count++) {
      if (ratio >= EXACT) reduction **= 2;
      const weights = this.chooseWeights(this.point, reduction, this.weights.lambda);
      const line = this.lineFrom(this.point, weights.lambda);
      const isDone = this.distanceOf(Math.sqrt(line.descent)) <= settings.stepTolerance / 2;
      if (isDone || line.descent <= objective.roundingOf(this.point) || !this.isAllowed(line.step.change)) return;
      const point = ifSolvable(() => objective.moved(line.origin, line.step));
      ratio = (2 * gainAt(line, point)) / line.descent;
      if (point && ratio > 0) [this.point, this.weights] = [point, weights];
    }
  }
}
