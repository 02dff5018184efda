// The error of a reduced solution is Kato's integral of (K + z M)⁻¹ r(z), where r is the residual of shift z. With a
// typical K in that inverse, the error's products with a few random vectors are affine in the parameters, and their mean
// square is its squared norm. Unlike a norm expanded in Gram matrices, they keep their accuracy when the error is small.
import { createRandom, type NdArray } from "@ao/core";
import { addScaled, dot, norm } from "@ao/core/internal";
import type { SparseMatrix } from "@ao/sparse";
import type { Pencil } from "../fractional/pencil.js";
import { geometricSum, katoFactor } from "../fractional/sinc-rule.js";
import type { AffineModel } from "./api.js";
import { combineTerms, multiply, slice, zeros } from "./dense.js";
import { type Factors, sumTerms } from "./model.js";
import { type Modes, modesOf, project, type Projection, solveByModes, truncate } from "./projection.js";

/** With this many random vectors, a norm is within a factor of two 99 times in 100. */
const PROBES = 10;
/** The spacing of the shifts in ln z. The trapezoid rule then has an error of about e^(−π²). */
const SPACING = 2;
/** Enough leading vectors to show how the smallest eigenvalue varies among the samples. */
const ROUGH_SIZE = 12;

/** The model's terms, tested with the probes of each shift in turn. */
export interface Probes extends Projection {
  /** In geometric progression, across the typical K's spectrum. */
  readonly shifts: Float64Array;
  /** The trace of each term over that of the typical K. */
  readonly traces: Float64Array;
}

const trace = (A: SparseMatrix): number => A.diagonal().reduce((total, entry) => total + entry, 0);

/** The roots of the rows' absolute sums. They weight a norm that is at least that of M, and at most twice it for P1. */
function normWeights(M: SparseMatrix): Float64Array {
  const sums = new Float64Array(M.rows);
  M.withValues(M.toCsr().values.map(Math.abs)).apply(new Float64Array(M.rows).fill(1), sums);
  return sums.map(Math.sqrt);
}

/**
 * A mean of the samples' K, and so positive definite. Each counts inversely to its smallest eigenvalue, since a stiff
 * stand-in would hide the smooth errors of a soft sample.
 */
export function typicalStiffness(
  model: AffineModel,
  projection: Projection,
  samples: readonly Factors[],
): SparseMatrix {
  const rough = truncate(projection, Math.min(ROUGH_SIZE, projection.mass.shape[0]));
  const weights = samples.map((factors) => 1 / modesOf(rough, factors).values[0]);
  const total = weights.reduce((sum, weight) => sum + weight);
  const stiffness = new Float64Array(model.stiffness.length);
  samples.forEach((factors, j) => addScaled(stiffness, weights[j] / total, factors.stiffness));
  return sumTerms(model, { ...samples[0], stiffness }).K;
}

/** The basis has a vector in each row. */
export function buildProbes(model: AffineModel, typical: Pencil, basis: NdArray, seed: number): Probes {
  const { size, M } = typical;
  const [low, high] = typical.spectrum();
  const length = Math.ceil(Math.log(high / low) / SPACING) + 2;
  const shifts = Float64Array.from({ length }, (_, j) => low * Math.exp((j - 1) * SPACING));
  const [random, weights] = [createRandom(seed), normWeights(M)];
  const sources = Array.from({ length: PROBES }, () => weights.map((w) => (w * random.normal()) / Math.sqrt(PROBES)));
  const probes = zeros(length * PROBES, size);
  shifts.forEach((shift, j) => {
    const inverse = typical.invert(1, shift);
    sources.forEach((source, i) => inverse.apply(source, slice(probes, j * PROBES + i).data));
    typical.release(inverse);
  });
  const traces = Float64Array.from(model.stiffness, (A) => trace(A) / trace(typical.K));
  return { ...project(model, M, probes, basis, { threads: typical.options.threads }), shifts, traces };
}

/** Weights for λ⁻ˢ, 0 < s ≤ 1, on shifts in geometric progression. Each end stands for all that lie beyond it. */
function coarseWeights(s: number, shifts: Float64Array): Float64Array {
  if (s === 1) return shifts.map((_, j) => (j === 0 ? 1 : 0));
  const step = Math.log(shifts[1] / shifts[0]);
  const weights = shifts.map((shift) => step * katoFactor(s) * shift ** (1 - s));
  weights[0] *= geometricSum((1 - s) * step);
  weights[shifts.length - 1] *= geometricSum(s * step);
  return weights;
}

/** The estimate of the relative error in the norm of M. */
export function estimateError(probes: Probes, modes: Modes, factors: Factors, exponent: number): number {
  // K is taken to be this multiple of the typical one, which moves the shifts that the probes belong to.
  const ratio = dot(factors.stiffness, probes.traces);
  if (!(ratio > 0)) return Infinity;
  const shifts = probes.shifts.map((shift) => ratio * shift);
  const count = probes.mass.shape[0] / shifts.length;
  // Above α = 1 the last solve dominates. Its load is the reduced field of α − 1, and what V misses of f, damped.
  const s = Math.min(exponent, 1);
  const damping = (eigenvalue: number): number => (eigenvalue / modes.values[0]) ** (s - exponent);
  const K = combineTerms(factors.stiffness, probes.stiffness);
  const load = combineTerms(factors.loads, probes.loads).data;
  addScaled(
    load,
    -1,
    multiply(
      probes.mass,
      solveByModes(modes, (eigenvalue) => 1 - damping(eigenvalue)),
    ),
  );
  const byShift = (A: NdArray, j: number): NdArray =>
    slice({ data: A.data, shape: [shifts.length, count, A.shape[1]] }, j);
  const error = new Float64Array(count);
  coarseWeights(Math.max(s, Number.EPSILON), shifts).forEach((weight, j) => {
    const solution = solveByModes(modes, (eigenvalue) => damping(eigenvalue) / (eigenvalue + shifts[j]));
    addScaled(error, weight, load.subarray(j * count, (j + 1) * count));
    addScaled(error, -weight, multiply(byShift(K, j), solution));
    addScaled(error, -weight * shifts[j], multiply(byShift(probes.mass, j), solution));
  });
  const size = norm(
    modes.amplitudes.map((amplitude, k) => amplitude * damping(modes.values[k]) * modes.values[k] ** -s),
  );
  return norm(error) === 0 ? 0 : norm(error) / (ratio * size);
}
