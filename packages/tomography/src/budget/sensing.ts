// What a weighted sum of slopes makes of a layer's plane waves. A slope is an area average over the subaperture's
// footprint, which the cone shrinks and the sensor's placement turns and moves.
import { sinc } from "@ao/core/internal";
import { type Geometry, litAverage, type SensorGeometry } from "@ao/optics/internal";
import { GridTransform } from "./grid-transform.js";
import { emptyResponse, type Response, type Waves } from "./waves.js";

/** A sensor as a grid of whole cells, and the weights of their slopes along an axis. */
interface Cells extends SensorGeometry {
  weightsAlong(axis: number, packed: Float64Array): Float64Array;
}

/** Sensors whose grids lie alike on every layer, but for a shift. They share the work of interpolation. */
interface Family {
  readonly members: readonly Cells[];
  readonly transform: GridTransform;
  /** Those with any weight; the k-th has channels 2k and 2k + 1. */
  weighted: Cells[];
}

function cellsOf(sensor: SensorGeometry, geometry: Geometry): Cells {
  const { packedStart, valid } = sensor;
  const own = (axis: number, packed: Float64Array): Float64Array =>
    packed.subarray(packedStart + axis * valid.length, packedStart + (axis + 1) * valid.length);
  if (!sensor.isLowOrder) return { ...sensor, weightsAlong: own };
  const { fine, owners, weights } = litAverage(sensor, geometry);
  return {
    ...fine,
    weightsAlong(axis, packed) {
      const coarse = own(axis, packed);
      return weights.map((share, cell) => share * coarse[owners[cell]]);
    },
  };
}

function addFamily({ weighted, transform }: Family, range: number, waves: Waves, out: Response): void {
  const { size, pitch, rotation, range: starRange } = weighted[0];
  const cone = 1 - range / starRange;
  if (cone <= 0) return;
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  const origin = (transform.origin - (size - 1) / 2) * pitch;
  const [originX, originY] = [origin * (cos - sin), origin * (sin + cos)].map((at, axis) =>
    Float64Array.from(weighted, ({ offset, direction }) => cone * (at + offset[axis]) + range * direction[axis]),
  );
  for (let k = 0; k < waves.x.length; k++) {
    // Cycles per subaperture, along the sensor's axes.
    const x = cone * pitch * (cos * waves.x[k] + sin * waves.y[k]);
    const y = cone * pitch * (cos * waves.y[k] - sin * waves.x[k]);
    transform.locate(x, y);
    let re = 0;
    let im = 0;
    for (let s = 0; s < weighted.length; s++) {
      transform.read(2 * s);
      const alongRe = x * transform.re;
      const alongIm = x * transform.im;
      transform.read(2 * s + 1);
      const sumRe = alongRe + y * transform.re;
      const sumIm = alongIm + y * transform.im;
      const phase = -2 * Math.PI * (waves.x[k] * originX[s] + waves.y[k] * originY[s]);
      const turnRe = Math.cos(phase);
      const turnIm = Math.sin(phase);
      re += sumRe * turnRe - sumIm * turnIm;
      im += sumRe * turnIm + sumIm * turnRe;
    }
    // The gradient brings down −2πi f.
    const scale = (2 * Math.PI * sinc(x) * sinc(y)) / pitch;
    out.re[k] += scale * im;
    out.im[k] -= scale * re;
  }
}

/** The functional w·s of a frame of packed slopes s. */
export class WeightedSlopes {
  readonly #families: Family[];

  constructor(geometry: Geometry) {
    const kinds = new Map<string, Cells[]>();
    for (const sensor of geometry.sensors.map((given) => cellsOf(given, geometry))) {
      const kind = [sensor.size, sensor.range, sensor.rotation].join();
      kinds.set(kind, [...(kinds.get(kind) ?? []), sensor]);
    }
    this.#families = [...kinds.values()].map((members) => ({
      members,
      transform: new GridTransform(members[0].size),
      weighted: [],
    }));
  }

  /** Sets w. */
  load(weights: Float64Array): void {
    for (const family of this.#families) {
      family.weighted = [];
      for (const sensor of family.members) {
        const axes = [0, 1].map((axis) => sensor.weightsAlong(axis, weights));
        if (!axes.some((values) => values.some(Boolean))) continue;
        axes.forEach((values, axis) => family.transform.load(2 * family.weighted.length + axis, values, sensor.valid));
        family.weighted.push(sensor);
      }
    }
  }

  /** Its response to waves on a layer at this range. */
  respond(range: number, waves: Waves): Response {
    const out = emptyResponse(waves);
    for (const family of this.#families) if (family.weighted.length > 0) addFamily(family, range, waves, out);
    return out;
  }
}
