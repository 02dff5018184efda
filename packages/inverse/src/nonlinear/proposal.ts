// The step of the linearised problem within a trust region, whose norm is the prior's.
import { dot } from "@ao/core/internal";
import type { Line } from "./line-search.js";
import type { Linearization } from "./linearization.js";
import { type Point, towardsMean } from "./objective.js";
import { leastThat } from "./weight-rules.js";

/** A λ this many times the largest singular value stops any step. */
const HUGE = 1e8;

export interface Region {
  readonly radius: number;
  /** The λ up to which a step is shortened by raising it. */
  readonly ceiling: number;
  /** The drift has no norm, and so goes this share of its way. */
  readonly driftShare: number;
}

export interface Proposal extends Line {
  /** Under the prior's norm. */
  readonly length: number;
  /** The fall of the linearised objective. */
  readonly promised: number;
  /** λ, with the damping added in quadrature. */
  readonly damped: number;
}

/** If the step is too long, λ rises towards the ceiling, and from there it is damped as by Levenberg and Marquardt. */
function weightsWithin(local: Linearization, origin: Point, wanted: number, { radius, ceiling }: Region): number[] {
  const basis = local.basis();
  const lengthFor = basis.stepLengths(origin, wanted);
  const fits = (lambda: number, damped: number): boolean => lengthFor(damped, (lambda / damped) ** 2) <= radius;
  if (fits(wanted, wanted)) return [wanted, wanted];
  const huge = HUGE * Math.max(Math.sqrt(basis.modes(wanted).values[0] ?? 0), wanted);
  const top = Math.max(Math.min(ceiling, huge), wanted);
  if (!fits(top, top)) return [top, leastThat((damped) => fits(top, damped), top, huge)];
  const raised = leastThat((lambda) => fits(lambda, lambda), wanted, top);
  return [raised, raised];
}

/** The step from any point, with the Jacobian of `local`. Without a region it is the whole Gauss-Newton step. */
export function propose(local: Linearization, origin: Point, wanted: number, region?: Region): Proposal {
  const basis = local.basis();
  const [lambda, damped] = region ? weightsWithin(local, origin, wanted, region) : [wanted, wanted];
  const along = basis.project(origin.residual);
  const asked = along.map((entry, j) => (region && j < local.frame.fields.length ? region.driftShare * entry : entry));
  const step = basis.solve(asked, damped, towardsMean(origin, (lambda / damped) ** 2));
  const image = basis.image(step.change);
  const square = Math.max(dot(step.dual, step.change), 0);
  const curvature = dot(image, image) + lambda ** 2 * square;
  // Minus the gradient along the step, from the equations that it solves, which is free of cancellation.
  const held = along.reduce((sum, entry, j) => sum + (entry - asked[j]) * image[j], 0);
  const descent = curvature + (damped ** 2 - lambda ** 2) * square + held;
  return { origin, step, lambda, damped, descent, promised: descent - curvature / 2, length: Math.sqrt(square) };
}
