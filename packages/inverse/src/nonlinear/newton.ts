// Inexact Newton-CG as in Lee, Bui-Thanh, Villa and Ghattas (2022, Appendix A), preconditioned by the prior.
import type { FloatArray, Operator } from "@ao/core";
import { addScaled, dot, lazy } from "@ao/core/internal";
import { steihaug } from "@ao/krylov";
import { backtrack, type Line } from "./line-search.js";
import { MapStepper } from "./map-stepper.js";
import type { Step } from "./objective.js";
import type { Plan } from "./search.js";

/** A rule's λ asks for no less than this share of the misfit, until the search has caught up with it. */
const REDUCTION = 0.1;
/** It has caught up when the step that is left is this many standard deviations. */
const NEAR = 1;

/** A vector of twice the length holds a change of m and then its change of α. */
function halves(pair: FloatArray): Step {
  const size = pair.length / 2;
  return { change: pair.subarray(0, size) as Float64Array, dual: pair.subarray(size) as Float64Array };
}

/** A step, with a bound on the whole Newton step's length under the Hessian. */
interface Solved extends Line {
  readonly length: number;
}

export class NewtonCg extends MapStepper {
  plan(residual: number): Plan {
    const { rule, tolerance, stepTolerance } = this.settings;
    if (typeof rule !== "number") return this.planWithRule(residual);
    this.weights = this.fixedWeights(rule);
    const line = lazy(() => this.solve(residual));
    const bound = this.distanceOf(this.local.gradientNorm(rule));
    const distance = residual <= tolerance || bound <= stepTolerance ? bound : this.distanceOf(line().length);
    return { distance, isFinal: true, advance: () => this.advance(line()) };
  }

  /** Applying a rule takes many solves, so it waits until the search has caught up with the last λ. */
  private planWithRule(residual: number): Plan {
    const { stepTolerance } = this.settings;
    const { lambda: last, target } = this.weights;
    const found = last > 0 ? this.solve(residual) : undefined;
    // On the way down the noise is as good as λ / target times larger.
    const isNear = !found || this.distanceOf(found.length) <= (Math.max(NEAR, stepTolerance) * last) / target;
    if (isNear) this.weights = this.chooseWeights(this.point, REDUCTION, last || Infinity);
    const line = found && this.weights.lambda === last ? found : this.solve(1);
    const isFinal = isNear && line === found && this.weights.target === last;
    const distance = this.distanceOf(line.length);
    // A change of λ is progress, even if it asks for no step.
    return { distance, isFinal, advance: () => (line !== found && distance <= stepTolerance) || this.advance(line) };
  }

  private advance(line: Line): boolean {
    const found = backtrack(this.objective, line, this.settings.maxStep);
    if (found) this.point = found.point;
    return found !== undefined;
  }

  /** The steps that CG has when it meets negative curvature crawl along curved valleys, so Gauss-Newton's replace them. */
  private solve(residual: number): Solved {
    return (this.kind === "newton" && this.solveWith(true, residual)) || (this.solveWith(false, residual) as Solved);
  }

  /**
   * Every direction of CG is C times a residual, so the preconditioner can hand on its α, and the Hessian needs no Q⁻¹.
   * Residuals fill only the first half of a vector, which keeps α out of the inner products.
   */
  private solveWith(isExact: boolean, residual: number): Solved | undefined {
    const { local, point, settings } = this;
    const { lambda, noiseScale } = this.weights;
    const size = point.parameters.length;
    const H = local.hessian(isExact);
    const [x, image] = [new Float64Array(size), new Float64Array(size)];
    const work = { change: new Float64Array(size), dual: new Float64Array(size) };
    const onPairs = (apply: Operator["apply"]): Operator => ({ rows: 2 * size, columns: 2 * size, apply });
    const hessian = onPairs((pair, out) => {
      const { change, dual } = halves(pair);
      x.set(change);
      H.apply(x, image);
      addScaled(image, lambda ** 2, dual);
      out.fill(0, size).set(image);
      this.innerIterations++;
    });
    const preconditioner = onPairs((pair, out) => {
      local.precondition(halves(pair).change, lambda, work);
      out.set(work.change);
      out.set(work.dual, size);
    });

    const b = new Float64Array(2 * size);
    b.set(local.descent(lambda));
    const gradientNorm = local.gradientNorm(lambda);
    // The last step need not be much better than the tolerance.
    const enough = (settings.stepTolerance * noiseScale) / 4 / gradientNorm;
    const tolerance = Math.max(settings.forcing(residual), Math.min(enough, 0.5));
    const { x: pair, stats } = steihaug(hessian, b, { preconditioner, tolerance, residuals: "estimate" });
    const isCut = stats.ending === "negative-curvature";
    if (isExact && isCut) return undefined;
    const descent = dot(b, pair);
    // The Hessian is at least C⁻¹, which bounds what CG has left undone.
    const length = isCut ? Infinity : Math.sqrt(Math.max(descent, 0) + (stats.residual * gradientNorm) ** 2);
    return { origin: point, step: halves(pair), lambda, descent, length };
  }
}
