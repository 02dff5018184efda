// Gauss-Newton steps converge only linearly where the residual is not small. These BFGS steps, at a forward and an
// adjoint solve each, start from the Hessian of an earlier linearisation and learn what it lacks.
import { addScaled, dot } from "@ao/core/internal";
import { adjointTimes } from "../operators.js";
import { backtrack } from "./line-search.js";
import type { Linearization } from "./linearization.js";
import { addStep, type Point, type Step, towardsMean } from "./objective.js";

const MAX_STEPS = 15;
/** A step that has to be cut this often shows that the linearisation is out of date. */
const MAX_CUTS = 2;

export interface PolishOptions {
  readonly lambda: number;
  /** The λ of H₀, which is larger if the step before was damped. */
  readonly damped: number;
  readonly maxStep: number;
  /** Whether a step of this length under the Hessian can be spared. */
  readonly isNear: (length: number) => boolean;
}

/** Minus the gradient at a point, and the step that the old Hessian H₀ makes of it. */
interface Slope {
  readonly descent: Float64Array;
  readonly step: Step;
}

/** A step s, the change y of the gradient along it, H₀⁻¹ y and sᵀ y. */
interface Secant {
  readonly step: Step;
  readonly change: Float64Array;
  readonly image: Step;
  readonly curvature: number;
}

const copyOf = ({ change, dual }: Step): Step => ({ change: change.slice(), dual: dual.slice() });

function slopeAt(local: Linearization, point: Point, lambda: number, damped: number): Slope {
  const basis = local.basis();
  const pull = adjointTimes(point.solution.jacobian, point.weighted);
  const along = basis.project(point.residual);
  // What the old Jacobian misses of the gradient acts as a shift of the prior's mean.
  const missed = pull.slice();
  addScaled(missed, -1, basis.functional(along));
  const shift = local.precondition(missed, damped, { change: pull.slice(), dual: pull.slice() });
  local.frame.fields.forEach((field, j) => (along[j] += dot(field, missed)));
  addStep(shift, 1, towardsMean(point, (lambda / damped) ** 2));
  addScaled(pull, -(lambda ** 2), point.dual);
  return { descent: pull, step: basis.solve(along, damped, shift) };
}

/** The two-loop recursion, in which H₀⁻¹ is needed only for vectors whose images are known. */
function bfgsStep(slope: Slope, secants: readonly Secant[]): Step {
  const [rest, step] = [slope.descent.slice(), copyOf(slope.step)];
  const shares = new Float64Array(secants.length);
  for (let k = secants.length - 1; k >= 0; k--) {
    shares[k] = dot(secants[k].step.change, rest) / secants[k].curvature;
    addScaled(rest, -shares[k], secants[k].change);
    addStep(step, -shares[k], secants[k].image);
  }
  secants.forEach(({ change, curvature, step: taken }, k) => {
    addStep(step, shares[k] - dot(change, step.change) / curvature, taken);
  });
  return step;
}

/** Returns a point that is no worse. */
export function polish(local: Linearization, start: Point, { lambda, damped, maxStep, isNear }: PolishOptions): Point {
  const secants: Secant[] = [];
  let [point, slope] = [start, slopeAt(local, start, lambda, damped)];
  for (let count = 1; ; count++) {
    const step = bfgsStep(slope, secants);
    const descent = dot(slope.descent, step.change);
    if (descent <= local.objective.roundingOf(point) || isNear(Math.sqrt(descent))) return point;
    const found = backtrack(local.objective, { origin: point, step, lambda, descent }, maxStep, MAX_CUTS);
    if (!found || count === MAX_STEPS) return found?.point ?? point;
    const next = slopeAt(local, found.point, lambda, damped);
    const taken = { change: step.change.map((x) => found.length * x), dual: step.dual.map((x) => found.length * x) };
    const change = slope.descent.map((entry, i) => entry - next.descent[i]);
    const curvature = dot(taken.change, change);
    addStep(slope.step, -1, next.step);
    if (curvature > 0) secants.push({ step: taken, change, image: slope.step, curvature });
    [point, slope] = [found.point, next];
  }
}
