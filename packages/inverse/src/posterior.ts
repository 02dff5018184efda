// A posterior's operators, whichever method found its mean and its gain.
import { type FloatArray, fromDense, InputError, type Operator, type OperatorWithAdjoint, type Random } from "@ao/core";
import {
  addScaled,
  checkFloatArray,
  checkLength,
  dot,
  lazy,
  overlap,
  scaleInPlace,
  streamOf,
  symmetric,
  times,
} from "@ao/core/internal";
import type { Prior } from "@ao/priors";
import type { Posterior, Prediction } from "./api.js";
import type { Solved } from "./conditioning.js";
import { driftSpread, fitDrift } from "./drift.js";
import { adjointTimes, checkOnFields, operatorOf, rowsOf } from "./operators.js";
import { meanOf, type Posed } from "./problem.js";

/**
 * Σ = s² (Q / λ² − G Gᵀ + Z Zᵀ), for the noise's factor s. A deviation d from the prior's mean, and noise e, become one
 * from the posterior's by d − (G + Z Ĥᵀ) Dᵀ (A d + e): Matheron's rule.
 */
class Spread {
  readonly noiseColumns: number;
  private readonly posed: Posed;
  private readonly solved: Solved;
  private readonly conditioning;
  private readonly project: OperatorWithAdjoint;
  private readonly driftFields: Float64Array[];
  /** Zᵀ. */
  private readonly drift: OperatorWithAdjoint;
  private readonly work;

  constructor(posed: Posed, solved: Solved) {
    const { A, drift, driftData } = (this.posed = posed);
    this.solved = solved;
    const { gain, reduce, noiseRoot } = (this.conditioning = solved.conditioning());
    const fit = fitDrift(driftData, reduce);
    const Z = driftSpread(drift, A.columns, gain, fit);
    this.project = fit.project;
    this.driftFields = rowsOf(Z);
    this.drift = fromDense(Z);
    this.noiseColumns = noiseRoot.columns;
    this.work = {
      field: new Float64Array(A.columns),
      data: new Float64Array(A.rows),
      weighed: new Float64Array(A.rows),
      reduced: new Float64Array(gain.count),
      reducedTerm: new Float64Array(gain.count),
      drift: new Float64Array(drift.length),
    };
  }

  covariance(x: FloatArray, out: FloatArray): void {
    const { posed, solved, work, driftFields } = this;
    const { gain } = this.conditioning;
    gain.project(x, work.reduced);
    this.drift.apply(x, work.drift);
    posed.prior.covariance.apply(x, work.field);
    scaleInPlace(work.field, solved.lambda ** -2);
    gain.subtract(work.reduced, work.field);
    for (let j = 0; j < driftFields.length; j++) addScaled(work.field, work.drift[j], driftFields[j]);
    scaleInPlace(work.field, solved.noiseScale ** 2);
    out.set(work.field);
  }

  precision(priorPrecision: OperatorWithAdjoint, x: FloatArray, out: FloatArray): void {
    const { posed, solved, work } = this;
    posed.A.apply(x, work.data);
    this.conditioning.weight.apply(work.data, work.weighed);
    posed.A.applyAdjoint(work.weighed, work.field);
    priorPrecision.apply(x, out);
    for (let i = 0; i < out.length; i++)
      out[i] = (solved.lambda ** 2 * out[i] + work.field[i]) / solved.noiseScale ** 2;
  }

  variance(): Float64Array {
    const { lambda, noiseScale } = this.solved;
    const { prior } = this.posed;
    const before = prior.variance();
    checkLength("prior.variance()", before, prior.size);
    const variance = Float64Array.from(before, (value) => value / lambda / lambda);
    const add = (sign: number) => (column: Float64Array) => {
      for (let i = 0; i < column.length; i++) variance[i] += sign * column[i] * column[i];
    };
    this.conditioning.gain.list().forEach(add(-1));
    this.driftFields.forEach(add(1));
    // Where the data leave next to nothing, the error of the prior's variance can take the difference below zero.
    return variance.map((value) => noiseScale ** 2 * Math.max(value, 0));
  }

  /** Turns a deviation from the prior's mean into one from the posterior's, given white noise. */
  condition(deviation: FloatArray, white: FloatArray): void {
    const { posed, solved, work, driftFields } = this;
    const { gain, reduce, noiseRoot } = this.conditioning;
    scaleInPlace(deviation, 1 / solved.lambda);
    posed.A.apply(deviation, work.data);
    reduce.apply(work.data, work.reduced);
    noiseRoot.apply(white, work.reducedTerm);
    addScaled(work.reduced, 1, work.reducedTerm);
    gain.subtract(work.reduced, deviation);
    this.project.apply(work.reduced, work.drift);
    for (let j = 0; j < driftFields.length; j++) addScaled(deviation, -work.drift[j], driftFields[j]);
    scaleInPlace(deviation, solved.noiseScale);
  }

  /** The adjoint of `condition`. The deviation's part is returned in scratch storage. */
  conditionAdjoint(x: FloatArray, white: FloatArray): Float64Array {
    const { posed, solved, work } = this;
    const { gain, reduce, noiseRoot } = this.conditioning;
    gain.project(x, work.reduced);
    this.drift.apply(x, work.drift);
    this.project.applyAdjoint(work.drift, work.reducedTerm);
    addScaled(work.reduced, 1, work.reducedTerm);
    scaleInPlace(work.reduced, -solved.noiseScale);
    noiseRoot.applyAdjoint(work.reduced, white);
    reduce.applyAdjoint(work.reduced, work.data);
    posed.A.applyAdjoint(work.data, work.field);
    addScaled(work.field, solved.noiseScale, x);
    scaleInPlace(work.field, 1 / solved.lambda);
    return work.field;
  }
}

/** A root with a column for each of the prior's and for each datum, of which those beyond the rank are zero. */
function rootOf(priorRoot: OperatorWithAdjoint, dataCount: number, spread: () => Spread): OperatorWithAdjoint {
  const split = priorRoot.columns;
  const noisePart = (white: FloatArray): FloatArray => white.subarray(split, split + spread().noiseColumns);
  return operatorOf(
    priorRoot.rows,
    split + dataCount,
    (white, out) => {
      priorRoot.apply(white.subarray(0, split), out);
      spread().condition(out, noisePart(white));
    },
    (x, out) => priorRoot.applyAdjoint(spread().conditionAdjoint(x, noisePart(out.fill(0))), out.subarray(0, split)),
  );
}

export function assemblePosterior(posed: Posed, solved: Solved): Posterior {
  const { A, prior, noise, drift } = posed;
  const { size, precision, root, mass } = prior;
  const mean = meanOf(posed, solved.deviation, solved.driftCoefficients);
  const spread = lazy(() => new Spread(posed, solved));
  const variance = lazy(() => spread().variance());
  const white = lazy(() => new Float64Array(spread().noiseColumns));
  const covariance = symmetric(size, (x, out) => spread().covariance(x, out));
  const hasPrecision = precision !== undefined && drift.length === 0 && !noise.isSingular;
  return {
    size,
    mean,
    covariance,
    ...(hasPrecision && { precision: symmetric(size, (x, out) => spread().precision(precision, x, out)) }),
    ...(root && { root: rootOf(root, A.rows, spread) }),
    ...(mass && { mass }),
    stats: solved.stats,
    variance: () => variance().slice(),
    covarianceStats: () => solved.conditioning().stats(),
    sample: samplerOf(prior, mean, (deviation, random) => spread().condition(deviation, random.fillNormal(white()))),
    predict: (functionals) => predict(mean, covariance, functionals),
  };
}

/** Draws from the prior, and lets `condition` turn the deviation from its mean into one from the posterior's. */
export function samplerOf(
  prior: Prior,
  mean: Float64Array,
  condition: (deviation: Float64Array, random: Random) => void,
): Prior["sample"] {
  const { size } = prior;
  return (seed, out = new Float64Array(size)) => {
    const random = streamOf(seed);
    checkFloatArray("out", out);
    checkLength("out", out, size);
    if (overlap(out, mean)) throw new InputError("out shares memory with the mean, expected a separate array.");
    const draw = prior.sample(random, out);
    for (let i = 0; i < size; i++) out[i] = draw[i] - prior.mean[i];
    condition(out, random);
    addScaled(out, 1, mean);
    return out;
  };
}

export function predict(mean: Float64Array, covariance: Operator, functionals: Operator): Prediction {
  checkOnFields("functionals", functionals, mean.length);
  const unit = new Float64Array(functionals.rows);
  const variance = unit.map((_, i) => {
    unit[i] = 1;
    const row = adjointTimes(functionals, unit);
    unit[i] = 0;
    return Math.max(dot(row, times(covariance, row)), 0);
  });
  return { mean: times(functionals, mean), variance };
}
