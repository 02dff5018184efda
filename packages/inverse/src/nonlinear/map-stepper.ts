// What the methods of mapEstimate share: their state, and the choice of λ on the way down to its final value.
import type { MapMethod } from "./api.js";
import { Linearization } from "./linearization.js";
import { costOf, type Objective, type Point } from "./objective.js";
import { MODEL_ERROR, type Plan, type Settings, type Stepper } from "./search.js";
import type { WeightRule } from "./weight-rules.js";

/** A step may leave out data whose eigenvalues are below this share of λ². Each iteration then leaves that share undone. */
const TAIL = 0.1;
/** A rule's λ that has moved by less than this factor has not moved. */
const SAME_WEIGHT = 1.02;
/** A λ within this factor of the final one is not worth a stage of its own. */
const NEAR_WEIGHT = 2;
/** The basis grows by about this factor before λ is chosen again. */
const GROWTH = 1.5;

export interface MapSettings extends Settings {
  readonly method: MapMethod;
  readonly rule: WeightRule;
  /** The tolerance of CG, from the gradient's fall. */
  readonly forcing: (residual: number) => number;
  readonly seed: number;
  /** Whether to use the model's `jacobianMatrix`. */
  readonly usesMatrix: boolean;
}

/** The λ of the next step, the rule's own, and the noise's factor. */
export interface Weights {
  readonly lambda: number;
  readonly target: number;
  readonly noiseScale: number;
}

export const SAVED_SCALARS = 5;

export abstract class MapStepper implements Stepper {
  readonly kind: MapMethod;
  point: Point;
  local!: Linearization;
  /** Those of the last step, whose λ is 0 if there has been none, and then those of the latest plan. */
  weights: Weights;
  innerIterations: number;
  /** The longest step to try, under the prior's norm. It is 0 before the first, and for CG. */
  protected radius: number;
  protected readonly objective: Objective;
  protected readonly settings: MapSettings;

  constructor(objective: Objective, settings: MapSettings, point: Point, scalars?: readonly number[]) {
    const { method, rule } = (this.settings = settings);
    const first = [0, typeof rule === "number" ? rule : 1, 1, 0, 0];
    const [lambda, target, noiseScale, innerIterations, radius] = scalars ?? first;
    this.kind = method;
    this.objective = objective;
    this.point = point;
    this.weights = { lambda, target, noiseScale };
    this.innerIterations = innerIterations;
    this.radius = radius;
  }

  abstract plan(residual: number): Plan;

  save() {
    const { weights, point, innerIterations } = this;
    const scalars = [weights.lambda, weights.target, weights.noiseScale, innerIterations, this.radius];
    return { scalars, vectors: [point.parameters, point.dual] };
  }

  linearize(): number {
    const { objective, point, settings, weights } = this;
    this.local = new Linearization(objective, point, settings.usesMatrix, settings.seed);
    if (weights.lambda === 0 && !settings.usesMatrix) this.local.checkAdjoint();
    const lambda = this.kind === "quasi-linear" ? weights.target : weights.lambda || weights.target;
    return lambda * this.local.gradientNorm(lambda);
  }

  /** For a given λ, which fixes the data's covariance up to a factor. */
  protected fixedWeights(lambda: number): Weights {
    const { objective, point, settings } = this;
    const noiseScale = settings.estimateNoise ? Math.sqrt((2 * costOf(point, lambda)) / objective.freeCount) : 1;
    return { lambda, target: lambda, noiseScale };
  }

  /** A step's length under the Hessian, in standard deviations. */
  protected distanceOf(length: number): number {
    // Data without noise have standard errors of rounding's size, which no step could match.
    if (this.settings.estimateNoise && length <= MODEL_ERROR * this.objective.dataNorm) return 0;
    return length / this.weights.noiseScale;
  }

  /**
   * The rule's λ, or a larger one that asks the linearised model only to multiply a point's misfit by `reduction`. It
   * is at most `ceiling`, unless the rule's is above that. The basis grows until it suits the result.
   */
  protected chooseWeights(point: Point, reduction: number, ceiling: number): Weights {
    const { rule, estimateNoise } = this.settings;
    const basis = this.local.basis();
    basis.extend(Number.MAX_VALUE);
    for (let accurateTo = Infinity; ;) {
      const family = basis.family(point, accurateTo);
      let target = family.choose(rule);
      if (Math.abs(Math.log(target / this.weights.target)) < Math.log(SAME_WEIGHT)) target = this.weights.target;
      const gentle = family.gentlest(reduction * Math.sqrt(point.squaredMisfit), target, ceiling);
      const lambda = gentle > NEAR_WEIGHT * target ? gentle : target;
      if (basis.tail > TAIL * lambda ** 2) basis.extend(TAIL * lambda ** 2, Infinity, basis.pair.count * GROWTH);
      else if (!basis.pair.isAccurate(lambda ** 2)) accurateTo = lambda;
      else if (typeof rule === "number") return { ...this.fixedWeights(rule), lambda };
      else if (rule === "likelihood") return { lambda, target, noiseScale: target };
      else return { lambda, target, noiseScale: estimateNoise ? family.noiseScale(target) : 1 };
    }
  }
}
