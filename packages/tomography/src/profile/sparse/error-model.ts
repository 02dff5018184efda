// The tomographic error that one profile gives under the sky of another, wave by wave.
//
// Near the point r of the pupil, a laser at range H sees the layers as a natural star would from θ − r / H. So the error
// is an integral over frequency, pupil and targets of a small problem with one unknown for each sensor. The pupil's
// edge is ignored, which makes the error too small but hardly moves its minimum.
import { sinc } from "@ao/core/internal";
import type { Geometry, LayerGeometry } from "@ao/optics/internal";
import { ComplexMatrix } from "../../completion/complex-matrix.js";
import { leadingSensor } from "../../layered/grids.js";
import { withNoiseFloor } from "../../noise-floor.js";

const NODES = 512;
/** Noise stands in for aliasing, so it is at least this share of the rms slope. */
const NOISE_FLOOR = 0.1;
/** The steps of a Kronecker sequence in three dimensions, which spreads the nodes evenly. */
const STEPS = [0.8191725134, 0.6710436067, 0.5497004779];
/** Metres, for the derivative in range. */
const RANGE_STEP = 0.5;

export type Slab = Pick<LayerGeometry, "range" | "fraction">;

interface Node {
  /** In cycles per metre of the pupil, and the area of such frequencies that the node stands for. */
  readonly frequency: number;
  readonly area: number;
  /** Each sensor's phase against the target's, in radians per metre of range, and its noise's spectral density. */
  readonly rates: Float64Array;
  readonly noise: Float64Array;
}

function nodesOf(geometry: Geometry): Node[] {
  const { diameter, targets, sensors } = geometry;
  const leader = leadingSensor(geometry);
  const lowest = 1 / (2 * diameter);
  const logSpan = Math.log(Math.max(leader.size, 2));
  return Array.from({ length: NODES }, (_, k) => {
    const frequency = lowest * Math.exp((logSpan * (k + 0.5)) / NODES);
    const [turn, radius, bearing] = STEPS.map((step) => (0.5 + k * step) % 1);
    const direction = [Math.cos(Math.PI * turn), Math.sin(Math.PI * turn)];
    // Only the part of r along the wave matters.
    const along = (diameter / 2) * Math.sqrt(radius) * Math.cos(2 * Math.PI * bearing);
    const target = targets[k % targets.length];
    const rates = Float64Array.from(sensors, ({ direction: star, range }) => {
      const apart = direction[0] * (star[0] - target[0]) + direction[1] * (star[1] - target[1]);
      return 2 * Math.PI * frequency * (apart - along / range);
    });
    const noise = Float64Array.from(sensors, ({ noise: deviation, pitch }) => {
      const gain = 2 * Math.PI * frequency * sinc(Math.min(frequency * pitch, 0.999));
      return ((deviation * pitch) / gain) ** 2;
    });
    return { frequency, area: (2 * Math.PI * frequency ** 2 * logSpan) / NODES, rates, noise };
  });
}

/** Adds factor · a aᴴ to a matrix. */
function addOuter({ re, im, rows }: ComplexMatrix, factor: number, a: ComplexMatrix): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < rows; j++) {
      re[i * rows + j] += factor * (a.re[i] * a.re[j] + a.im[i] * a.im[j]);
      im[i * rows + j] += factor * (a.im[i] * a.re[j] - a.re[i] * a.im[j]);
    }
  }
}

/** The real and imaginary parts of aᴴ b. */
function overlapRe(a: ComplexMatrix, b: ComplexMatrix): number {
  let sum = 0;
  for (let i = 0; i < a.rows; i++) sum += a.re[i] * b.re[i] + a.im[i] * b.im[i];
  return sum;
}
function overlapIm(a: ComplexMatrix, b: ComplexMatrix): number {
  let sum = 0;
  for (let i = 0; i < a.rows; i++) sum += a.re[i] * b.im[i] - a.im[i] * b.re[i];
  return sum;
}

/** At one node: the sensors' covariance, their covariance with the target, and the target's variance. */
interface Moments {
  readonly sensors: ComplexMatrix;
  readonly cross: ComplexMatrix;
  variance: number;
}

export class ErrorModel {
  readonly #geometry: Geometry;
  readonly #starRange: number;
  readonly #nodes: Node[];
  readonly #truth: Moments[];
  readonly #assumed: Moments;
  readonly #vectors: ComplexMatrix[];

  /** The geometry's layers are the true sky. Low-order sensors count only if there are no others. */
  constructor(given: Geometry) {
    const fine = given.sensors.filter(({ isLowOrder }) => !isLowOrder);
    const sensors = fine.length > 0 ? fine : given.sensors;
    this.#geometry = withNoiseFloor({ ...given, sensors }, NOISE_FLOOR).geometry;
    this.#starRange = leadingSensor(this.#geometry).range;
    const vector = (): ComplexMatrix => new ComplexMatrix(sensors.length, 1);
    const moments = (): Moments => ({
      sensors: new ComplexMatrix(sensors.length, sensors.length),
      cross: vector(),
      variance: 0,
    });
    this.#vectors = [0, 1, 2, 3].map(vector);
    this.#assumed = moments();
    this.#nodes = nodesOf(this.#geometry);
    this.#truth = this.#nodes.map((node) => this.#sum(node, given.layers, moments()));
  }

  /** The error's variance in m², and on request its derivatives by each layer's range and then by each fraction. */
  variance(layers: readonly Slab[], gradient?: Float64Array): number {
    const [wave, filter, miss, adjoint] = this.#vectors;
    let total = 0;
    gradient?.fill(0);
    this.#nodes.forEach((node, k) => {
      const truth = this.#truth[k];
      const { sensors: inverse, cross } = this.#sum(node, layers, this.#assumed);
      inverse.invertHermitian();
      filter.setProduct(inverse, cross);
      miss.setProduct(truth.sensors, filter);
      for (let s = 0; s < miss.rows; s++) {
        miss.re[s] -= truth.cross.re[s];
        miss.im[s] -= truth.cross.im[s];
      }
      total += node.area * (truth.variance + overlapRe(filter, miss) - overlapRe(filter, truth.cross));
      if (!gradient) return;
      adjoint.setProduct(inverse, miss);
      const byFraction = (range: number): number => {
        const density = this.#see(node, range);
        const real = overlapRe(adjoint, wave) * (1 - overlapRe(wave, filter));
        return 2 * node.area * density * (real + overlapIm(adjoint, wave) * overlapIm(wave, filter));
      };
      layers.forEach(({ range, fraction }, l) => {
        const [below, above] = [byFraction(range - RANGE_STEP), byFraction(range + RANGE_STEP)];
        gradient[l] += (fraction * (above - below)) / (2 * RANGE_STEP);
        gradient[layers.length + l] += (above + below) / 2;
      });
    });
    return total;
  }

  /** The norms of Helin et al., pooled over all frames that the true sky could give, for layers of fraction ρₗ / α. */
  pooledNorms(layers: readonly Slab[]): Float64Array {
    const [wave, filter, image] = this.#vectors;
    const squares = new Float64Array(layers.length);
    this.#nodes.forEach((node, k) => {
      const inverse = this.#sum(node, layers, this.#assumed).sensors;
      inverse.invertHermitian();
      layers.forEach(({ range, fraction }, l) => {
        const density = this.#see(node, range);
        filter.setProduct(inverse, wave);
        image.setProduct(this.#truth[k].sensors, filter);
        squares[l] += node.area * fraction ** 2 * density * overlapRe(filter, image);
      });
    });
    return squares.map(Math.sqrt);
  }

  /** Writes what the sensors see of a layer's wave to the first vector, and returns the wave's spectral density. */
  #see({ frequency, rates }: Node, range: number): number {
    const { re, im } = this.#vectors[0];
    const cone = 1 - range / this.#starRange;
    for (let s = 0; s < rates.length; s++) {
      re[s] = Math.cos((rates[s] * range) / cone);
      im[s] = Math.sin((rates[s] * range) / cone);
    }
    return this.#geometry.turbulence.spectrum(frequency / cone) / cone ** 2;
  }

  #sum(node: Node, layers: readonly Slab[], out: Moments): Moments {
    const [wave] = this.#vectors;
    out.sensors.clear();
    out.cross.clear();
    out.variance = 0;
    node.noise.forEach((density, s) => (out.sensors.re[s * (wave.rows + 1)] = density));
    for (const { range, fraction } of layers) {
      const density = fraction * this.#see(node, range);
      addOuter(out.sensors, density, wave);
      for (let s = 0; s < wave.rows; s++) {
        out.cross.re[s] += density * wave.re[s];
        out.cross.im[s] += density * wave.im[s];
      }
      out.variance += density;
    }
    return out;
  }
}
