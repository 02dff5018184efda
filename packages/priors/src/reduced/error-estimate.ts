// The error of a reduced solution is Kato's integral of (K + z M)⁻¹ r(z), where r is the residual of shift z. With a
// typical K in that inverse, scaled and shifted to match this one at both ends of the spectrum, the error's products with
// a few random vectors are affine in the parameters, and their mean square is its squared norm. Unlike a norm expanded in
// Gram matrices, they keep their accuracy when the error is small.
import { createRandom, type NdArray } from "@ao/core";
import { addScaled, dot, norm } from "@ao/core/internal";
import type { SparseMatrix } from "@ao/sparse";
import type { FractionalRule } from "../fractional/api.js";
import type { Pencil } from "../fractional/pencil.js";
import { geometricSum, katoFactor } from "../fractional/sinc-rule.js";
import type { AffineModel } from "./api.js";
import { combineTerms, corner, multiply, slice, zeros } from "./dense.js";
import type { Factors } from "./model.js";
import { type Modes, modesOf, project, type Projection, solveByModes, truncate } from "./projection.js";

/** With this many random vectors, a norm is within a factor of two 99 times in 100. */
const PROBES = 10;
/** The spacing of the probes' shifts in ln z. */
const SPACING = 2;
/** In ln z: the spacing of the integral's nodes, and how far below the spectrum they start. */
const [STEP, MARGIN] = [1, 5];
/** Enough leading vectors to show how the smallest eigenvalue varies among the samples. */
const ROUGH_SIZE = 12;

/** The model's terms, tested with the probes of each shift in turn. */
export interface Probes extends Projection {
  /** In geometric progression, across the typical K's spectrum. */
  readonly shifts: Float64Array;
  /** The trace of each term over that of the typical K. */
  readonly traces: Float64Array;
  /** The factor of each term in the typical K. */
  readonly factors: Float64Array;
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
export function typicalFactors(projection: Projection, samples: readonly Factors[]): Factors {
  const rough = truncate(projection, Math.min(ROUGH_SIZE, projection.mass.shape[0]));
  const weights = samples.map((factors) => 1 / modesOf(rough, factors).values[0]);
  const total = weights.reduce((sum, weight) => sum + weight);
  const stiffness = new Float64Array(samples[0].stiffness.length);
  samples.forEach((factors, j) => addScaled(stiffness, weights[j] / total, factors.stiffness));
  return { ...samples[0], stiffness };
}

/** The basis has a vector in each row. */
export function buildProbes(
  model: AffineModel,
  typical: Pencil,
  basis: NdArray,
  seed: number,
): Omit<Probes, "factors"> {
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

/** A rule for λ⁻ˢ, 0 < s ≤ 1, from `low` to `high`. Each end stands for all that lies beyond it. */
function coarseRule(s: number, low: number, high: number): FractionalRule {
  if (s === 1) return { shifts: Float64Array.of(0), weights: Float64Array.of(1) };
  const length = Math.ceil((Math.max(Math.log(high / low), 0) + MARGIN) / STEP) + 1;
  const shifts = Float64Array.from({ length }, (_, j) => low * Math.exp(j * STEP - MARGIN));
  const weights = shifts.map((shift) => STEP * katoFactor(s) * shift ** (1 - s));
  weights[0] *= geometricSum((1 - s) * STEP);
  weights[length - 1] *= geometricSum(s * STEP);
  return { shifts, weights };
}

/** The two `poles` nearest to `pole`, with shares that sum to 1 and whose reciprocals give its reciprocal. */
function blendOf(poles: Float64Array, pole: number): [index: number, share: number][] {
  let j = 0;
  while (j + 2 < poles.length && poles[j + 1] < pole) j++;
  const share = (1 / pole - 1 / poles[j + 1]) / (1 / poles[j] - 1 / poles[j + 1]);
  return [
    [j, share],
    [j + 1, 1 - share],
  ];
}

/** The estimate of the relative error in the norm of M. */
export function estimateError(
  { projection, probes }: { readonly projection: Projection; readonly probes: Probes },
  modes: Modes,
  factors: Factors,
  exponent: number,
): number {
  // K is taken to be this multiple of the typical one, plus the multiple of M that gives it its lowest eigenvalue.
  const ratio = dot(factors.stiffness, probes.traces);
  if (!(ratio > 0)) return Infinity;
  const [lowest] = modes.values;
  const mode = corner(modes.vectors, modes.values.length, 1).data;
  const typicalLowest = dot(mode, multiply(combineTerms(probes.factors, projection.stiffness), mode));
  const poles = probes.shifts.map((shift) => ratio * (typicalLowest + shift));
  const count = probes.mass.shape[0] / poles.length;
  // Above α = 1 the last solve dominates. Its load is the reduced field of α − 1, and what V misses of f, damped.
  const s = Math.min(exponent, 1);
  const damping = (eigenvalue: number): number => (eigenvalue / lowest) ** (s - exponent);
  const K = combineTerms(factors.stiffness, probes.stiffness);
  const load = combineTerms(factors.loads, probes.loads).data;
  const damped = solveByModes(modes, (eigenvalue) => 1 - damping(eigenvalue));
  addScaled(load, -1, multiply(probes.mass, damped));
  const byShift = (A: NdArray, j: number): NdArray =>
    slice({ data: A.data, shape: [poles.length, count, A.shape[1]] }, j);
  const error = new Float64Array(count);
  const { shifts, weights } = coarseRule(Math.max(s, Number.EPSILON), lowest, poles[poles.length - 1]);
  shifts.forEach((shift, node) => {
    const solution = solveByModes(modes, (eigenvalue) => damping(eigenvalue) / (eigenvalue + shift));
    for (const [j, share] of blendOf(poles, lowest + shift)) {
      const weight = share * weights[node];
      addScaled(error, weight, load.subarray(j * count, (j + 1) * count));
      addScaled(error, -weight, multiply(byShift(K, j), solution));
      addScaled(error, -weight * shift, multiply(byShift(probes.mass, j), solution));
    }
  });
  const size = norm(
    modes.amplitudes.map((amplitude, k) => amplitude * damping(modes.values[k]) * modes.values[k] ** -s),
  );
  return norm(error) === 0 ? 0 : norm(error) / (ratio * size);
}
