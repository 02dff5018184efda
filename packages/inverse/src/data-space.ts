// The exact posterior, from a dense factorisation of the data's covariance.
import { compose, fromDense, type IterationStatus, type NdArray } from "@ao/core";
import { addScaled, dot, lazy, norm, scaleInPlace, symmetric, times } from "@ao/core/internal";
import {
  Columns,
  DISCREPANCY_SLACK,
  discrepancyWeight,
  gcvWeight,
  likelyNoiseNorm,
  type TikhonovFamily,
} from "@ao/krylov/internal";
import { matmul, solveTriangular, symmetricEigen } from "@ao/linalg";
import type { Conditioning, Solved } from "./conditioning.js";
import { DataDistribution, signalCovariance } from "./data-covariance.js";
import { adjointTimes } from "./operators.js";
import type { Posed, Scaling } from "./problem.js";

/** The gain is formed for this many values of the field at a time. */
const BLOCK = 2048;

/** The problem for every λ, from the eigenvalues φ of K once the noise is white and the drift projected out. */
function exactFamily(posed: Posed, K: NdArray, R: NdArray): TikhonovFamily {
  const noiseAlone = new DataDistribution(posed, K, R, Infinity);
  const W = noiseAlone.contrasts();
  const { values, vectors } = symmetricEigen(matmul(matmul(W, K), W, { transposeB: true }));
  const normOfB = norm(noiseAlone.whiteResidual);
  const shares = adjointTimes(fromDense(vectors), noiseAlone.whiteResidual).map((entry) => (entry / normOfB) ** 2);
  const largest = values[values.length - 1] > 0 ? values[values.length - 1] : 1;
  // Below this an eigenvalue is rounding error, which must not pass for something to fit.
  const floor = values.length * Number.EPSILON * largest;
  const spectrum = values.map((value) => (value > floor ? value : 0));
  return {
    normOfB,
    largest: Math.sqrt(largest),
    smallest: Math.sqrt(spectrum.find((value) => value > 0) ?? largest),
    lowest: Math.sqrt(100 * floor),
    fit(lambda) {
      let [misfit, penalty, freedom] = [0, 0, 0];
      spectrum.forEach((value, i) => {
        const [passed, damped] = [value / (value + lambda ** 2), lambda ** 2 / (value + lambda ** 2)];
        misfit += shares[i] * damped ** 2;
        penalty += shares[i] * damped * passed;
        freedom += passed;
      });
      return { misfit, penalty, freedom };
    },
  };
}

/** λ and the factor on the noise. The status is "breakdown" if no λ fits the data to the noise. */
export function exactScales(
  posed: Posed,
  K: NdArray,
  R: NdArray,
  { rule, estimateNoise }: Scaling,
): { lambda: number; noiseScale: number; status: IterationStatus } {
  if (typeof rule === "number" && !estimateNoise) return { lambda: rule, noiseScale: 1, status: "converged" };
  const family = exactFamily(posed, K, R);
  const count = posed.b.length - posed.drift.length;
  const noiseNorm = likelyNoiseNorm(count);
  let lambda = rule;
  if (lambda === "discrepancy") lambda = discrepancyWeight(family, noiseNorm);
  else if (typeof lambda !== "number") lambda = gcvWeight(family, (trial) => count - family.fit(trial).freedom);
  const { misfit, penalty, freedom } = family.fit(lambda);
  const residual = family.normOfB * Math.sqrt(misfit);
  // A given λ fixes the data's covariance up to a factor, whose most likely value needs no trace.
  const meanSquare = typeof rule === "number" ? (misfit + penalty) / count : misfit / (count - freedom);
  return {
    lambda,
    noiseScale: estimateNoise ? family.normOfB * Math.sqrt(meanSquare) : 1,
    status: rule === "discrepancy" && residual > DISCREPANCY_SLACK * noiseNorm ? "breakdown" : "converged",
  };
}

/** Overwrites the columns of Q Aᵀ with those of the gain, Q Aᵀ L⁻ᵀ / λ². A product with L⁻¹ would lose a small variance. */
function formGain(columns: Columns, size: number, lower: NdArray, lambda: number): void {
  const m = columns.count;
  for (let start = 0; start < size; start += BLOCK) {
    const width = Math.min(BLOCK, size - start);
    const block = { data: new Float64Array(m * width), shape: [m, width] };
    for (let i = 0; i < m; i++) block.data.set(columns.at(i).subarray(start, start + width), i * width);
    const { data } = solveTriangular(lower, block, { triangle: "lower" });
    scaleInPlace(data, lambda ** -2);
    for (let i = 0; i < m; i++) columns.at(i).set(data.subarray(i * width, (i + 1) * width), start);
  }
}

export function solveInDataSpace(posed: Posed, scaling: Scaling): Solved {
  const { A, b, noise, driftData } = posed;
  const columns = new Columns(A.columns);
  const R = noise.covariance();
  const K = signalCovariance(posed, (column) => columns.push(column));
  const { lambda, noiseScale, status } = exactScales(posed, K, R, scaling);
  const distribution = new DataDistribution(posed, K, R, lambda);
  const { reduce, lower, driftCoefficients } = distribution;
  const weights = distribution.weights();
  const deviation = new Float64Array(A.columns);
  columns.combine(
    weights.map((weight) => weight / lambda / lambda),
    deviation,
  );

  // The residual of (K / λ² + R) w + H β = b, from the estimate itself.
  const excess = times(fromDense(R), weights);
  // What the estimate leaves of the data is R w.
  const misfit = Math.sqrt(Math.max(dot(weights, excess), 0));
  addScaled(excess, 1, times(A, deviation));
  driftData.forEach((column, j) => addScaled(excess, driftCoefficients[j], column));
  addScaled(excess, -1, b);
  const stats = { status, iterations: 0, residual: dot(b, b) > 0 ? norm(excess) / norm(b) : 0, misfit };

  const conditioning = lazy((): Conditioning => {
    formGain(columns, A.columns, lower, lambda);
    return {
      gain: columns,
      reduce,
      noiseRoot: compose(reduce, noise.root()),
      weight: symmetric(A.rows, (y, out) => noise.precision().apply(y, out)),
      stats: () => ({ status: "converged", rank: A.rows, excess: 0 }),
    };
  });
  return { stats, lambda, noiseScale, deviation, driftCoefficients, conditioning };
}
