// The filter's model, one spatial frequency of the torus at a time (Massioni, Gilles and Ellerbroek 2015, §2 and §3).
//
// Layers are in cone coordinates: a cell of each is (1 − h/H) subapertures wide, so that every star sees it shifted and
// no more. Sampling folds several waves onto one frequency. A layer has a state for each of the `oversampling`² longest.
import type { GradientModel, Pair } from "@ao/optics";
import { coneFactor, type Geometry } from "@ao/optics/internal";
import type { Extent } from "@ao/toeplitz/internal";
import { Spectra, type Wave } from "../completion/spectra.js";
import type { Screen } from "../screens.js";

/** A wave on a layer: which alias it is of a frequency's x and y parts, from the longest. */
export interface State {
  readonly layer: number;
  readonly aliases: readonly [x: number, y: number];
}

/** The logarithm of the damping a, as the sum of a part for each axis, from its cycles per cell. */
export type Fading = (cycles: number) => number;

export class Model {
  readonly states: readonly State[];
  /** How many aliases along each axis have states. */
  readonly oversampling: number;
  /** For x and for y: at each of the torus's frequencies, its aliases from the longest. */
  readonly waves: readonly (readonly Wave[])[][];
  /** The metres in a cell of each layer. */
  readonly pitches: readonly number[];

  constructor(
    readonly geometry: Geometry,
    readonly screens: readonly Screen[],
    readonly extent: Extent,
    readonly settings: { readonly gradient: GradientModel; readonly oversampling: number; readonly fading: Fading },
  ) {
    const { layers, sensors } = geometry;
    const [rows, columns] = extent;
    const spectra = new Spectra(geometry, settings.gradient, screens);
    const aliasesOf = (cycles: number, axis: number): Wave[] =>
      spectra.aliasesOf(cycles, axis).sort((a, b) => Math.abs(a.frequency) - Math.abs(b.frequency));
    // These are the frequencies of toeplitz's torus.ts.
    this.waves = [
      Array.from({ length: columns }, (_, k) => aliasesOf(k / columns, 0)),
      Array.from({ length: rows / 2 }, (_, q) => aliasesOf((2 * q + 0.5) / rows, 1)),
    ];
    const count = Math.min(settings.oversampling, this.waves[0][0].length);
    this.oversampling = count;
    this.states = layers.flatMap((_, layer) =>
      Array.from({ length: count * count }, (_, i): State => ({ layer, aliases: [i % count, Math.floor(i / count)] })),
    );
    this.pitches = layers.map((layer) => coneFactor(sensors[0], layer) * sensors[0].pitch);
  }

  /** A wave's cycles per cell. */
  cyclesOf(wave: Wave): number {
    return wave.frequency * this.geometry.sensors[0].pitch;
  }

  /** One axis's factor of the damping, which all aliases of a frequency share. */
  dampingOf(aliases: readonly Wave[]): number {
    return Math.exp(this.settings.fading(this.cyclesOf(aliases[0])));
  }

  /** A state's variance: Eq. 10, for a unitary transform. */
  varianceOf(layer: number, x: Wave, y: Wave): number {
    const { layers, turbulence } = this.geometry;
    const pitch = this.pitches[layer];
    const frequency = Math.sqrt(this.cyclesOf(x) ** 2 + this.cyclesOf(y) ** 2) / pitch;
    return (layers[layer].fraction * turbulence.spectrum(frequency)) / pitch ** 2;
  }

  /** The winds that the system gives, in cells per frame. */
  givenShifts(): Pair[] {
    const { layers, framePeriod } = this.geometry;
    return layers.map(({ wind }, layer) => wind.map((speed) => (speed * framePeriod) / this.pitches[layer]));
  }
}
