// The restricted likelihood of a problem's data, with its score and Fisher information by differences of S.
import { createRandom, fromDense, type NdArray } from "@ao/core";
import { addScaled, dot, lazy, norm, times } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import { DataDistribution, signalCovariance } from "./data-covariance.js";
import { adjointTimes } from "./operators.js";
import type { Posed } from "./problem.js";

/** Two products with K that are parallel to within this are taken to come from proportional matrices. */
const PARALLEL = 1e-12;

/** K z for a fixed random z, at one product with Q. */
function fingerprint({ A, prior }: Posed): Float64Array {
  const z = createRandom(0).fillNormal(new Float64Array(A.rows));
  return times(A, times(prior.covariance, adjointTimes(A, z)));
}

/** How the distribution changes with a parameter, once the data are white. */
export interface Slope {
  /** The derivative of the log-likelihood. */
  readonly score: number;
  /** W S′ Wᵀ. */
  readonly covariance: Float64Array;
  /** W b′. */
  readonly residual: Float64Array;
}

export class Likelihood {
  readonly value: number;
  private readonly posed: Posed;
  private readonly K: NdArray;
  private readonly R: NdArray;
  private readonly distribution: DataDistribution;
  private readonly contrasts = lazy(() => this.distribution.contrasts());
  /** Taken at once, since the next problem may reuse this one's storage. */
  private readonly fingerprint: Float64Array;

  constructor(posed: Posed, previous?: Likelihood) {
    this.posed = posed;
    this.fingerprint = fingerprint(posed);
    this.K = previous ? previous.signalCovarianceOf(posed, this.fingerprint.slice()) : signalCovariance(posed);
    this.R = posed.noise.covariance();
    this.distribution = new DataDistribution(posed, this.K, this.R);
    this.value = this.distribution.logLikelihood;
  }

  /** The slope towards a problem that is `step` away. */
  slope(other: Posed, step: number): Slope {
    const { K, R, posed } = this;
    const [otherK, otherR] = [this.signalCovarianceOf(other), other.noise.covariance()];
    // K and R apart, so that a change in tiny noise is not lost beside K.
    const data = K.data.map((entry, i) => (otherK.data[i] - entry + (otherR.data[i] - R.data[i])) / step);
    const W = this.contrasts();
    const covariance = matmul(matmul(W, { data, shape: K.shape }), W, { transposeB: true });
    const residual = times(
      fromDense(W),
      other.b.map((datum, i) => (datum - posed.b[i]) / step),
    );
    const r = this.distribution.whiteResidual;
    const trace = r.reduce((total, _, i) => total + covariance.data[i * (r.length + 1)], 0);
    const score = (dot(r, times(fromDense(covariance), r)) - trace) / 2 - dot(r, residual);
    return { score, covariance: covariance.data, residual };
  }

  /** A parameter that scales the prior or leaves it alone costs one product with Q, in place of one for each datum. */
  private signalCovarianceOf(other: Posed, after = fingerprint(other)): NdArray {
    const before = this.fingerprint;
    const [ratio, length] = [dot(after, before) / dot(before, before), norm(after)];
    addScaled(after, -ratio, before);
    if (!(norm(after) <= PARALLEL * length)) return signalCovariance(other);
    return { data: this.K.data.map((entry) => ratio * entry), shape: this.K.shape };
  }
}
