// The diagonal of (M⁻¹K)^(−α) M⁻¹, as a sum of diagonals of (K + z M)⁻¹.
import { InputError, NumericalError } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import { type Cholesky, cholesky, combine } from "@ao/sparse";
import type { FractionalParts } from "../fractional/internal.js";
import { lowerBound, upperBound } from "../fractional/spectrum.js";
import type { Discretization } from "./discretize.js";
import { resolventRule } from "./resolvent-rule.js";

/** Higher powers are too steep for a sum of resolvents in float64. */
const MAX_EXPONENT = 25;

const sumOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

/** Bounds on a coarse scale, so that one rule serves while a parameter changes a little, and the variance is smooth. */
const roundUp = (value: number, base: number): number => base ** Math.ceil(Math.log(value) / Math.log(base) - 1e-9);

export function pointwiseVariance(
  { K, M, dimension, reactions }: Discretization,
  { operator, stiffnessFactor }: FractionalParts,
  { tolerance, threads }: { tolerance: number; threads: number | undefined },
): Float64Array {
  const { exponent, shifts, weights } = operator;
  if (exponent > MAX_EXPONENT) {
    throw new InputError(
      `exponent is ${exponent}, expected at most ${MAX_EXPONENT} for the variance; try estimateDiagonal.`,
    );
  }
  const first = stiffnessFactor ?? cholesky(K, { analysis: operator.analysis, threads });
  if (exponent === 1) return first.inverseDiagonal();
  // This is at least half of the lowest eigenvalue.
  const halfLowest = lowerBound(M, first.inverse);
  const step = 2 ** (1 / (2 * Math.ceil(exponent)));
  const unit = Math.max(reactions[0], roundUp(halfLowest, step) / step);
  const knee = roundUp(Math.max(reactions[1], 2 * halfLowest) / unit, step);
  const high = Number.isFinite(operator.spectrum[1])
    ? operator.spectrum[1]
    : upperBound(K, M, () => cholesky(M).inverse);
  // The operator's own rule, so that the variance is its diagonal even if that rule is a coarse quadrature.
  const fraction = (eigenvalue: number): number =>
    shifts.reduce((sum, shift, j) => sum + weights[j] / (unit * eigenvalue + shift), 0) * unit ** (exponent % 1);
  const rule = resolventRule(
    {
      symbol: (eigenvalue) => eigenvalue ** -Math.floor(exponent) * (shifts.length > 0 ? fraction(eigenvalue) : 1),
      exponent,
      dimension,
      knee,
      top: roundUp(Math.max(high / unit, 2), 2),
      rounding: Number.EPSILON * roundUp(1 + sumOf(K.diagonal()) / sumOf(M.diagonal()) / unit, 2),
    },
    tolerance,
  );
  if (!(rule.error <= tolerance)) {
    throw new NumericalError(
      `Rounding limits the variance to a relative error of ${rule.error.toPrecision(2)}, expected ${tolerance}; ` +
        "raise varianceTolerance, or use a shorter range or a coarser mesh.",
    );
  }
  const variance = new Float64Array(K.rows);
  let factor: Cholesky | undefined = first === stiffnessFactor ? undefined : first;
  rule.shifts.forEach((shift, j) => {
    factor = cholesky(combine([1, K], [unit * shift, M]), { analysis: first.analysis, recycle: factor, threads });
    addScaled(variance, rule.weights[j] * unit ** (1 - exponent), factor.inverseDiagonal());
  });
  return variance;
}
