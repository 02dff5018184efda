// The filter's state as maps of the layers. It is not on a frame's path, so plain sums do.
import { ComplexMatrix } from "../completion/complex-matrix.js";
import { LANES } from "../completion/kernels.js";
import { beamCentre } from "../covariance/layered.js";
import type { LayerEstimate } from "../engine.js";
import type { Model } from "./model.js";

/** The packs of one group of a state, imaginary parts first. */
export type LineOf = (group: number, state: number) => Float32Array;

/** The first point's place in metres, and the count, of a row of points that holds every beam's footprint. */
function spanOf({ geometry }: Model, index: number, axis: number, pitch: number): { first: number; count: number } {
  const { layers, sensors, targets, diameter } = geometry;
  const layer = layers[index];
  const centres = [...sensors.map((s) => beamCentre(s, layer)[axis]), ...targets.map((t) => layer.range * t[axis])];
  const first = Math.min(...centres) - diameter / 2;
  return { first, count: Math.ceil((Math.max(...centres) + diameter / 2 - first) / pitch - 1e-9) + 1 };
}

/** The state holds the next frame's prediction, so this undoes a frame of `shifts` (cells) and of damping. */
export function layersOf(model: Model, lineOf: LineOf, shifts: Float64Array): LayerEstimate[] {
  const { geometry, oversampling, pitches, states, waves } = model;
  const firstCell = (geometry.sensors[0].size - 1) / 2;
  return geometry.layers.map(({ range }, layer) => {
    const pitch = pitches[layer] / oversampling;
    const spans = [0, 1].map((axis) => spanOf(model, layer, axis, pitch));
    const [columns, rows] = spans.map(({ count }) => count);

    /** An alias's phasors: a row for each frequency in x, or a column for each in y. */
    function phasorsOf(axis: number, alias: number): ComplexMatrix {
      const { first, count } = spans[axis];
      const frequencies = waves[axis].length;
      const phasors = axis === 0 ? new ComplexMatrix(frequencies, count) : new ComplexMatrix(count, frequencies);
      waves[axis].forEach((aliases, k) => {
        for (let i = 0; i < count; i++) {
          const cell = (first + i * pitch) / pitches[layer] + firstCell + shifts[2 * layer + axis];
          const angle = 2 * Math.PI * model.cyclesOf(aliases[alias]) * cell;
          const at = axis === 0 ? k * count + i : i * frequencies + k;
          phasors.re[at] = Math.cos(angle) / model.dampingOf(aliases);
          phasors.im[at] = Math.sin(angle) / model.dampingOf(aliases);
        }
      });
      return phasors;
    }

    const spectrum = new ComplexMatrix(waves[1].length, waves[0].length);
    const alongX = new ComplexMatrix(spectrum.rows, columns);
    const field = new ComplexMatrix(rows, columns);
    const data = new Float64Array(rows * columns);
    states.forEach(({ layer: own, aliases }, state) => {
      if (own !== layer) return;
      for (let q = 0; q < spectrum.rows; q++) {
        const line = lineOf(Math.floor(q / LANES), state);
        for (let k = 0, at = q % LANES; k < spectrum.columns; k++, at += 2 * LANES) {
          spectrum.im[q * spectrum.columns + k] = line[at];
          spectrum.re[q * spectrum.columns + k] = line[at + LANES];
        }
      }
      alongX.setProduct(spectrum, phasorsOf(0, aliases[0]));
      field.setProduct(phasorsOf(1, aliases[1]), alongX);
      field.re.forEach((value, i) => (data[i] += value));
    });
    return { range, origin: spans.map(({ first }) => first), pitch, path: { data, shape: [rows, columns] } };
  });
}
