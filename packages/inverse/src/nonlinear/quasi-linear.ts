// Kitanidis, "Quasi-linear geostatistical theory for inversing" (1995), as in Bakhos, Saibaba and Kitanidis (2015,
// Alg. 2), within a trust region. A linearisation costs far more than a forward solve, so each is used for as many
// steps as it is good for.
import { addScaled, largestMagnitude } from "@ao/core/internal";
import { ifSolvable } from "./counted-model.js";
import { cutFor, gainAt, MAX_CUTS } from "./line-search.js";
import { MapStepper } from "./map-stepper.js";
import { costOf, type Point } from "./objective.js";
import { polish } from "./polish.js";
import { type Proposal, propose } from "./proposal.js";
import type { Plan } from "./search.js";

/** A step asks for no less than this share of the misfit. Precise data thus come in by stages, as λ falls. */
const REDUCTION = 0.1;
/** The shares of its promise that a step must gain to be taken, to keep the radius, and to be good. */
const [ACCEPTABLE, FAIR, GOOD] = [0.1, 0.3, 0.7];
/** A step that gains its promise to within this share shows that the model is as good as linear. */
const LINEAR = 0.01;
/** The first radius, in the prior's standard deviations, and its factors after a good step and after a linear one. */
const [FIRST_RADIUS, WIDENING, LINEAR_WIDENING] = [4, 2, 10];
/** The least factors on the radius: for one failure, and for an iteration, whose failures may be the drift's. */
const [SHARPEST_CUT, SHARPEST_LOSS] = [0.25, 0.03];
/** A gain below this share of the objective leaves most of the residual, whose curvature J does not know. */
const SLIGHT = 0.1;
/** The factor by which λ falls at least, once its objective has only such a gain left. */
const LOWERING = 2;
const MAX_REUSES = 8;

const isSlight = ({ origin, lambda, promised }: Proposal): boolean => promised < SLIGHT * costOf(origin, lambda);
const isLinear = (ratio: number): boolean => Math.abs(1 - ratio) <= LINEAR;

export class QuasiLinear extends MapStepper {
  plan(): Plan {
    const { local, point } = this;
    const last = this.weights.lambda;
    const { lambda, target } = (this.weights = this.chooseWeights(point, REDUCTION, last || Infinity));
    const isFinal = lambda === target;
    const distance = isFinal ? this.distanceOf(Math.sqrt(propose(local, point, lambda).descent)) : Infinity;
    // From the prior's mean any λ steps towards the data. From another start a larger one would undo it.
    const ceiling = last || (point.penalty === 0 ? Infinity : lambda);
    return { distance, isFinal, advance: () => this.advance(this.belowIfSpent(ceiling)) };
  }

  /**
   * Raising λ shortens a step only to the whole Gauss-Newton step of that λ, which a large residual spoils however short
   * it is. So once little is left to gain at the ceiling, it comes down, and steps are shortened by damping.
   */
  private belowIfSpent(ceiling: number): number {
    const { local, point, weights } = this;
    const isSpent = ceiling > weights.lambda && ceiling < Infinity && isSlight(propose(local, point, ceiling));
    return isSpent ? Math.max(ceiling / LOWERING, weights.lambda) : ceiling;
  }

  private advance(ceiling: number): boolean {
    const { objective, local, point: origin, weights } = this;
    const { rule, maxStep } = this.settings;
    const rounding = objective.roundingOf(origin);
    this.radius ||= FIRST_RADIUS * (typeof rule === "number" ? weights.noiseScale / rule : 1);
    const region = { radius: this.radius, ceiling, driftShare: 1 };
    for (let cuts = 0; cuts < MAX_CUTS; cuts++) {
      const proposal = propose(local, origin, weights.lambda, region);
      const excess = largestMagnitude(proposal.step.change) / maxStep;
      let cut = GOOD / excess;
      if (excess <= 1) {
        const point = this.bent(proposal);
        const gain = gainAt(proposal, point);
        // Values cannot judge a step this small, but the gradient that led to it still can.
        const isUnseen = proposal.promised <= rounding;
        if (point && gain >= (isUnseen && cuts === 0 ? -rounding : ACCEPTABLE * proposal.promised)) {
          const ratio = isUnseen ? 1 : gain / proposal.promised;
          const kept = ratio < FAIR ? proposal.length / 2 : region.radius;
          this.radius = Math.max(kept, SHARPEST_LOSS * this.radius);
          this.accept(proposal, point, ratio);
          this.followUp(proposal, ratio);
          return true;
        }
        if (isUnseen) break;
        cut = Math.max(cutFor(proposal.descent, gain), SHARPEST_CUT);
      }
      region.radius = cut * proposal.length;
      region.driftShare *= cut;
    }
    return false;
  }

  private accept({ lambda, length }: Proposal, point: Point, ratio: number): void {
    this.point = point;
    this.weights = { ...this.weights, lambda };
    if (ratio >= GOOD) this.radius = Math.max(this.radius, length * (isLinear(ratio) ? LINEAR_WIDENING : WIDENING));
  }

  /**
   * The point that a step leads to. If that is poor, a second step undoes what the data did beyond the linear model,
   * which keeps to a valley that is narrow and curved, as it is for precise data.
   */
  private bent(proposal: Proposal): Point | undefined {
    const { objective } = this;
    const { origin, step, damped, promised } = proposal;
    const point = ifSolvable(() => objective.moved(origin, step));
    const gain = gainAt(proposal, point);
    if (!point || gain >= GOOD * promised || promised <= objective.roundingOf(origin)) return point;
    const basis = this.local.basis();
    const error = basis.project(point.residual);
    addScaled(error, -1, basis.project(origin.residual));
    addScaled(error, 1, basis.image(step.change));
    const correction = basis.solve(error, damped);
    const total = step.change.map((entry, i) => entry + correction.change[i]);
    const isSmall = largestMagnitude(correction.change) < largestMagnitude(step.change);
    if (!isSmall || largestMagnitude(total) > this.settings.maxStep) return point;
    const corrected = ifSolvable(() => objective.moved(point, correction));
    return gainAt(proposal, corrected) > gain ? corrected : point;
  }

  /** Takes more steps with this linearisation, after one that gained `ratio` times its promise. */
  private followUp(taken: Proposal, ratio: number): void {
    const { lambda, damped } = taken;
    // Near a minimum, each Gauss-Newton step leaves about |1 − ratio| of the distance.
    const isSlow = isSlight(taken) && (Math.abs(1 - ratio) > FAIR || damped > lambda);
    if (!isSlow) return this.reuse(ratio);
    const isNear = (length: number): boolean => this.isNear((length * this.weights.target) / lambda);
    this.point = polish(this.local, this.point, { lambda, damped, maxStep: this.settings.maxStep, isNear });
  }

  /** The old Jacobian leads to the wrong minimum, so unless the model is linear it is good only for large gains. */
  private reuse(ratio: number): void {
    const { objective, local, settings } = this;
    for (let count = 0, reduction = REDUCTION; count < MAX_REUSES && ratio >= GOOD; count++) {
      if (isLinear(ratio)) reduction **= 2;
      const { point: origin, radius } = this;
      const ceiling = this.weights.lambda;
      const weights = this.chooseWeights(origin, reduction, ceiling);
      const proposal = propose(local, origin, weights.lambda, { radius, ceiling, driftShare: 1 });
      const { step, descent, promised } = proposal;
      const isIdle = this.isNear(Math.sqrt(descent)) || promised <= objective.roundingOf(origin);
      if (isIdle || (isSlight(proposal) && !isLinear(ratio)) || largestMagnitude(step.change) > settings.maxStep)
        return;
      const point = ifSolvable(() => objective.moved(origin, step));
      ratio = gainAt(proposal, point) / promised;
      if (!point || ratio <= 0) return;
      this.weights = weights;
      this.accept(proposal, point, ratio);
    }
  }

  /** Whether a step of this length under the Hessian can be spared. */
  private isNear(length: number): boolean {
    return this.distanceOf(length) <= this.settings.stepTolerance / 2;
  }
}
