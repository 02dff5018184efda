// The winds that the filter carries its layers with, and their adaptation (Massioni, Gilles and Ellerbroek 2015,
// Algorithm 2). The gain acts before the wind does, x ← a Ω (x + L e), so it turns with a wind that it was not made for.
import { createWindTracker, type WindTracker } from "@ao/kalman";
import { DEGREE } from "@ao/optics/internal";
import { beamCentre } from "../covariance/layered.js";
import type { Settings, WindEstimate } from "../engine.js";
import type { KalmanKernels } from "./kernels.js";
import type { Model } from "./model.js";
import { Ramps } from "./ramps.js";
import type { Terms } from "./terms.js";
import type { Tuning } from "./tuning.js";

/** The side, in cells, of the central square in which a large layer's wind is fitted. More costs time for little. */
const PATCH = 44;

/** The cells of a layer that at least half as many stars see as see any, and the shift that centres them on the torus. */
function wellSeen({ geometry, extent: [rows, columns], pitches }: Model, layer: number) {
  const { sensors, layers } = geometry;
  const centres = sensors.map((sensor) => beamCentre(sensor, layers[layer]).map((metres) => metres / pitches[layer]));
  const shift = [columns, rows].map((count, axis) => {
    const along = centres.map((centre) => centre[axis]);
    return (count - sensors[0].size - Math.min(...along) - Math.max(...along)) / 2;
  });
  const stars = new Int32Array(rows * columns);
  sensors.forEach(({ valid, size }, s) => {
    const [x, y] = shift.map((cells, axis) => Math.round(cells + centres[s][axis]));
    for (const at of valid) stars[(y + Math.floor(at / size)) * columns + x + (at % size)]++;
  });
  const most = stars.reduce((a, b) => Math.max(a, b));
  const isNear = (at: number): boolean =>
    Math.max(Math.abs((at % columns) + 0.5 - columns / 2), Math.abs(at / columns - rows / 2)) <= PATCH / 2;
  const whole = Uint8Array.from(stars, (count) => (2 * count >= most ? 1 : 0));
  const patch = whole.map((isSeen, at) => (isNear(at) ? isSeen : 0));
  // Little is left of a thin ring, or of beams that have parted.
  return { shift, mask: patch.reduce((sum, isSeen) => sum + isSeen) > PATCH ** 2 / 3 ? patch : whole };
}

export class Flow {
  /** The winds in use, in cells per frame: x, then y, for each layer. */
  readonly shifts: Float64Array;
  /** a Ω, and the undamped Ω of the horizon if there is one. */
  readonly transition: Ramps;
  readonly ahead?: Ramps;
  readonly #tracker?: WindTracker;
  /** The terms that give each layer's map, and the kernels' arrays for it. */
  readonly #views: number[] = [];
  readonly #spectrum: number = 0;
  readonly #field: number = 0;
  #look?: (layer: number) => Float32Array;

  constructor(
    private readonly parts: { kernels: KalmanKernels; model: Model; terms: Terms; torus: number },
    private readonly kind: Settings["winds"],
    tuning: Tuning,
  ) {
    const { kernels, model, terms, torus } = parts;
    const { layers, horizon, framePeriod } = model.geometry;
    this.shifts = Float64Array.from(model.givenShifts().flat(), (shift) => (kind === "known" ? shift : 0));
    this.transition = new Ramps(kernels, model, 1, true);
    if (horizon > 0 && kind !== "none") this.ahead = new Ramps(kernels, model, horizon / framePeriod, false);
    if (kind !== "estimated") return;
    const [rows, columns] = model.extent;
    const seen = layers.map((_, layer) => wellSeen(model, layer));
    this.#views = seen.map(({ shift }, layer) => terms.view(layer, shift));
    this.#spectrum = kernels.exports.createSpectrum(torus, 1, columns);
    this.#field = kernels.exports.allocate(4 * rows * columns);
    this.#tracker = createWindTracker({
      ...tuning.tracking,
      shape: [rows, columns],
      periodic: true,
      layers: layers.length,
      masks: seen.map(({ mask }) => mask),
      pitch: model.pitches,
      frameRate: 1 / framePeriod,
    });
  }

  /** Fills in the tables, once the kernels have allocated all that they will. */
  start(filter: number): void {
    const { kernels, model } = this.parts;
    for (let layer = 0; 2 * layer < this.shifts.length; layer++) this.#setRamps(layer);
    if (!this.#tracker) return;
    const field = kernels.view(Float32Array, this.#field, model.extent[0] * model.extent[1]);
    this.#look = (layer) => {
      kernels.exports.viewKalman(filter, this.#views[layer], this.#spectrum, this.#field);
      return field;
    };
  }

  /** Adopts the latest estimates, before a frame. */
  prepare(): void {
    if (!this.#tracker) return;
    const { shifts } = this;
    const latest = this.#tracker.shifts;
    for (let x = 0; x < shifts.length; x += 2) {
      if (shifts[x] === latest[x] && shifts[x + 1] === latest[x + 1]) continue;
      shifts[x] = latest[x];
      shifts[x + 1] = latest[x + 1];
      this.#setRamps(x >> 1);
    }
  }

  /** After a frame. A state that no slope has corrected tells nothing of the winds. */
  learn(isCorrected: boolean): void {
    if (isCorrected && this.#look) this.#tracker?.step(this.#look);
    else this.#tracker?.skip();
  }

  reset(): void {
    this.#tracker?.reset();
    this.prepare();
  }

  winds(): WindEstimate[] {
    const { geometry, pitches } = this.parts.model;
    return geometry.layers.map(({ range }, layer) => {
      const [x, y] = this.shifts.subarray(2 * layer);
      return {
        altitude: Number((range * geometry.cosZenith).toPrecision(12)),
        windSpeed: (Math.hypot(x, y) * pitches[layer]) / geometry.framePeriod,
        windDirectionDeg: x === 0 && y === 0 ? 0 : (Math.atan2(y, x) / DEGREE + 360) % 360,
        quality: this.#tracker?.quality[layer] ?? (this.kind === "known" ? 1 : 0),
      };
    });
  }

  #setRamps(layer: number): void {
    this.transition.set(layer, this.shifts);
    this.ahead?.set(layer, this.shifts);
  }
}
