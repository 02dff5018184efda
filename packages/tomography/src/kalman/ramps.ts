// The phase ramps Ω of Eq. 17, in tables that follow the winds while the filter runs.
import type { KalmanKernels } from "./kernels.js";
import type { Model } from "./model.js";
import { type Factor, imaginaryGap, placeInTable, tableLength } from "./terms.js";

/** One axis's part of one alias of a layer. */
interface Table {
  readonly axis: number;
  /** Where it starts among all. */
  readonly start: number;
  /** At each frequency: the phase for a shift of one cell a frame, and the size. */
  readonly angles: Float64Array;
  readonly sizes: Float64Array;
}

/** Factors that carry each state with its layer's wind for so many frames, with or without the damping. */
export class Ramps {
  readonly factors: readonly Factor[];
  readonly #ofLayer: Table[][];
  readonly #view: () => Float32Array;
  #values?: Float32Array;

  constructor(kernels: KalmanKernels, model: Model, frames: number, isDamped: boolean) {
    const { oversampling, waves } = model;
    let length = 0;
    this.#ofLayer = model.geometry.layers.map(() =>
      Array.from({ length: 2 * oversampling }, (_, i): Table => {
        const [axis, alias, start] = [Math.floor(i / oversampling), i % oversampling, length];
        length += tableLength(model, axis);
        const angles = Float64Array.from(waves[axis], (all) => -2 * Math.PI * frames * model.cyclesOf(all[alias]));
        const sizes = Float64Array.from(waves[axis], (all) => (isDamped ? model.dampingOf(all) ** frames : 1));
        return { axis, start, angles, sizes };
      }),
    );
    const pointer = kernels.exports.allocate(4 * length);
    this.factors = model.states.map(({ layer, aliases }) =>
      aliases.map((alias, axis) => pointer + 4 * this.#ofLayer[layer][axis * oversampling + alias].start),
    );
    this.#view = () => kernels.view(Float32Array, pointer, length);
  }

  /** Sets one layer's wind from `shifts`: x and y for each, in cells per frame. The kernels may allocate no more. */
  set(layer: number, shifts: Float64Array): void {
    const values = (this.#values ??= this.#view());
    const tables = this.#ofLayer[layer];
    for (let t = 0; t < tables.length; t++) {
      const { axis, start, angles, sizes } = tables[t];
      const shift = shifts[2 * layer + axis];
      for (let i = 0; i < angles.length; i++) {
        const at = start + placeInTable(axis, i);
        values[at] = sizes[i] * Math.cos(angles[i] * shift);
        values[at + imaginaryGap(axis)] = sizes[i] * Math.sin(angles[i] * shift);
      }
    }
  }
}
