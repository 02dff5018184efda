// The covariance of a layer's phase with one subaperture's two slopes, as a function of position. It serves whatever
// has no axes in common with the subaperture. It is smoother the farther out, so its tables double in step and extent.
import { addScaled, rowsOf } from "@ao/core/internal";
import type { Geometry } from "@ao/optics/internal";
import { type Gaussian, gaussiansOf } from "./gaussians.js";
import { SIDE_AVERAGES } from "./gradient-models.js";
import { slopeComb } from "./layered.js";
import { POINT, sumOfProducts, writeProfiles } from "./separable.js";
import type { Cells } from "./subapertures.js";

/** The finest table has this many steps to a side of the subaperture, and each reaches this many from the centre. */
const STEPS_PER_SIDE = 64;
const HALF = 48;
/** With a margin for the cubics, and for a point that rounds to the edge. */
const SIZE = 2 * HALF + 4;

export class Field {
  readonly #geometry: Geometry;
  readonly #cells: Cells;
  readonly #cone: number;
  readonly #finestStep: number;
  /** Each holds both slopes at each point, and is made when it is first read. */
  readonly #tables: (Float64Array | undefined)[] = [];

  /** For a layer that holds all of the turbulence, where the beam has narrowed by `cone`. */
  constructor(geometry: Geometry, cells: Cells, cone: number) {
    this.#geometry = geometry;
    this.#cells = cells;
    this.#cone = cone;
    this.#finestStep = (cone * cells.pitch * cells.count) / STEPS_PER_SIDE;
  }

  /**
   * Writes to `out` the covariance of each slope with a weighted sum of the phase. `samples` holds x, y and the weight of
   * each point, which lies there from `centre`; that is from the subaperture's centre, along its axes, on the layer.
   */
  read(centre: Float64Array, samples: Float64Array, out: Float64Array): void {
    const perMetre = 1 / this.#finestStep;
    let first = 0;
    let second = 0;
    for (let i = 0; i < samples.length; i += 3) {
      let x = (centre[0] + samples[i]) * perMetre;
      let y = (centre[1] + samples[i + 1]) * perMetre;
      const level = 32 - Math.clz32((Math.max(Math.abs(x), Math.abs(y)) * (1 / HALF)) | 0);
      const table = (this.#tables[level] ??= this.#tabulate(level));
      const shrink = 1 / (1 << level);
      x = x * shrink + HALF;
      y = y * shrink + HALF;
      const column = x | 0;
      const row = y | 0;
      x -= column;
      y -= row;
      const a = x * (x - 1) * (2 - x) * (1 / 6);
      const b = ((x * x - 1) * (x - 2)) / 2;
      const c = (x * (x + 1) * (2 - x)) / 2;
      const d = 1 - a - b - c;
      const below = y * (y - 1) * (2 - y) * (1 / 6);
      const lower = ((y * y - 1) * (y - 2)) / 2;
      const upper = (y * (y + 1) * (2 - y)) / 2;
      for (let k = 0, at = 2 * (row * SIZE + column); k < 4; k++, at += 2 * SIZE) {
        const weight =
          samples[i + 2] * (k === 0 ? below : k === 1 ? lower : k === 2 ? upper : 1 - below - lower - upper);
        first += weight * (a * table[at] + b * table[at + 2] + c * table[at + 4] + d * table[at + 6]);
        second += weight * (a * table[at + 1] + b * table[at + 3] + c * table[at + 5] + d * table[at + 7]);
      }
    }
    out[0] = first;
    out[1] = second;
  }

  #tabulate(level: number): Float64Array {
    const { count, pitch, model } = this.#cells;
    const step = this.#finestStep * 2 ** level;
    // An outer table is read 16 steps or more from the subaperture, which narrow Gaussians do not reach.
    const finest = level > 0 ? 2 * step : SIDE_AVERAGES[model].finest * STEPS_PER_SIDE * step;
    const gaussians = gaussiansOf(this.#geometry, finest);
    const points = { ...POINT, start: -(HALF + 1) * step, step, count: SIZE };
    const [along, across] = [true, false].map((isAlong) => {
      const profiles = new Float64Array(gaussians.length * count * SIZE);
      const comb = slopeComb(model, isAlong, { pitch, cone: this.#cone, centre: 0, count });
      writeProfiles(gaussians, comb, points, ({ weight }: Gaussian) => (isAlong ? weight : 1), profiles);
      return profiles;
    });
    const terms = gaussians.length * count;
    const x = sumOfProducts(across, this.#weighRows(along), terms).data;
    const y = sumOfProducts(along, this.#weighRows(across), terms).data;
    const table = new Float64Array(2 * SIZE * SIZE);
    for (let i = 0; i < x.length; i++) {
      table[2 * i] = x[i];
      table[2 * i + 1] = y[i];
    }
    return table;
  }

  /** Turns each Gaussian's profiles along x, one for each column of cells, into their weighted sum over each row. */
  #weighRows(profiles: Float64Array): Float64Array {
    const { count, weights } = this.#cells;
    const sums = new Float64Array(profiles.length);
    const shape = [profiles.length / SIZE, SIZE];
    const columns = rowsOf({ data: profiles, shape });
    rowsOf({ data: sums, shape }).forEach((sum, i) => {
      const row = i % count;
      for (let column = 0; column < count; column++) {
        const weight = weights[row * count + column];
        if (weight > 0) addScaled(sum, weight, columns[i - row + column]);
      }
    });
    return sums;
  }
}

const uncontracted = new WeakMap<object, WeakMap<Cells, Field>>();

/** A field that is shared where it can be: for a natural star, every layer has the same. */
export function fieldOf(geometry: Geometry, cells: Cells, cone: number): Field {
  if (cone !== 1) return new Field(geometry, cells, cone);
  const known = uncontracted.get(geometry.turbulence) ?? new WeakMap<Cells, Field>();
  const field = known.get(cells) ?? new Field(geometry, cells, cone);
  uncontracted.set(geometry.turbulence, known.set(cells, field));
  return field;
}
