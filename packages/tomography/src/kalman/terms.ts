// The filter's separable maps, as lists of terms for assembly/kalman/terms.ts. Lines are numbered as there: the states,
// the slopes that they predict, and then the scratch, which starts with the screens' planes.
import { LANES } from "../completion/kernels.js";
import type { Wave } from "../completion/spectra.js";
import { planeCount } from "../screens.js";
import type { KalmanKernels } from "./kernels.js";
import type { Model, State } from "./model.js";

type Complex = readonly [re: number, im: number];

/** The tables of a term's factor in x and its factor in y. */
export type Factor = readonly number[];

interface Term {
  readonly to: number;
  readonly from: number;
  readonly factor: Factor;
}

/** An axis's table holds the real part of its i-th frequency here, and the imaginary part `imaginaryGap` further on. */
export const placeInTable = (axis: number, i: number): number => (axis === 0 ? 2 * i : 2 * i - (i % LANES));
export const imaginaryGap = (axis: number): number => (axis === 0 ? 1 : LANES);
export const tableLength = ({ waves }: Model, axis: number): number =>
  2 * LANES * Math.ceil(waves[axis].length / LANES);

/** The tables of a factor, given each axis's part of it for these aliases. */
function factorOf(
  kernels: KalmanKernels,
  model: Model,
  aliases: State["aliases"],
  partOf: (wave: Wave, axis: number) => Complex,
): Factor {
  return model.waves.map((frequencies, axis) => {
    const table = new Float32Array(tableLength(model, axis));
    frequencies.forEach((waves, i) => {
      const at = placeInTable(axis, i);
      [table[at], table[at + imaginaryGap(axis)]] = partOf(waves[aliases[axis]], axis);
    });
    return kernels.upload(Float32Array, table);
  });
}

/** A line's first term replaces it and the later ones add to it, until it has been read. */
function upload(kernels: KalmanKernels, terms: readonly Term[]): number {
  const open = new Set<number>();
  const words = terms.flatMap(({ to, from, factor }) => {
    open.delete(from);
    const adds = open.has(to);
    open.add(to);
    return [to, from, ...factor, Number(adds)];
  });
  return kernels.upload(Int32Array, [terms.length, ...words]);
}

/** Makes the lists. After the planes, the scratch has a line for `moved` and one for each alias's sum. */
export class Terms {
  readonly scratchLines: number;
  readonly #firstScratch: number;
  readonly #moved: number;

  constructor(
    private readonly kernels: KalmanKernels,
    private readonly model: Model,
  ) {
    const planes = planeCount(model.screens);
    this.scratchLines = planes + 1 + model.oversampling ** 2;
    this.#firstScratch = model.states.length + 2 * model.geometry.sensors.length;
    this.#moved = this.#firstScratch + planes;
  }

  /** x ← a Ω x with each state's factor (Eqs. 15 to 17), and then the slopes C x (Eq. 7). */
  advance(transitions: readonly Factor[]): number {
    const { kernels, model } = this;
    const { states, geometry } = model;
    const flow = transitions.map((factor, state): Term => ({ to: state, from: state, factor }));
    const derivatives = [0, 1].map((component) =>
      this.#fromSums((wave, axis) => (axis === component ? [0, wave.along] : [wave.across, 0])),
    );
    const slopes = geometry.sensors.flatMap((_, star) => [
      ...this.#alongBeam(star, () => true),
      ...derivatives.flatMap((terms, i) => terms.map((term) => ({ ...term, to: states.length + 2 * star + i }))),
    ]);
    return upload(kernels, [...flow, ...slopes]);
  }

  /** The screens' planes. `aheadOf` gives the factors that carry the states forward for a screen, if any do. */
  toPlanes(aheadOf: (screen: number) => readonly Factor[] | undefined): number {
    const { kernels, model } = this;
    const { layers, sensors } = model.geometry;
    const terms = model.screens.flatMap((screen, index) => {
      const ahead = aheadOf(index);
      const seen = this.#alongBeam(sensors.length + index, (l) => screen.layers.includes(layers[l]));
      const carried = seen.flatMap((term): Term[] =>
        ahead
          ? [
              { to: this.#moved, from: term.from, factor: ahead[term.from] },
              { ...term, from: this.#moved },
            ]
          : [term],
      );
      const spread = Array.from({ length: screen.oversampling ** 2 }, (_, i): Term[] => {
        const plane = screen.firstPlane + i;
        const parts = this.#fromSums(({ planes }) => [planes.re[plane], planes.im[plane]]);
        return parts.map((term) => ({ ...term, to: this.#firstScratch + plane }));
      });
      return [...carried, ...spread.flat()];
    });
    return upload(kernels, terms);
  }

  /** A layer's longest waves, into the first line of scratch, moved by so many cells along x and y. */
  view(layer: number, shift: readonly number[]): number {
    const { kernels, model } = this;
    const factor = factorOf(kernels, model, [0, 0], (wave, axis) => {
      const angle = -2 * Math.PI * model.cyclesOf(wave) * shift[axis];
      return [Math.cos(angle), Math.sin(angle)];
    });
    return upload(kernels, [{ to: this.#firstScratch, from: layer * model.oversampling ** 2, factor }]);
  }

  #aliases(): State["aliases"][] {
    return this.model.states.filter(({ layer }) => layer === 0).map(({ aliases }) => aliases);
  }

  /** The terms that gather the aliases' sums into one line. The kernel is fastest when a line's terms are in a row. */
  #fromSums(partOf: (wave: Wave, axis: number) => Complex): Omit<Term, "to">[] {
    return this.#aliases().map((aliases, i) => ({
      from: this.#moved + 1 + i,
      factor: factorOf(this.kernels, this.model, aliases, partOf),
    }));
  }

  /** Sums each alias of some layers where a beam meets them. */
  #alongBeam(beam: number, isSeen: (layer: number) => boolean): Term[] {
    const layers = [...this.model.geometry.layers.keys()].filter(isSeen);
    return this.#aliases().flatMap((aliases, i, { length }) =>
      layers.map((layer) => ({
        to: this.#moved + 1 + i,
        from: layer * length + i,
        factor: factorOf(this.kernels, this.model, aliases, ({ beams }) => {
          const at = layer * beams.columns + beam;
          return [beams.re[at], beams.im[at]];
        }),
      })),
    );
  }
}
