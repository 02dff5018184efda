// Bounds on the eigenvalues of K x = λ M x. A rule's length grows only with the logarithm of their ratio, so a factor
// of two costs little, and a fixed number of Lanczos steps gives that with near certainty.
import { createRandom, diagonal, type Operator } from "@ao/core";
import { dot, scaleInPlace } from "@ao/core/internal";
import { symmetricEigenvalues } from "@ao/linalg";
import type { SparseMatrix } from "@ao/sparse";

/** The chance that a bound is wrong. */
const RISK = 1e-4;
/** The share of the largest eigenvalue by which a Ritz value may miss: with a solve in each step, and without. */
const COARSE = 0.5;
const FINE = 0.08;

/**
 * The extreme Ritz values of B⁻¹A, each within `accuracy` times the largest eigenvalue of its end of the spectrum
 * (Kuczyński and Woźniakowski, 1992). `mass` weights the random start, so that small cells count as much as large ones.
 */
function ritzRange(A: Operator, inverseB: Operator, mass: Float64Array, accuracy: number): [number, number] {
  const size = mass.length;
  const steps = Math.ceil((Math.log((1.648 * Math.sqrt(size)) / RISK) / Math.sqrt(accuracy) + 1) / 2);
  const random = createRandom(0);
  let r = mass.map((entry) => Math.sqrt(entry) * (random.uniform() - 0.5));
  let previous = new Float64Array(size);
  const [z, image] = [new Float64Array(size), new Float64Array(size)];
  const [alphas, betas]: number[][] = [[], []];
  while (alphas.length < Math.min(steps, size)) {
    inverseB.apply(r, z);
    const beta = Math.sqrt(dot(r, z));
    if (alphas.length > 0 && !(beta > 1e-10 * Math.abs(alphas[0]))) break;
    scaleInPlace(r, 1 / beta);
    scaleInPlace(z, 1 / beta);
    A.apply(z, image);
    const alpha = dot(z, image);
    for (let i = 0; i < size; i++) previous[i] = image[i] - alpha * r[i] - beta * previous[i];
    [r, previous] = [previous, r];
    alphas.push(alpha);
    betas.push(beta);
  }
  const count = alphas.length;
  const data = new Float64Array(count * count);
  for (let k = 0; k < count; k++) {
    data[k * count + k] = alphas[k];
    if (k > 0) data[k * count + k - 1] = betas[k];
  }
  const values = symmetricEigenvalues({ data, shape: [count, count] }, { threads: 1 });
  return [values[0], values[count - 1]];
}

/** Gershgorin's bound on the eigenvalues of K x = λ diag(mass) x. */
function gershgorin(K: SparseMatrix, mass: Float64Array): number {
  const { rowStarts, values } = K.toCsr();
  let bound = 0;
  for (let i = 0; i < mass.length; i++) {
    let total = 0;
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) total += Math.abs(values[at]);
    bound = Math.max(bound, total / mass[i]);
  }
  return bound;
}

/** A bound below the smallest eigenvalue. */
export function lowerBound(M: SparseMatrix, inverseK: Operator): number {
  return (1 - COARSE) / ritzRange(M, inverseK, M.diagonal(), COARSE)[1];
}

/** A bound above the largest eigenvalue. M is inverted only if it is unlike its diagonal, which mass matrices seldom are. */
export function upperBound(K: SparseMatrix, M: SparseMatrix, invertM: () => Operator): number {
  const mass = M.diagonal();
  const [least, most] = ritzRange(M, diagonal(mass.map((entry) => 1 / entry)), mass, FINE);
  const floor = least - FINE * most;
  if (floor > least / 3 && floor > 0) return gershgorin(K, mass) / floor;
  return ritzRange(K, invertM(), mass, COARSE)[1] / (1 - COARSE);
}
