import type { FloatArray } from "@ao/core";
import { dot } from "@ao/core/internal";
import { type Geometry, orthonormalise, slopeModes } from "@ao/optics/internal";
import { forEachNoiseBlock } from "../covariance/matrices.js";
import { toEven } from "./grids.js";
import { DOUBLE, type LayeredKernels, loadLayeredKernels, newVector } from "./kernels.js";

/** The entries of a subaperture's lower triangular whitening: xx, yx and yy. */
const WHITENING_ROWS = 3;

interface SensorPart {
  readonly start: number;
  readonly count: number;
  /** The removed modes' slopes. */
  readonly modes: Float64Array[];
  /** To the `table` of its `SensorNoise` in assembly/layered/noise.ts. */
  readonly pointer: number;
}

/** Windows on the kernels' memory. */
interface Windows {
  readonly energies: Float64Array;
  readonly slopes: Float64Array;
  /** For each sensor, the whitening, and an orthonormal basis of its modes after that, some perhaps zero. */
  readonly tables: readonly { whitening: Float64Array; basis: Float64Array[] }[];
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
  /** Pointers. */
  readonly #job: number;
  readonly #energies: number;
  readonly #slopes: number;
  #windows: Windows;

  constructor(
    geometry: Geometry,
    private readonly kernels: LayeredKernels = loadLayeredKernels(1),
  ) {
    [this.#variance, this.#covariance] = [0, 1].map(() => new Float64Array(geometry.slopeCount));
    forEachNoiseBlock(geometry, (x, y, xx, xy, yy) => {
      [this.#variance[x], this.#covariance[x], this.#variance[y]] = [xx, xy, yy];
    });
    this.#sensors = geometry.sensors.map((sensor) => {
      const [count, modes] = [sensor.valid.length, slopeModes(sensor)];
      const pointer = newVector(kernels, (WHITENING_ROWS + 2 * modes.length) * toEven(count));
      return { start: sensor.packedStart, count, modes, pointer };
    });
    const table = this.#sensors.flatMap((s) => [DOUBLE * s.start, DOUBLE * s.count, s.modes.length, s.pointer]);
    this.#energies = newVector(kernels, 1 + this.#sensors.length);
    this.#slopes = newVector(kernels, geometry.slopeCount);
    this.#job = kernels.exports.createNoise(this.#sensors.length, kernels.upload(Int32Array, table), this.#energies);
    this.#windows = this.#openWindows();
    this.keep();
  }

  /** Gives weight only to the slopes that are marked 1; by default to all. */
  keep(present?: Uint8Array): void {
    const variance = this.#variance;
    const covariance = this.#covariance;
    const { tables } = this.#currentWindows();
    for (let s = 0; s < this.#sensors.length; s++) {
      const { start, count, modes } = this.#sensors[s];
      const { whitening, basis } = tables[s];
      const row = toEven(count);
      for (let k = 0, x = start, y = start + count; k < count; k++, x++, y++) {
        const hasX = present ? present[x] : 1;
        const hasY = present ? present[y] : 1;
        const regression = (hasX * covariance[x]) / variance[x];
        const xx = (whitening[k] = hasX / Math.sqrt(variance[x]));
        const yy = (whitening[2 * row + k] = hasY / Math.sqrt(variance[y] - regression * covariance[x]));
        const yx = (whitening[row + k] = -regression * yy);
        for (let m = 0; m < modes.length; m++) {
          basis[m][k] = xx * modes[m][k];
          basis[m][row + k] = yx * modes[m][k] + yy * modes[m][count + k];
        }
      }
      orthonormalise(basis);
    }
  }

  /** The mean weight of a sensor's slopes, in rad⁻². */
  meanWeight(sensor: number): number {
    const { whitening } = this.#currentWindows().tables[sensor];
    return dot(whitening, whitening) / (2 * this.#sensors[sensor].count);
  }

  /** to = Fᵀ F from, for vectors in the kernels' memory. The two may be one. */
  weigh(from: number, to: number): void {
    this.kernels.exports.weighByNoise(this.#job, from, to, true);
    this.energy[0] = this.#currentWindows().energies[0];
  }

  /** out = Fᵀ F x. The two may be one array. */
  apply(slopes: FloatArray, out: Float64Array): void {
    this.#multiply(slopes, out, true);
  }

  /** z = Fᵀ z, which leaves the squared length of z without its modes in `energy`. */
  applyRoot(z: Float64Array): void {
    this.#multiply(z, z, false);
  }

  #multiply(x: FloatArray, out: Float64Array, whitens: boolean): void {
    const { slopes, energies } = this.#currentWindows();
    slopes.set(x);
    this.kernels.exports.weighByNoise(this.#job, this.#slopes, this.#slopes, whitens);
    out.set(slopes);
    this.energy[0] = energies[0];
  }

  /** A memory that grows may leave its old windows empty. */
  #currentWindows(): Windows {
    if (this.#windows.energies.length === 0) this.#windows = this.#openWindows();
    return this.#windows;
  }

  #openWindows(): Windows {
    const { view } = this.kernels;
    const tables = this.#sensors.map(({ count, modes, pointer }) => {
      const rows = (first: number, length: number): Float64Array =>
        view(Float64Array, pointer + DOUBLE * first * toEven(count), length * toEven(count));
      return { whitening: rows(0, WHITENING_ROWS), basis: modes.map((_, m) => rows(WHITENING_ROWS + 2 * m, 2)) };
    });
    const slopes = view(Float64Array, this.#slopes, this.#variance.length);
    return { energies: view(Float64Array, this.#energies, 1), slopes, tables };
  }
}
