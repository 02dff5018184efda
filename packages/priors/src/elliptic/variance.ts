// The diagonal of (M⁻¹K)^(−α) M⁻¹, as a sum of diagonals of (K + z M)⁻¹.
import { InputError, NumericalError, type Operator } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import type { FractionalRule } from "../fractional/api.js";
import type { Pencil } from "../fractional/pencil.js";
import { evaluateRule } from "../fractional/sinc-rule.js";
import type { Discretization } from "./discretize.js";
import { resolventRule } from "./resolvent-rule.js";
import type { Scales } from "./scales.js";

/** Higher powers are too steep for a sum of resolvents in float64. */
const MAX_EXPONENT = 25;

interface Request {
  readonly exponent: number;
  /** The covariance's own rule for α − ⌊α⌋, so that the variance is its diagonal however coarse that is. */
  readonly rule: FractionalRule | undefined;
  /** The pencil's inverse for each of the rule's shifts, or none. */
  readonly inverses: readonly Operator[];
  readonly scales: () => Scales;
  readonly tolerance: number;
}

export function pointwiseVariance(pencil: Pencil, { dimension }: Discretization, request: Request): Float64Array {
  const { exponent, rule, tolerance } = request;
  if (exponent > MAX_EXPONENT) {
    throw new InputError(
      `exponent is ${exponent}, expected at most ${MAX_EXPONENT} for the variance; try estimateDiagonal.`,
    );
  }
  if (exponent === 1) return pencil.factorOf(pencil.stiffnessInverse()).inverseDiagonal();
  const { unit, ...scales } = request.scales();
  const factored = new Map(request.inverses.map((inverse, j) => [(rule as FractionalRule).shifts[j] / unit, inverse]));
  if (exponent > 1 || factored.size === 0) factored.set(0, pencil.stiffnessInverse());
  const symbol = (eigenvalue: number): number =>
    eigenvalue ** -Math.floor(exponent) * (rule ? evaluateRule(rule, unit * eigenvalue) * unit ** (exponent % 1) : 1);
  const target = { ...scales, symbol, exponent, dimension, factored: [...factored.keys()] };
  const { shifts, weights, error } = resolventRule(target, tolerance);
  if (!(error <= tolerance)) {
    throw new NumericalError(
      `Rounding limits the variance to a relative error of ${error.toPrecision(2)}, expected ${tolerance}; ` +
        "raise the tolerance, or use a shorter range or a coarser mesh.",
    );
  }
  const variance = new Float64Array(pencil.size);
  shifts.forEach((shift, j) => {
    const inverse = factored.get(shift) ?? pencil.invert(1, unit * shift);
    addScaled(variance, weights[j] * unit ** (1 - exponent), pencil.factorOf(inverse).inverseDiagonal());
    if (!factored.has(shift)) pencil.release(inverse);
  });
  pencil.dropSpares();
  return variance;
}
