import { addScaled, dot } from "@ao/core/internal";
import { multiply } from "./dense.js";
import type { Factors } from "./model.js";
import { modesOf, type Projection, solveByModes, truncate } from "./projection.js";

/** The fractional parts at which a basis is judged. Small ones are the hardest, as they keep the load's roughness. */
const FRACTIONS = [0.05, 0.5, 1];
/** The share of the tolerance left for cutting the basis. The rest covers the whole basis's own error. */
const SHARE = 0.5;

/**
 * How many leading vectors give the solutions of the whole basis, at every sample, within the tolerance. Each sample
 * that the rank so far fails raises it by bisection; most cost only two small eigenproblems.
 */
export function chooseRank(whole: Projection, samples: readonly Factors[], powers: number, tolerance: number): number {
  const [most] = whole.mass.shape;
  const exponents = Array.from({ length: powers }, (_, power) => FRACTIONS.map((s) => power + s)).flat();
  const squaredNorm = (x: Float64Array): number => dot(x, multiply(whole.mass, x));
  const solveAll = (projection: Projection, factors: Factors): Float64Array[] => {
    const modes = modesOf(projection, factors);
    return exponents.map((exponent) => solveByModes(modes, (eigenvalue) => eigenvalue ** -exponent));
  };
  let rank = 1;
  for (const factors of samples) {
    const references = solveAll(whole, factors);
    const suffices = (count: number): boolean =>
      solveAll(truncate(whole, count), factors).every((solution, i) => {
        const error = references[i].slice();
        addScaled(error.subarray(0, count), -1, solution);
        return squaredNorm(error) <= (SHARE * tolerance) ** 2 * squaredNorm(references[i]);
      });
    if (rank === most || suffices(rank)) continue;
    let tooFew = rank;
    rank = most;
    while (rank - tooFew > 1) {
      const middle = (rank + tooFew) >> 1;
      if (suffices(middle)) rank = middle;
      else tooFew = middle;
    }
  }
  return rank;
}
