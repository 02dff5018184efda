// The covariance of a Laplace approximation, by Woodbury's identity.
import { type FloatArray, fromDense, type OperatorWithAdjoint } from "@ao/core";
import { addScaled, checkLength, dot, scaleInPlace } from "@ao/core/internal";
import type { Prior } from "@ao/priors";
import type { PosteriorStats } from "../api.js";
import { operatorOf, rowsOf } from "../operators.js";
import type { MapMethod } from "./api.js";
import type { Curvature } from "./curvature.js";
import type { Linearization } from "./linearization.js";

/** Where a search ended. */
export interface Mode {
  readonly local: Linearization;
  readonly method: MapMethod;
  readonly lambda: number;
  readonly noiseScale: number;
  readonly stats: PosteriorStats;
}

/** Σ = s² (Πᵀ (Q − W D Wᵀ) Π / λ² + Z Zᵀ), with W = Q V and D = φ / (1 + φ). */
export class Spread {
  private readonly prior: Prior;
  private readonly mode: Mode;
  private readonly curvature: Curvature;
  /** Vᵀ and Wᵀ. */
  private readonly duals: OperatorWithAdjoint;
  private readonly vectors: OperatorWithAdjoint;
  private readonly work;

  constructor(mode: Mode, curvature: Curvature) {
    const { size } = (this.prior = mode.local.objective.prior);
    this.mode = mode;
    this.curvature = curvature;
    this.duals = fromDense(curvature.duals);
    this.vectors = fromDense(curvature.vectors);
    const vector = (length: number): Float64Array => new Float64Array(length);
    const [along, drift] = [this.duals.rows, curvature.frame.fields.length].map(vector);
    this.work = { along, drift, input: vector(size), field: vector(size), term: vector(size) };
  }

  covariance(x: FloatArray, out: FloatArray): void {
    const { input, field, drift } = this.work;
    const { frame } = this.curvature;
    input.set(x);
    frame.deflate(input, drift);
    this.withoutDrift(input, field);
    frame.complete(field, drift);
    scaleInPlace(field, this.mode.noiseScale ** 2);
    out.set(field);
  }

  precision(priorPrecision: OperatorWithAdjoint, x: FloatArray, out: FloatArray): void {
    const { lambda, noiseScale } = this.mode;
    priorPrecision.apply(x, out);
    this.addFiltered(this.duals, (value) => value, this.duals, x, out);
    scaleInPlace(out, (lambda / noiseScale) ** 2);
  }

  /** xᵀ H x, for the misfit's Hessian as it is approximated. */
  energy(x: Float64Array): number {
    const { gains, frame } = this.curvature;
    const { along } = this.work;
    this.duals.apply(x, along);
    const fromField = along.reduce((sum, entry, k) => sum + gains[k] * entry * entry, 0);
    return frame.images.reduce((sum, image) => sum + dot(image, x) ** 2, this.mode.lambda ** 2 * fromField);
  }

  variance(): Float64Array {
    const { gains, vectors, frame } = this.curvature;
    const { lambda, noiseScale } = this.mode;
    const before = this.prior.variance();
    checkLength("prior.variance()", before, this.prior.size);
    const variance = Float64Array.from(before);
    rowsOf(vectors).forEach((row, k) => {
      const share = gains[k] / (1 + gains[k]);
      for (let i = 0; i < row.length; i++) variance[i] -= share * row[i] * row[i];
    });
    scaleInPlace(variance, lambda ** -2);
    const { field: spread } = this.work;
    frame.images.forEach((image, j) => {
      this.withoutDrift(image, spread);
      const cross = frame.fields[j].map((entry, i) => entry - 2 * spread[i]);
      frame.images.forEach((other, k) => addScaled(cross, dot(other, spread), frame.fields[k]));
      cross.forEach((entry, i) => (variance[i] += entry * frame.fields[j][i]));
    });
    // Where the data leave next to nothing, the error of the prior's variance can take the difference below zero.
    return variance.map((value) => noiseScale ** 2 * Math.max(value, 0));
  }

  /** Turns a deviation from the prior's mean into one from the posterior's, given white noise for the drift. */
  condition(deviation: FloatArray, white: FloatArray): void {
    this.addFiltered(this.vectors, shrinkage, this.duals, deviation, deviation);
    scaleInPlace(deviation, 1 / this.mode.lambda);
    this.curvature.frame.complete(deviation, white);
    scaleInPlace(deviation, this.mode.noiseScale);
  }

  /** The adjoint of `condition`. The deviation's part is returned in scratch storage. */
  conditionAdjoint(x: FloatArray, white: FloatArray): Float64Array {
    const { input } = this.work;
    input.set(x);
    scaleInPlace(input, this.mode.noiseScale);
    this.curvature.frame.deflate(input, white);
    scaleInPlace(input, 1 / this.mode.lambda);
    this.addFiltered(this.duals, shrinkage, this.vectors, input, input);
    return input;
  }

  private withoutDrift(x: Float64Array, out: Float64Array): void {
    this.prior.covariance.apply(x, out);
    this.addFiltered(this.vectors, explained, this.vectors, x, out);
    scaleInPlace(out, this.mode.lambda ** -2);
  }

  /** out += Aᵀ diag(filter(φ)) B x. */
  private addFiltered(
    A: OperatorWithAdjoint,
    filter: (value: number) => number,
    B: OperatorWithAdjoint,
    x: FloatArray,
    out: FloatArray,
  ): void {
    const { along, term } = this.work;
    B.apply(x, along);
    for (let k = 0; k < along.length; k++) along[k] *= filter(this.curvature.gains[k]);
    A.applyAdjoint(along, term);
    addScaled(out, 1, term);
  }
}

const explained = (value: number): number => -value / (1 + value);
const shrinkage = (value: number): number => 1 / Math.sqrt(1 + value) - 1;

export function rootOf(priorRoot: OperatorWithAdjoint, driftCount: number, spread: Spread): OperatorWithAdjoint {
  const split = priorRoot.columns;
  return operatorOf(
    priorRoot.rows,
    split + driftCount,
    (white, out) => {
      priorRoot.apply(white.subarray(0, split), out);
      spread.condition(out, white.subarray(split));
    },
    (x, out) => priorRoot.applyAdjoint(spread.conditionAdjoint(x, out.subarray(split)), out.subarray(0, split)),
  );
}
