// Functions over the pupil whose squared products with a wavefront add up to its mean square: low-order polynomials
// one by one, and random probes for all that is orthogonal to them.
import type { Random } from "@ao/core";
import { norm, scaleInPlace } from "@ao/core/internal";
import { type FftPlan, realFft } from "@ao/fft";
import type { Pair } from "@ao/optics";
import { coordinate, DEPENDENT, type Geometry, illumination, PHASE, removeComponents } from "@ao/optics/internal";
import { GridTransform } from "./grid-transform.js";
import { emptyResponse, type Response, type Waves } from "./waves.js";

/**
 * The pupil's samples, at the centres of size x size cells. A vector over them holds a wavefront times `root`, so that
 * its squared norm is the wavefront's mean square.
 */
export class PupilSpace {
  readonly size: number;
  readonly pitch: number;
  /** The square root of each cell's share of the light. */
  readonly root: Float64Array;
  /** Orthonormal: piston and the modes that no sensor measures, which no error includes. */
  readonly excluded: readonly Float64Array[];
  /** Those, and the polynomials so far. */
  readonly #basis: Float64Array[] = [];
  readonly #plan: FftPlan;
  readonly #transform: GridTransform;

  constructor({ pupil, diameter, unseenModes }: Geometry, size: number) {
    this.size = size;
    this.pitch = diameter / size;
    this.root = illumination(pupil, size).map(Math.sqrt);
    scaleInPlace(this.root, 1 / norm(this.root));
    this.#plan = realFft([size, size]);
    this.#transform = new GridTransform(size);
    this.excluded = this.#extend([() => 1, ...unseenModes.map((mode) => PHASE[mode])]);
  }

  /** The polynomials that this degree adds to the lower ones. Later probes are orthogonal to them. */
  addDegree(degree: number): Float64Array[] {
    const powers = (exponent: number): Float64Array =>
      Float64Array.from({ length: this.size }, (_, i) => this.#unitCoordinate(i) ** exponent);
    return Array.from({ length: degree + 1 }, (_, k) => [powers(degree - k), powers(k)]).flatMap(([across, up]) =>
      this.#append(this.root.map((root, i) => root * across[i % this.size] * up[Math.floor(i / this.size)])),
    );
  }

  /**
   * A vector whose covariance is the projector off the polynomials. It is cut from one with random phases and a flat
   * spectrum, which would give the trace of a stationary error exactly, and so scatters less than white noise.
   */
  probe(random: Random): Float64Array {
    const spectrum = new Float64Array(this.#plan.spectrumLength);
    const probe = this.root.map(() => random.uniform() - 0.5);
    this.#plan.forward(probe, spectrum);
    for (let i = 0; i < spectrum.length; i += 2) {
      const scale = this.size / Math.sqrt(spectrum[i] ** 2 + spectrum[i + 1] ** 2);
      spectrum[i] *= scale;
      spectrum[i + 1] *= scale;
    }
    this.#plan.inverse(spectrum, probe);
    for (let i = 0; i < probe.length; i++) if (this.root[i] === 0) probe[i] = 0;
    removeComponents(probe, this.#basis);
    return probe;
  }

  /** The weights that a vector's scalar product gives to the wavefront's samples. */
  weightsOf(vector: Float64Array): Float64Array {
    return vector.map((value, i) => value * this.root[i]);
  }

  /** What weights that add up to zero make of each set of waves, with the pupil's centre at the origin. */
  respond(weights: Float64Array, sets: readonly Waves[]): Response[] {
    const { pitch } = this;
    const transform = this.#transform;
    transform.load(0, weights);
    // Interpolation leaves a trace of piston, which a large outer scale would magnify.
    transform.locate(0, 0);
    transform.read(0);
    const piston = transform.re;
    const origin = coordinate(this, transform.origin);
    return sets.map((waves) => {
      const out = emptyResponse(waves);
      for (let k = 0; k < waves.x.length; k++) {
        transform.locate(waves.x[k] * pitch, waves.y[k] * pitch);
        transform.read(0);
        const phase = -2 * Math.PI * origin * (waves.x[k] + waves.y[k]);
        const cos = Math.cos(phase);
        const sin = Math.sin(phase);
        out.re[k] = (transform.re - piston) * cos - transform.im * sin;
        out.im[k] = (transform.re - piston) * sin + transform.im * cos;
      }
      return out;
    });
  }

  #unitCoordinate(index: number): number {
    return (2 * index + 1) / this.size - 1;
  }

  #extend(shapes: readonly ((position: Pair) => number)[]): Float64Array[] {
    const at = (index: number): number => this.#unitCoordinate(index);
    return shapes.flatMap((shape) =>
      this.#append(this.root.map((root, i) => root * shape([at(i % this.size), at(Math.floor(i / this.size))]))),
    );
  }

  /** Adds what is new in a vector to the basis, and returns that. */
  #append(vector: Float64Array): Float64Array[] {
    const before = norm(vector);
    removeComponents(vector, this.#basis);
    const after = norm(vector);
    if (!(after > DEPENDENT * before)) return [];
    scaleInPlace(vector, 1 / after);
    this.#basis.push(vector);
    return [vector];
  }
}
