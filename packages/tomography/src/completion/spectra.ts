// The covariances on the torus, one frequency at a time and in units of each sensor's noise.
// Each is a sum of outer products over layers and aliases, so Σ_ss is positive by construction.
import { sinc } from "@ao/core/internal";
import type { GradientModel } from "@ao/optics";
import { coneFactor, type Geometry } from "@ao/optics/internal";
import { SIDE_AVERAGES, type SideAverage } from "../covariance/gradient-models.js";
import { beamCentre } from "../covariance/layered.js";
import { planeCount, type Screen } from "../screens.js";
import { ComplexMatrix } from "./complex-matrix.js";

/** All that depends on one component of a wave's frequency. */
export interface Wave {
  /** In cycles per metre of pupil. */
  readonly frequency: number;
  /** A slope's response, over i, if it is along this axis; and its factor if it is along the other. */
  readonly along: number;
  readonly across: number;
  /** The wave's phasor at each beam's centre: a row per layer; the stars, then the screens' references. */
  readonly beams: ComplexMatrix;
  /** Its phasor at each plane's first point, from the first subaperture's centre. */
  readonly planes: ComplexMatrix;
}

function setPhasor(matrix: ComplexMatrix, index: number, turns: number, size = 1): void {
  matrix.re[index] = size * Math.cos(2 * Math.PI * turns);
  matrix.im[index] = size * Math.sin(2 * Math.PI * turns);
}

export class Spectra {
  /** Σ_ss + I; only the lower triangle is set. */
  readonly slopes: ComplexMatrix;
  /** Σ_φs, a row per plane. */
  readonly planes: ComplexMatrix;
  readonly #geometry: Geometry;
  readonly #screens: readonly Screen[];
  readonly #average: SideAverage;
  readonly #cones: Float64Array;
  /** For each layer, the beams that see it: all the stars, and its screens. */
  readonly #beamsOfLayer: Int32Array[];
  readonly #phasors: ComplexMatrix;
  /** For one wave, the cross-spectrum of the phase along each beam with that along each star. */
  readonly #pairs: ComplexMatrix;

  constructor(geometry: Geometry, model: GradientModel, screens: readonly Screen[]) {
    const { sensors, layers } = geometry;
    const stars = sensors.length;
    this.slopes = new ComplexMatrix(2 * stars, 2 * stars);
    this.planes = new ComplexMatrix(planeCount(screens), 2 * stars);
    this.#geometry = geometry;
    this.#screens = screens;
    this.#average = SIDE_AVERAGES[model];
    this.#cones = Float64Array.from(layers, (layer) => coneFactor(sensors[0], layer));
    this.#beamsOfLayer = layers.map((layer) =>
      Int32Array.of(
        ...sensors.keys(),
        ...screens.flatMap((screen, i) => (screen.layers.includes(layer) ? [stars + i] : [])),
      ),
    );
    this.#phasors = new ComplexMatrix(1, stars);
    this.#pairs = new ComplexMatrix(stars + screens.length, stars);
  }

  /** The waves along an axis that sampling folds onto this many cycles per subaperture. */
  aliasesOf(cycles: number, axis: number): Wave[] {
    const { aliases } = this.#average;
    return Array.from({ length: 2 * aliases + 1 }, (_, i) =>
      this.#wave(cycles - Math.round(cycles) + i - aliases, axis),
    );
  }

  /** Sets `slopes` and `planes` for one frequency of the torus. */
  evaluate(xAliases: readonly Wave[], yAliases: readonly Wave[]): void {
    this.slopes.clear();
    this.planes.clear();
    for (let i = 0; i < this.slopes.rows; i++) this.slopes.re[i * this.slopes.rows + i] = 1;
    for (const y of yAliases) {
      for (const x of xAliases) {
        this.#sumLayers(x, y);
        this.#addSlopes(x.along * y.across, y.along * x.across);
        this.#addPlanes(x, y);
      }
    }
  }

  #wave(cycles: number, axis: number): Wave {
    const { sensors, layers } = this.#geometry;
    const frequency = cycles / sensors[0].pitch;
    const beams = new ComplexMatrix(layers.length, sensors.length + this.#screens.length);
    layers.forEach((layer, l) => {
      const turnsPerMetre = frequency / this.#cones[l];
      const first = l * beams.columns;
      // A star's whitening is shared between its two axes' phasors.
      sensors.forEach((sensor, i) =>
        setPhasor(beams, first + i, turnsPerMetre * beamCentre(sensor, layer)[axis], sensor.noise ** -0.5),
      );
      this.#screens.forEach((screen, i) => {
        if (!screen.layers.includes(layer)) return;
        setPhasor(beams, first + sensors.length + i, turnsPerMetre * screen.centreOn(layer)[axis]);
      });
    });
    const planes = new ComplexMatrix(1, this.planes.rows);
    for (const { firstPlane, oversampling } of this.#screens) {
      for (let plane = 0; plane < oversampling ** 2; plane++) {
        const residue = axis === 0 ? plane % oversampling : Math.floor(plane / oversampling);
        setPhasor(planes, firstPlane + plane, cycles * (residue / oversampling - 0.5));
      }
    }
    const along = 2 * Math.PI * frequency * sinc(cycles);
    return { frequency, along, across: this.#average.transfer(cycles), beams, planes };
  }

  #sumLayers(x: Wave, y: Wave): void {
    const { layers, sensors, turbulence } = this.#geometry;
    const stars = sensors.length;
    const frequency = Math.sqrt(x.frequency ** 2 + y.frequency ** 2);
    const { re: starRe, im: starIm } = this.#phasors;
    const { re: pairRe, im: pairIm } = this.#pairs;
    this.#pairs.clear();
    for (let l = 0; l < layers.length; l++) {
      const cone = this.#cones[l];
      const power = (layers[l].fraction * turbulence.spectrum(frequency / cone)) / (cone * sensors[0].pitch) ** 2;
      const beams = this.#beamsOfLayer[l];
      for (let i = 0; i < beams.length; i++) {
        const beam = beams[i];
        const at = l * x.beams.columns + beam;
        const re = x.beams.re[at] * y.beams.re[at] - x.beams.im[at] * y.beams.im[at];
        const im = x.beams.re[at] * y.beams.im[at] + x.beams.im[at] * y.beams.re[at];
        if (beam < stars) {
          starRe[beam] = power * re;
          starIm[beam] = power * im;
        }
        for (let star = 0; star < stars && star <= beam; star++) {
          pairRe[beam * stars + star] += re * starRe[star] + im * starIm[star];
          pairIm[beam * stars + star] += im * starRe[star] - re * starIm[star];
        }
      }
    }
  }

  #addSlopes(xGain: number, yGain: number): void {
    const { re, im, columns } = this.slopes;
    const stars = this.#pairs.columns;
    for (let a = 0; a < stars; a++) {
      for (let b = 0; b <= a; b++) {
        for (let block = 0; block < 4; block++) {
          const gain = (block >> 1 ? yGain : xGain) * (block & 1 ? yGain : xGain);
          const at = (2 * a + (block >> 1)) * columns + 2 * b + (block & 1);
          re[at] += gain * this.#pairs.re[a * stars + b];
          im[at] += gain * this.#pairs.im[a * stars + b];
        }
      }
    }
  }

  #addPlanes(x: Wave, y: Wave): void {
    const { re, im } = this.planes;
    const { re: pairRe, im: pairIm, columns: stars } = this.#pairs;
    const xGain = x.along * y.across;
    const yGain = y.along * x.across;
    for (let s = 0; s < this.#screens.length; s++) {
      const { firstPlane, oversampling } = this.#screens[s];
      for (let plane = firstPlane; plane < firstPlane + oversampling * oversampling; plane++) {
        // The plane's phasor times −i, the conjugate of the derivative's i.
        const turnRe = x.planes.re[plane] * y.planes.im[plane] + x.planes.im[plane] * y.planes.re[plane];
        const turnIm = x.planes.im[plane] * y.planes.im[plane] - x.planes.re[plane] * y.planes.re[plane];
        for (let star = 0, pair = (stars + s) * stars, at = 2 * plane * stars; star < stars; star++, pair++, at += 2) {
          const crossRe = turnRe * pairRe[pair] - turnIm * pairIm[pair];
          const crossIm = turnRe * pairIm[pair] + turnIm * pairRe[pair];
          re[at] += xGain * crossRe;
          im[at] += xGain * crossIm;
          re[at + 1] += yGain * crossRe;
          im[at + 1] += yGain * crossIm;
        }
      }
    }
  }
}
