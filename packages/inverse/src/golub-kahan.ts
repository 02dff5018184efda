// The posterior from products alone: the mean by the hybrid solver, and the covariance from its basis.
import { compose, createRandom, type FloatArray, InputError } from "@ao/core";
import { addScaled, dot, lazy, times } from "@ao/core/internal";
import { type GolubKahanBasis, hybridLsqr, type HybridProgress } from "@ao/krylov";
import { likelyNoiseNorm, OrthonormalColumns } from "@ao/krylov/internal";
import type { LinearPosteriorOptions } from "./api.js";
import type { Solved } from "./conditioning.js";
import { orthonormalizeDrift } from "./drift.js";
import { LowRankUpdate } from "./low-rank.js";
import { drawNoise, readNoise } from "./noise.js";
import { adjointTimes, operatorOf } from "./operators.js";
import { meanOf, type Posed, type Scaling } from "./problem.js";

const DEFAULT_COVARIANCE_TOLERANCE = 0.01;
/**
 * Under an ill-conditioned Q the vectors v grow along its null space, and are orthogonal only to ε ‖Q‖ ‖v‖². Past this
 * value of ‖Q‖ ‖v‖² they are left out of the covariance.
 */
const LARGEST_GROWTH = 1e8;

/** Takes in u₁, u₂, … with no product with Q, since Q Aᵀ R⁻¹ uⱼ = γⱼ Q vⱼ + δⱼ Q vⱼ₋₁. */
function takeBasis(update: LowRankUpdate, { U, V, covarianceV, diagonal, subdiagonal }: GolubKahanBasis): void {
  const { directions } = update;
  let normOfQ = 0;
  for (let j = 0; j < V.length; j++) {
    const length = dot(V[j], V[j]);
    normOfQ = Math.max(normOfQ, Math.sqrt(dot(covarianceV[j], covarianceV[j]) / length));
    if (normOfQ * length > LARGEST_GROWTH) return;
    const count = directions.count;
    // A u that has strayed into the drift's data would no longer match its product.
    directions.append(U[j].slice(), 1 - 1e-12);
    if (directions.count === count) return;
    const product = covarianceV[j].map((entry) => diagonal[j] * entry);
    if (j > 0) addScaled(product, subdiagonal[j - 1], covarianceV[j - 1]);
    update.takeNext(product);
  }
}

/** The same problem with white noise, if that is cheap. It then needs no inner product, and any spread of levels is safe. */
function whitened(posed: Posed): Posed {
  const { A, b, driftData, noise } = posed;
  const { whitener } = noise;
  if (!whitener) return posed;
  const white = (y: Float64Array): Float64Array => times(whitener, y);
  return {
    ...posed,
    A: compose(whitener, A),
    b: white(b),
    driftData: driftData.map(white),
    noise: readNoise(1, A.rows),
  };
}

export function solveByGolubKahan(
  given: Posed,
  { rule, estimateNoise }: Scaling,
  options: LinearPosteriorOptions,
): Solved {
  const { tolerance, maxIterations, callback, signal, seed = 0 } = options;
  if (given.noise.isSingular)
    throw new InputError('A datum has no noise, expected noise in each or the method "data-space".');
  const posed = whitened(given);
  const { A, b, prior, noise, driftData } = posed;
  const noisePrecision = noise.whitener ? undefined : noise.precision();
  const random = createRandom(seed);

  // The drift takes the part of the data along H, whatever the field, so the solver sees only the rest.
  const directions = new OrthonormalColumns(A.rows, noisePrecision);
  const mixture = orthonormalizeDrift(driftData, directions);
  const along = new Float64Array(driftData.length);
  const withoutDrift = <T extends FloatArray>(y: T, isAdjoint = false): T => {
    (isAdjoint ? directions.vectors : directions.images).project(y, along);
    (isAdjoint ? directions.images : directions.vectors).subtract(along, y);
    return y;
  };
  const projected = operatorOf(
    A.rows,
    A.columns,
    (x, out) => {
      A.apply(x, out);
      withoutDrift(out);
    },
    (y, out) => A.applyAdjoint(withoutDrift(y.slice(), true), out),
  );
  const count = A.rows - driftData.length;
  // Twice, since the drift may be nearly all of the data. If it is all, what is left is rounding error.
  const data = posed.isExplained && count < A.rows ? new Float64Array(A.rows) : withoutDrift(withoutDrift(b.slice()));
  const noiseSample = rule === "gcv" ? withoutDrift(drawNoise(noise, random)) : undefined;
  const fitDriftTo = (deviation: Float64Array): Float64Array => {
    const rest = times(A, deviation).map((fitted, i) => b[i] - fitted);
    directions.images.project(rest, along);
    return adjointTimes(mixture, along);
  };
  const showMean = ({ estimate, ...progress }: HybridProgress): unknown =>
    callback?.({
      ...progress,
      estimate() {
        const deviation = estimate();
        return meanOf(posed, deviation, count < A.rows ? fitDriftTo(deviation) : []);
      },
    });
  const noiseNorm = estimateNoise ? undefined : likelyNoiseNorm(Math.max(count, 1));
  const { x, stats, basis } = hybridLsqr(projected, data, {
    ...{ covariance: prior.covariance, noisePrecision, regularization: rule, noiseSample },
    ...{ noiseNorm, tolerance, maxIterations, callback: showMean, signal },
  });

  const scaleOfNoise = (): number => {
    const weighted = (y: Float64Array): Float64Array => times(noise.precision(), y);
    if (noiseSample) {
      const unfitted = 1 - stats.degreesOfFreedom / dot(noiseSample, weighted(noiseSample));
      return stats.misfit / Math.sqrt(count * Math.max(unfitted, Number.EPSILON));
    }
    // For a given λ, the least value of the functional: bᵀ R⁻¹ (b − A x), which rounding must not take below the misfit.
    const rest = times(projected, x).map((fitted, i) => data[i] - fitted);
    return Math.sqrt(Math.max(dot(rest, weighted(data)), stats.misfit ** 2) / count);
  };
  const conditioning = lazy(() => {
    const update = new LowRankUpdate(posed, stats.regularization, new OrthonormalColumns(A.rows, noisePrecision));
    orthonormalizeDrift(driftData, update.directions);
    driftData.forEach(() => update.takeNext());
    takeBasis(update, basis);
    const { covarianceTolerance = DEFAULT_COVARIANCE_TOLERANCE, maxRank = Infinity } = options;
    const result = update.finish({ tolerance: covarianceTolerance, maxRank, random });
    const { whitener } = given.noise;
    if (!whitener) return result;
    return { ...result, reduce: compose(result.reduce, whitener), weight: compose(whitener, result.weight, whitener) };
  });
  const { status, iterations, residual, misfit } = stats;
  return {
    stats: { status, iterations, residual, misfit },
    lambda: stats.regularization,
    noiseScale: estimateNoise ? scaleOfNoise() : 1,
    deviation: x,
    driftCoefficients: fitDriftTo(x),
    conditioning,
  };
}
