// The frames' cross-spectra S beside the model's, C = Σ xₗ Σₗ, whose parts are the layers and each sensor's noise.
//
// With the layers eliminated, Eq. 17 of Helin et al., pooled over frames, is tr(C⁻¹ S) at xₗ = ρₗ / α. The pooled norms
// are nₗ² = xₗ² tr(C⁻¹ Σₗ C⁻¹ S). Adding log det C gives the strengths' negative log-likelihood, which has no bias.
import type { NdArray } from "@ao/core";
import { addScaled, dot } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import { ComplexMatrix } from "../../completion/complex-matrix.js";
import { logDeterminant, pack, unpack } from "./hermitian.js";

/** This share of each sensor's power is added to S and to C, so that no fit hangs on the model's finest detail. */
const MODEL_ERROR = 0.02;
/** The curvature only steers the search, so about this many frequencies stand for all. */
const CURVATURE_FREQUENCIES = 500;

export class SpectralModel {
  readonly frequencyCount: number;
  readonly #floor: Float64Array;
  readonly #sample: Float64Array;
  /** C, C⁻¹ and C⁻¹ S C⁻¹ at the latest x. */
  readonly #covariance: Float64Array;
  readonly #inverse: Float64Array;
  readonly #pull: Float64Array;
  readonly #matrices: ComplexMatrix[];

  constructor(
    readonly parts: readonly Float64Array[],
    sample: Float64Array,
    readonly sensorCount: number,
  ) {
    const area = sensorCount ** 2;
    this.frequencyCount = sample.length / area;
    this.#floor = sample.map((power, at) => ((at % area) % (sensorCount + 1) === 0 ? MODEL_ERROR * power : 0));
    this.#sample = sample.map((power, at) => power + this.#floor[at]);
    [this.#covariance, this.#inverse, this.#pull] = [0, 1, 2].map(() => new Float64Array(sample.length));
    this.#matrices = [0, 1, 2, 3, 4].map(() => new ComplexMatrix(sensorCount, sensorCount));
  }

  /** Moves to x. `misfit` is tr(C⁻¹ S), and `scatter` the mean square entry of C^(−1/2) (S − C) C^(−1/2). */
  evaluate(x: Float64Array): { misfit: number; logDeterminant: number; scatter: number } {
    const [inverse, sample, ratio, pull] = this.#matrices;
    const covariance = this.#covariance;
    covariance.set(this.#floor);
    this.parts.forEach((part, l) => x[l] > 0 && addScaled(covariance, x[l], part));
    let logs = 0;
    for (let at = 0; at < covariance.length; at += inverse.re.length) {
      unpack(covariance, at, inverse);
      ratio.re.set(inverse.re);
      ratio.im.set(inverse.im);
      logs += logDeterminant(ratio);
      inverse.invertHermitian();
      unpack(this.#sample, at, sample);
      ratio.setProduct(inverse, sample);
      pull.setProduct(ratio, inverse);
      pack(inverse, this.#inverse, at);
      pack(pull, this.#pull, at);
    }
    const misfit = dot(this.#inverse, this.#sample);
    const squares = dot(this.#pull, this.#sample) - 2 * misfit + this.frequencyCount * this.sensorCount;
    return { misfit, logDeterminant: logs, scatter: squares / covariance.length };
  }

  /** −∂ misfit / ∂xₗ, which is (nₗ / xₗ)². */
  demand(part: number): number {
    return dot(this.parts[part], this.#pull);
  }

  /** ∂ log det C / ∂xₗ, which is what the demand would be if C were the truth. */
  expectedDemand(part: number): number {
    return dot(this.parts[part], this.#inverse);
  }

  /** Among these parts, the Hessian of the misfit, or Fisher's information for the likelihood. */
  curvature(chosen: readonly number[], of: "misfit" | "likelihood"): NdArray {
    const [inverse, part, ratio, left, product] = this.#matrices;
    const { sensorCount: n, frequencyCount } = this;
    const count = Math.min(frequencyCount, CURVATURE_FREQUENCIES);
    const width = 2 * n * n * count;
    const [lefts, rights] = [0, 1].map(() => new Float64Array(chosen.length * width));
    const right = of === "misfit" ? product : left;
    for (let k = 0; k < count; k++) {
      const start = Math.floor((k * frequencyCount) / count) * n * n;
      unpack(this.#inverse, start, inverse);
      unpack(this.#sample, start, part);
      ratio.setProduct(inverse, part);
      for (let l = 0; l < chosen.length; l++) {
        unpack(this.parts[chosen[l]], start, part);
        left.setProduct(inverse, part);
        if (of === "misfit") product.setProduct(left, ratio);
        // Laid out so that a scalar product of two rows is the real part of a trace.
        for (let i = 0, at = l * width + 2 * n * n * k; i < n; i++) {
          for (let j = 0; j < n; j++, at += 2) {
            lefts[at] = left.re[i * n + j];
            lefts[at + 1] = left.im[i * n + j];
            rights[at] = right.re[j * n + i];
            rights[at + 1] = -right.im[j * n + i];
          }
        }
      }
    }
    const shape = [chosen.length, width];
    const alpha = ((of === "misfit" ? 2 : 1) * frequencyCount) / count;
    return matmul({ data: lefts, shape }, { data: rights, shape }, { transposeB: true, alpha, threads: 1 });
  }
}
