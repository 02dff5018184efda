// The covariance that some directions in data space leave. Fewer data can only leave more variance, so it is never
// too low. The Ritz form of Antil and Saibaba (2022, §4.4), from Bᵀ B, has no such bound.
import { NumericalError, type Random } from "@ao/core";
import { addScaled, dot, scaleInPlace, symmetric, times } from "@ao/core/internal";
import { Columns, type OrthonormalColumns } from "@ao/krylov/internal";
import { symmetricEigenvalues } from "@ao/linalg";
import type { CovarianceStats } from "./api.js";
import type { Conditioning } from "./conditioning.js";
import { driftSpread, fitDrift } from "./drift.js";
import { badPrecision } from "./noise.js";
import { adjointTimes, lowerInverse, operatorOf, rowsOf } from "./operators.js";
import type { Posed } from "./problem.js";

/** Lanczos steps from one random start. They find the largest of a million eigenvalues to within about 10%. */
const PROBE_STEPS = 16;
/** A run that still finds much to add goes on up to this length, since each start wastes a few products. */
const LONGEST_RUN = 128;
/** So the largest Ritz value is raised by this factor. */
const SAFETY = 1.1;
/** A variance this far below zero, as a fraction of its prior value, is no rounding error. */
const NEGATIVE = 1e-4;

/** A direction u, as the field's functional a = Aᵀ R⁻¹ u, on its way into the gain. */
interface Pending {
  readonly a: Float64Array;
  /** Gᵀ a, and (C − G Gᵀ) a, for the first `known` columns of G. */
  readonly row: Float64Array;
  readonly image: Float64Array;
  readonly known: number;
}

/** When to stop adding directions. */
export interface Extension {
  readonly tolerance: number;
  readonly maxRank: number;
  readonly random: Random;
}

/**
 * Conditions on R⁻¹-orthonormal directions U one at a time. That is the Cholesky factorisation L Lᵀ of
 * I + Uᵀ R⁻¹ A C Aᵀ R⁻¹ U, and D = R⁻¹ U L⁻ᵀ.
 */
export class LowRankUpdate {
  /** It may be ahead of the gain. */
  readonly directions: OrthonormalColumns;
  private readonly posed: Posed;
  private readonly lambda: number;
  private readonly gain: Columns;
  /** The rows of L. */
  private readonly factor: Float64Array[] = [];

  constructor(posed: Posed, lambda: number, directions: OrthonormalColumns) {
    this.posed = posed;
    this.lambda = lambda;
    this.directions = directions;
    this.gain = new Columns(posed.A.columns);
  }

  /** Takes in the next of the directions. `product` is Q Aᵀ R⁻¹ u, if that is known. */
  takeNext(product?: Float64Array): void {
    this.absorb(this.prepare(this.gain.count, product));
  }

  /** Adds directions until no variance is too high by more than the tolerance. */
  finish(extension: Extension): Conditioning {
    const { tolerance, maxRank, random } = extension;
    const { gain, posed } = this;
    let excess: number | undefined;
    while (tolerance < Infinity && gain.count < maxRank) {
      const room = maxRank - gain.count;
      const probe = this.probe(random, tolerance / 4, room);
      probe.pending.slice(0, room).forEach((pending) => this.absorb(pending));
      // The estimate is of the state before these were added, and so still an upper one.
      excess = gain.count === posed.A.rows ? 0 : probe.excess;
      if (excess <= tolerance) break;
    }
    const rank = gain.count;
    const stats = (): CovarianceStats => {
      excess ??= this.probe(random).excess;
      return { status: excess <= tolerance ? "converged" : "max-iterations", rank, excess };
    };
    return { gain, stats, ...this.maps() };
  }

  private prepare(j: number, product?: Float64Array): Pending {
    const { gain, posed, lambda } = this;
    const a = adjointTimes(posed.A, this.directions.images.at(j));
    const image = product ?? times(posed.prior.covariance, a);
    scaleInPlace(image, lambda ** -2);
    const before = dot(a, image);
    const row = new Float64Array(j + 1);
    gain.project(a, row);
    gain.subtract(row, image);
    if (!(dot(a, image) >= -NEGATIVE * Math.abs(before) - NEGATIVE)) {
      throw new NumericalError("A variance is negative or not finite, expected a valid covariance and a true adjoint.");
    }
    return { a, row, image, known: gain.count };
  }

  private absorb({ a, row, image, known }: Pending): void {
    const { gain } = this;
    gain.project(a, row, known);
    gain.subtract(row, image, known);
    const pivot = Math.sqrt(1 + Math.max(dot(a, image), 0));
    row[gain.count] = pivot;
    this.factor.push(row);
    gain.push(image, 1 / pivot);
  }

  /**
   * With Σ the covariance so far and A' the whitened data not yet used, the exact one is (Σ⁻¹ + A'ᵀ A')⁻¹. So Σ is too
   * high by at most the factor 1 + ‖A' Σ A'ᵀ‖. Lanczos finds that norm from a random start, which unlike the data has a
   * part along every eigenvector, repeated or not. Its vectors are the next directions.
   */
  private probe(random: Random, worthAdding = Infinity, room = Infinity): { excess: number; pending: Pending[] } {
    const { directions, posed, gain } = this;
    const { A, drift, driftData } = posed;
    const spread = rowsOf(driftSpread(drift, A.columns, gain, fitDrift(driftData, this.maps().reduce)));
    const pending: Pending[] = [];
    const images: Float64Array[] = [];
    const next = random.fillNormal(new Float64Array(A.rows));
    while (directions.count < A.rows) {
      const count = directions.count;
      let failure = directions.append(next);
      // The Krylov space has run out, as it does at once on equal eigenvalues.
      if (directions.count === count) failure ??= directions.append(random.fillNormal(next));
      if (failure || directions.count === count) throw badPrecision();
      const direction = this.prepare(count);
      const image = direction.image.slice();
      for (const field of spread) addScaled(image, dot(field, direction.a), field);
      A.apply(image, next);
      pending.push(direction);
      images.push(image);
      const isFruitful = dot(direction.a, image) > worthAdding && pending.length < Math.min(LONGEST_RUN, room);
      if (pending.length >= PROBE_STEPS && !isFruitful) break;
    }
    const k = pending.length;
    if (k === 0) return { excess: 0, pending };
    const projected = new Float64Array(k * k);
    pending.forEach(({ a }, i) => images.slice(0, i + 1).forEach((image, j) => (projected[i * k + j] = dot(a, image))));
    return { excess: SAFETY * Math.max(symmetricEigenvalues({ data: projected, shape: [k, k] })[k - 1], 0), pending };
  }

  private maps(): Pick<Conditioning, "reduce" | "noiseRoot" | "weight"> {
    const { factor } = this;
    const { images } = this.directions;
    const k = factor.length;
    const noiseRoot = lowerInverse(factor.slice());
    const along = new Float64Array(k);
    const reduce = operatorOf(
      k,
      this.posed.A.rows,
      (y, out) => {
        images.project(y, along);
        noiseRoot.apply(along, out);
      },
      (t, out) => {
        noiseRoot.applyAdjoint(t, along);
        images.combine(along, out);
      },
    );
    const weight = symmetric(this.posed.A.rows, (y, out) => {
      images.project(y, along);
      images.combine(along, out);
    });
    return { reduce, noiseRoot, weight };
  }
}
