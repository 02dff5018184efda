// The linearised problem in data space, on as few combinations of the data as will do. They are W-orthonormal
// directions U: the drift's data, then the residual, so that the gradient is exact, and then blocks of Lanczos vectors of
// J Q Jᵀ W. Past the drift, A = Uᵀ W J and T = A Q Aᵀ. The eigenvalues of T solve the cokriging system for every λ.
import { createRandom, fromDense, NumericalError, type Random } from "@ao/core";
import { addScaled, dot, lazy, times } from "@ao/core/internal";
import type { Columns, OrthonormalColumns } from "@ao/krylov/internal";
import { badPrecision } from "../noise.js";
import { adjointTimes, fromRows, mapRows, rowsOf } from "../operators.js";
import { GramPair, type Modes, modesOf } from "./gram-pair.js";
import type { Linearization } from "./linearization.js";
import { addStep, type Point, type Step } from "./objective.js";
import { SpectralFamily } from "./weight-rules.js";

/** Directions are added this many at a time. */
const BLOCK = 16;
/** Each block reads all of J's matrix, if there is one, so these are larger, and few data make only one. */
const [MATRIX_BLOCK, ONE_BLOCK] = [48, 128];
/** An eigenvalue this far below zero, beside the largest, is no rounding error. */
export const NEGATIVE = 1e-4;
/** Beyond this ratio of the largest eigenvalue to λ², a step is refined once. */
const ILL_CONDITIONED = 1e8;

export function badCovariance(): NumericalError {
  return new NumericalError("A variance is negative or not finite, expected a valid covariance and a true adjoint.");
}

export class DataBasis {
  /** A and A Q. */
  readonly pair: GramPair;
  /** An estimate of the largest eigenvalue of the data that are left out. */
  tail = Infinity;
  private readonly local: Linearization;
  private readonly directions: OrthonormalColumns;
  private readonly driftCount: number;
  private readonly blockSize: number;
  private readonly random: Random;
  /** The candidates for the next block. */
  private next: () => Float64Array[];
  private largest = 0;

  /** `directions` holds the drift's. */
  constructor(local: Linearization, directions: OrthonormalColumns, seed: number) {
    const { parameters, residual } = local.point;
    this.local = local;
    this.directions = directions;
    this.driftCount = directions.count;
    this.blockSize = !local.matrix ? BLOCK : residual.length > ONE_BLOCK ? MATRIX_BLOCK : ONE_BLOCK;
    this.random = createRandom(seed);
    this.pair = new GramPair(parameters.length);
    this.next = () => [residual.slice()];
  }

  /** Adds directions until `tail` is at most the threshold, or there are `maxRank` past the drift, or `enough`. */
  extend(threshold: number, maxRank = Infinity, enough = maxRank): void {
    while (this.tail > threshold && this.pair.count < enough) this.addBlock(maxRank - this.pair.count);
  }

  /** Uᵀ W y. */
  project(y: Float64Array): Float64Array {
    const along = new Float64Array(this.directions.count);
    this.directions.images.project(y, along);
    return along;
  }

  /** Uᵀ W J x. */
  image(x: Float64Array): Float64Array {
    const out = new Float64Array(this.directions.count);
    this.local.frame.images.forEach((image, j) => (out[j] = dot(image, x)));
    this.pair.left.project(x, out.subarray(this.driftCount));
    return out;
  }

  /** Jᵀ W U c, the transpose of `image`. */
  functional(c: Float64Array): Float64Array {
    const out = this.combined(this.pair.left, c.subarray(this.driftCount));
    this.local.frame.images.forEach((image, j) => addScaled(out, c[j], image));
    return out;
  }

  modes(lambda: number): Modes {
    const { values, vectors } = this.pair.modes(lambda ** 2);
    return { values: values.map((value) => Math.max(value, 0)), vectors };
  }

  /** The problem for every λ, with this Jacobian and the residual at any point. It is accurate down to about `lambda`. */
  family(point: Point, lambda: number): SpectralFamily {
    const { values, vectors } = this.modes(lambda);
    const along = this.project(point.residual);
    const outside = Math.max(point.squaredMisfit - dot(along, along), 0);
    addScaled(along, 1, this.image(point.offset));
    const shares = times(fromDense(vectors), along.subarray(this.driftCount));
    return new SpectralFamily(values, shares, outside, this.local.objective.freeCount);
  }

  /** The length under the prior of the step from a point, for any λ and a pull of any share of the way to the mean. */
  stepLengths(point: Point, accurateTo: number): (lambda: number, share: number) => number {
    const { values, vectors } = this.modes(accurateTo);
    const inModes = (along: Float64Array): Float64Array => times(fromDense(vectors), along.subarray(this.driftCount));
    const [residual, offset] = [inModes(this.project(point.residual)), inModes(this.image(point.offset))];
    return (lambda, share) => {
      let square = share ** 2 * point.penalty;
      values.forEach((value, k) => {
        const weight = (residual[k] + share * offset[k]) / (value + lambda ** 2);
        square += weight * (value * weight - 2 * share * offset[k]);
      });
      return Math.sqrt(Math.max(square, 0));
    };
  }

  /**
   * The step that minimises the linearised objective, for a residual with these coordinates. The prior pulls towards
   * the step `pull`, which is none by default.
   */
  solve(along: Float64Array, lambda: number, pull?: Step): Step {
    const { values, vectors } = this.modes(lambda);
    const { pair, driftCount, local } = this;
    const E = fromDense(vectors);
    const weigh = (b: Float64Array): Float64Array =>
      adjointTimes(
        E,
        times(E, b).map((share, k) => share / (values[k] + lambda ** 2)),
      );
    const stepOf = (weights: Float64Array): Step => ({
      change: this.combined(pair.right, weights),
      dual: this.combined(pair.left, weights),
    });
    const free = along.subarray(driftCount);
    const leftBy = ({ change }: Step): Float64Array =>
      this.image(change)
        .subarray(driftCount)
        .map((entry, k) => free[k] - entry);
    const weights = weigh(pull ? leftBy(pull) : free);
    const step = stepOf(weights);
    if (pull) addStep(step, 1, pull);
    if (values[0] > ILL_CONDITIONED * lambda ** 2) {
      addStep(step, 1, stepOf(weigh(leftBy(step).map((entry, k) => entry - lambda ** 2 * weights[k]))));
    }
    local.frame.complete(step.change, along);
    return step;
  }

  private combined(side: Columns, weights: Float64Array): Float64Array {
    const out = new Float64Array(this.local.point.parameters.length);
    side.combine(weights, out);
    return out;
  }

  private addBlock(room: number): void {
    const { directions, pair, local } = this;
    const { residual, parameters } = local.point;
    const first = directions.count;
    const end = Math.min(first + Math.min(this.blockSize, room), residual.length);
    const isFirst = pair.count === 0;
    const append = (candidate: Float64Array): void => {
      if (directions.count < end && directions.append(candidate)) throw badPrecision();
    };
    if (end === residual.length) {
      // Any directions will do to complete the basis.
      for (let i = 0; i < end; i++) append(residual.map((_, j) => Number(i === j)));
    } else {
      this.next().forEach(append);
      // Random vectors in the range of J start the run, and replace those that have run out.
      const probes = {
        data: new Float64Array((end - directions.count) * parameters.length),
        shape: [end - directions.count, parameters.length],
      };
      for (let i = 0; i < probes.data.length; i++) probes.data[i] = this.random.uniform() - 0.5;
      if (directions.count < end) rowsOf(local.forward(probes)).forEach(append);
    }

    const block = directions.count > first ? this.absorb(first) : 0;
    const isComplete = directions.count < end || directions.count === residual.length;
    // What is left is seldom stronger than the last block of Lanczos vectors. Random ones say little.
    this.tail = isComplete ? 0 : isFirst ? Infinity : Math.max(block, Number.MIN_VALUE);
  }

  /** Adds the rows for the directions from `first` on, and returns the largest eigenvalue of their block of T. */
  private absorb(first: number): number {
    const { directions, local } = this;
    const weighted = directions.images.list().slice(first);
    const rows = local.backward(fromRows(weighted, weighted[0].length));
    // They are blind to the drift already, but only as nearly as the model's adjoint is exact.
    for (const row of rowsOf(rows)) local.frame.deflate(row);
    const fields = mapRows(local.objective.prior.covariance, rows);
    const images = (this.next = lazy(() => rowsOf(local.forward(fields))));
    // With J as a matrix, the next block's candidates give T for next to nothing.
    const known = local.matrix && images().map((image) => this.project(image).subarray(this.driftCount));
    const block = this.pair.push(rows, fields, known);
    if (!block.data.every(Number.isFinite)) throw badCovariance();
    const { values } = modesOf(block);
    this.largest = Math.max(this.largest, values[0]);
    if (values[values.length - 1] < -NEGATIVE * this.largest - NEGATIVE) throw badCovariance();
    return values[0];
  }
}
