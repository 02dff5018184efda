import type { FloatArray } from "@ao/core";
import { type Geometry, orthonormalise, slopeModes } from "@ao/optics/internal";
import { forEachNoiseBlock } from "../covariance/matrices.js";

interface SensorPart {
  readonly start: number;
  readonly count: number;
  /** The removed modes' slopes, and an orthonormal basis of them after whitening: always three, some perhaps zero. */
  readonly modes: Float64Array[];
  readonly basis: Float64Array[];
}

/**
 * The inverse of the noise covariance of packed slopes, with dropped slopes and removed modes given infinite noise
 * (Ono et al. 2018, Eq. 8 and §2.F). It is Fᵀ F, where F whitens each subaperture and then projects the modes out.
 */
export class NoisePrecision {
  /** ‖F x‖² of the latest product; in an array, since a variable would be boxed. */
  readonly energy = new Float64Array(1);
  readonly #sensors: SensorPart[];
  /** The covariance's diagonal, and at each x slope its entry with the y slope. */
  readonly #variance: Float64Array;
  readonly #covariance: Float64Array;
  /** The same of the lower triangular whitening. */
  readonly #scale: Float64Array;
  readonly #shear: Float64Array;

  constructor(geometry: Geometry) {
    const vector = (): Float64Array => new Float64Array(geometry.slopeCount);
    [this.#variance, this.#covariance, this.#scale, this.#shear] = [vector(), vector(), vector(), vector()];
    forEachNoiseBlock(geometry, (x, y, xx, xy, yy) => {
      [this.#variance[x], this.#covariance[x], this.#variance[y]] = [xx, xy, yy];
    });
    this.#sensors = geometry.sensors.map((sensor) => {
      const count = sensor.valid.length;
      const basis = [0, 1, 2].map(() => new Float64Array(2 * count));
      return { start: sensor.packedStart, count, modes: slopeModes(sensor), basis };
    });
    this.keep();
  }

  /** Gives weight only to the slopes that are marked 1; by default to all. */
  keep(present?: Uint8Array): void {
    const variance = this.#variance;
    const scale = this.#scale;
    const shear = this.#shear;
    for (let s = 0; s < this.#sensors.length; s++) {
      const { start, count, modes, basis } = this.#sensors[s];
      for (let k = 0, x = start, y = start + count; k < count; k++, x++, y++) {
        const hasX = present ? present[x] : 1;
        const hasY = present ? present[y] : 1;
        const regression = (hasX * this.#covariance[x]) / variance[x];
        scale[x] = hasX / Math.sqrt(variance[x]);
        scale[y] = hasY / Math.sqrt(variance[y] - regression * this.#covariance[x]);
        shear[x] = -regression * scale[y];
        for (let m = 0; m < modes.length; m++) {
          basis[m][k] = scale[x] * modes[m][k];
          basis[m][count + k] = shear[x] * modes[m][k] + scale[y] * modes[m][count + k];
        }
      }
      if (modes.length > 0) orthonormalise(basis);
    }
  }

  /** The mean weight of a sensor's slopes, in rad⁻². */
  meanWeight(sensor: number): number {
    const { start, count } = this.#sensors[sensor];
    let sum = 0;
    for (let i = start; i < start + 2 * count; i++) sum += this.#scale[i] ** 2 + this.#shear[i] ** 2;
    return sum / (2 * count);
  }

  /** out = Fᵀ F x. The two may be one array. */
  apply(slopes: FloatArray, out: Float64Array): void {
    const scale = this.#scale;
    const shear = this.#shear;
    for (let s = 0; s < this.#sensors.length; s++) {
      const { start, count } = this.#sensors[s];
      for (let x = start, y = start + count; x < start + count; x++, y++) {
        out[y] = shear[x] * slopes[x] + scale[y] * slopes[y];
        out[x] = scale[x] * slopes[x];
      }
    }
    this.applyRoot(out);
  }

  /** z = Fᵀ z, which leaves the squared length of z without its modes in `energy`. */
  applyRoot(z: Float64Array): void {
    const scale = this.#scale;
    const shear = this.#shear;
    let energy = 0;
    for (let s = 0; s < this.#sensors.length; s++) {
      const { start, count, basis } = this.#sensors[s];
      const first = basis[0];
      const second = basis[1];
      const third = basis[2];
      let a = 0;
      let b = 0;
      let c = 0;
      for (let k = 0; k < 2 * count; k++) {
        const value = z[start + k];
        a += first[k] * value;
        b += second[k] * value;
        c += third[k] * value;
      }
      for (let i = 0, j = count; i < count; i++, j++) {
        const x = z[start + i] - a * first[i] - b * second[i] - c * third[i];
        const y = z[start + j] - a * first[j] - b * second[j] - c * third[j];
        energy += x * x + y * y;
        z[start + i] = scale[start + i] * x + shear[start + i] * y;
        z[start + j] = scale[start + j] * y;
      }
    }
    this.energy[0] = energy;
  }
}
