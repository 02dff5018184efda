// The diagonal of (M⁻¹K)^(−α) M⁻¹, as a sum of diagonals of (K + z M)⁻¹.
import { InputError, NumericalError, type Operator } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import type { FractionalRule } from "../fractional/api.js";
import type { Pencil } from "../fractional/pencil.js";
import { evaluateRule } from "../fractional/sinc-rule.js";
import type { Discretization } from "./discretize.js";
import { type ResolventRule, resolventRule } from "./resolvent-rule.js";
import type { Scales } from "./scales.js";

/** Higher powers are too steep for a sum of resolvents in float64. */
const MAX_EXPONENT = 25;
/** The share of the tolerance that the nodes which are checked may use, as others may be a little worse. */
const SUSPECT_SHARE = 0.7;

interface Request {
  readonly covariance: Operator;
  /** The relative error of the covariance's own products, beyond rounding. */
  readonly productError: number;
  readonly exponent: number;
  /** The covariance's own rule for α − ⌊α⌋, so that the variance is its diagonal however coarse that is. */
  readonly rule: FractionalRule | undefined;
  /** The pencil's inverse for each of the rule's shifts, or none. */
  readonly inverses: readonly Operator[];
  readonly scales: () => Scales;
  readonly tolerance: number;
}

const largestAt = (values: Float64Array): number => values.reduce((best, x, i) => (x > values[best] ? i : best), 0);

/**
 * The largest relative error at the two nodes that are likeliest to be wrong, each found by one product: the one whose
 * variance is least, and the one whose terms, of total `magnitudes`, cancel most.
 */
function sampledError(covariance: Operator, variance: Float64Array, magnitudes: Float64Array): number {
  const suspects = [variance.map((value) => -value), magnitudes.map((total, i) => total / variance[i])].map(largestAt);
  const column = new Float64Array(variance.length);
  const errorAt = (node: number): number => {
    covariance.apply(column.fill(0).fill(1, node, node + 1), column);
    return Math.abs(variance[node] / column[node] - 1);
  };
  return Math.max(...Array.from(new Set(suspects), errorAt));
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
  const sumOf = ({ shifts, weights }: ResolventRule): [variance: Float64Array, magnitudes: Float64Array] => {
    const [variance, magnitudes] = [0, 1].map(() => new Float64Array(pencil.size));
    shifts.forEach((shift, j) => {
      const inverse = factored.get(shift) ?? pencil.invert(1, unit * shift);
      const [weight, diagonal] = [weights[j] * unit ** (1 - exponent), pencil.factorOf(inverse).inverseDiagonal()];
      addScaled(variance, weight, diagonal);
      addScaled(magnitudes, Math.abs(weight), diagonal);
      if (!factored.has(shift)) pencil.release(inverse);
    });
    pencil.dropSpares();
    return [variance, magnitudes];
  };

  const first = resolventRule(target, tolerance);
  if (!(first.error <= tolerance)) {
    throw new NumericalError(
      `Rounding limits the variance to a relative error of ${first.error.toPrecision(2)}, expected ${tolerance}; ` +
        "raise the tolerance, or use a shorter range or a coarser mesh.",
    );
  }
  // Cells too coarse for an anisotropy stiffen the field, so some nodes have their variance far above the knee.
  for (
    let fit = first, { knee } = target;
    fit.error <= tolerance;
    fit = resolventRule({ ...target, knee }, tolerance)
  ) {
    const [variance, magnitudes] = sumOf(fit);
    const excess = sampledError(request.covariance, variance, magnitudes) / (tolerance + request.productError);
    if (excess <= SUSPECT_SHARE) return variance;
    if (!(excess < Infinity) || knee >= target.top) break;
    knee *= 2 * excess ** (1 / Math.max(exponent, 1));
  }
  throw new NumericalError(
    `The variance differs too much between nodes to be found to ${tolerance}, expected cells that resolve the ` +
      "shortest range; refine the mesh, or lessen the anisotropy or the smoothness.",
  );
}
