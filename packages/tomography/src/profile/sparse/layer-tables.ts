// The prior as the waves see it: the cross-spectra that one layer gives, with the pupil's edge and the removed modes.
import { createRandom } from "@ao/core";
import { addScaled, dot, rowsOf } from "@ao/core/internal";
import { convolve } from "@ao/fft";
import { type Geometry, gridIndices, orthonormalise, type SensorGeometry, slopeModes } from "@ao/optics/internal";
import { slopeSlopeOperator } from "../../covariance/kernels.js";
import { areAlike, slopeLags } from "../../covariance/layered.js";
import { slopeSlopeMatrix } from "../../covariance/matrices.js";
import { chain, loadLayeredKernels, newVector } from "../../layered/kernels.js";
import { layeredModel, measurement } from "../../layered/model.js";
import { layerTorus, priorVariances, synthesis } from "../../layered/prior.js";
import { SlopeFilter } from "../../slopes.js";
import { addOuterProducts } from "./hermitian.js";
import type { Waves } from "./waves.js";

const MOST_DENSE_SLOPES = 3000;
/** A drawn table comes from about this many slopes, and this many frames at least. */
const DRAWN_SLOPES = 6e5;
const FEWEST_DRAWS = 48;

/** The table of a layer at this range that holds all the turbulence, in rad². */
export type LayerTable = (range: number) => Float64Array;

const withLayerAt = (geometry: Geometry, range: number): Geometry => ({
  ...geometry,
  layers: [{ range, fraction: 1, wind: [0, 0] }],
});

/** How many pairs of subapertures there are at each lag of a from b. */
function pairCounts(a: SensorGeometry, b: SensorGeometry): Float64Array {
  const [first, second] = [a, b].map(({ size, valid }) => {
    const data = new Float64Array(size * size);
    for (const cell of valid) data[cell] = 1;
    return { data, shape: [size, size] };
  });
  second.data.reverse();
  return convolve(first, second).data.map(Math.round);
}

/** Turns the table of Σ into that of P Σ P, with P = I − U Uᵀ. That is Σ − U Vᵀ − V Uᵀ, for V = (I − ½ U Uᵀ) Σ U. */
function modeRemover(geometry: Geometry, waves: Waves): (layer: Geometry, table: Float64Array) => void {
  const [v, amplitudes] = [new Float64Array(geometry.slopeCount), waves.newAmplitudes()];
  const modes = geometry.sensors.flatMap((sensor) =>
    orthonormalise(slopeModes(sensor)).map((mode) => {
      const start = sensor.packedStart;
      const part = v.fill(0).subarray(start, start + mode.length);
      part.set(mode);
      return { mode, start, part, own: waves.transform(v) };
    }),
  );
  const places = gridIndices(geometry);
  const [onGrids, image] = [0, 1].map(() => new Float64Array(geometry.gridSlopeCount));
  return (layer, table) => {
    if (modes.length === 0) return;
    const covariance = slopeSlopeOperator(layer, "area", { threads: 1 });
    for (const { mode, start, own } of modes) {
      onGrids.fill(0);
      for (let i = 0; i < mode.length; i++) onGrids[places[start + i]] = mode[i];
      covariance.apply(onGrids, image);
      for (let i = 0; i < places.length; i++) v[i] = image[places[i]];
      for (const other of modes) addScaled(other.part, -dot(other.mode, other.part) / 2, other.mode);
      waves.transform(v, amplitudes);
      addOuterProducts(table, -1, own, amplitudes, waves.sensorCount);
      addOuterProducts(table, -1, amplitudes, own, waves.sensorCount);
    }
  };
}

/** For alike sensors: the transform of the covariance at each lag, times the count of pairs there. */
export function exactTables(geometry: Geometry, waves: Waves): LayerTable {
  const { sensors } = geometry;
  const { size, sensorCount, frequencies, plan } = waves;
  const pairs = sensors.flatMap((a, i) => sensors.slice(0, i + 1).map((b, j) => ({ i, j, counts: pairCounts(a, b) })));
  const lags = 2 * size - 1;
  const cells = Int32Array.from({ length: lags * lags }, (_, at) => {
    return ((Math.floor(at / lags) + 1) % size) * size + (((at % lags) + 1) % size);
  });
  const folded = new Float64Array(size * size);
  const [xx, xy, yy] = [0, 1, 2].map(() => new Float64Array(plan.spectrumLength));
  const removeModes = modeRemover(geometry, waves);

  return (range) => {
    const layer = withLayerAt(geometry, range);
    const table = new Float64Array(waves.tableLength);
    for (const { i, j, counts } of pairs) {
      const [alongX, mixed, , alongY] = slopeLags(layer, "area", sensors[i], sensors[j]);
      [alongX, mixed, alongY].forEach((covariances, block) => {
        folded.fill(0);
        for (let at = 0; at < cells.length; at++) folded[cells[at]] += counts[at] * covariances[at];
        plan.forward(folded, [xx, xy, yy][block]);
      });
      frequencies.forEach(({ place, x, y }, f) => {
        const re = x * x * xx[place] + 2 * x * y * xy[place] + y * y * yy[place];
        const im = x * x * xx[place + 1] + 2 * x * y * xy[place + 1] + y * y * yy[place + 1];
        table[(f * sensorCount + i) * sensorCount + j] = re + im;
        table[(f * sensorCount + j) * sensorCount + i] = re - im;
      });
    }
    removeModes(layer, table);
    return table;
  };
}

/** For any sensors, from the dense covariance Σ: the sum over slopes of (P eᵢ) (P Σ eᵢ)ᵀ. */
export function denseTables(geometry: Geometry, waves: Waves): LayerTable {
  const [filter, unit] = [new SlopeFilter(geometry), new Float64Array(geometry.slopeCount)];
  const [left, right] = [waves.newAmplitudes(), waves.newAmplitudes()];
  return (range) => {
    const table = new Float64Array(waves.tableLength);
    rowsOf(slopeSlopeMatrix(withLayerAt(geometry, range), "area")).forEach((row, i) => {
      unit.fill(0)[i] = 1;
      for (const vector of [unit, row]) filter.apply(vector);
      addOuterProducts(table, 1, waves.transform(unit, left), waves.transform(row, right), waves.sensorCount);
    });
    return table;
  };
}

/** For any sensors, and less exactly: the mean over frames that the layered operators draw from the FFT prior. */
export function drawnTables(geometry: Geometry, waves: Waves, draws: number): LayerTable {
  const [filter, amplitudes] = [new SlopeFilter(geometry), waves.newAmplitudes()];
  const random = createRandom(0);
  return (range) => {
    const layer = { ...withLayerAt(geometry, range), targets: [] };
    const model = layeredModel(layer, { gradient: "area", oversampling: 3, interpolation: "cubic" });
    const torus = layerTorus(layer, model.grids);
    const kernels = loadLayeredKernels(1);
    const S = synthesis(kernels, model.grids, torus, priorVariances(layer, model.grids, torus, "exact"));
    const H = chain(measurement(kernels, model), newVector(kernels, S.rows), S);
    const [from, to] = [newVector(kernels, H.columns), newVector(kernels, H.rows)];
    const [white, slopes] = [kernels.view(Float64Array, from, H.columns), kernels.view(Float64Array, to, H.rows)];
    const table = new Float64Array(waves.tableLength);
    for (let draw = 0; draw < draws; draw++) {
      // Only the covariance matters, so random signs serve, and one uniform number holds many.
      for (let i = 0, bits = 0; i < white.length; i++, bits >>>= 1) {
        if (i % 32 === 0) bits = (random.uniform() * 2 ** 32) >>> 0;
        white[i] = 2 * (bits & 1) - 1;
      }
      H.apply(from, to);
      filter.apply(slopes);
      waves.transform(slopes, amplitudes);
      addOuterProducts(table, 1 / draws, amplitudes, amplitudes, waves.sensorCount);
    }
    return table;
  };
}

export function layerTables(geometry: Geometry, waves: Waves): LayerTable {
  if (geometry.sensors.every((sensor) => areAlike(sensor, geometry.sensors[0]))) return exactTables(geometry, waves);
  if (geometry.slopeCount <= MOST_DENSE_SLOPES) return denseTables(geometry, waves);
  return drawnTables(geometry, waves, Math.max(FEWEST_DRAWS, Math.round(DRAWN_SLOPES / geometry.slopeCount)));
}
