// Slopes as waves: each sensor's Fourier transform, taken along the wave's own direction, where a gradient lies. Up to a
// factor these are the wavefronts that Helin et al. start from, and turbulence hardly couples one frequency to another.
import type { FloatArray } from "@ao/core";
import { type FftPlan, realFft } from "@ao/fft";
import type { Pair } from "@ao/optics";
import { type Geometry, noiseShape, positionOf, type SensorGeometry, toPupil } from "@ao/optics/internal";
import { leadingSensor } from "../../layered/grids.js";

export interface Frequency {
  /** Where its real part lies in a spectrum. */
  readonly place: number;
  /** Its direction, as a unit vector. */
  readonly x: number;
  readonly y: number;
}

/** One of each pair of opposite frequencies. That leaves out the mean slope, which a telescope's shaking would spoil. */
function halfPlane(size: number): Frequency[] {
  const columns = (size >> 1) + 1;
  const frequencies: Frequency[] = [];
  for (let row = 0; row < size; row++) {
    const y = 2 * row < size ? row : row - size;
    for (let x = 0; x < columns; x++) {
      if ((2 * x) % size === 0 && y <= 0) continue;
      const length = Math.hypot(x, y);
      frequencies.push({ place: 2 * (row * columns + x), x: x / length, y: y / length });
    }
  }
  return frequencies;
}

export class Waves {
  readonly frequencies: readonly Frequency[];
  readonly sensorCount: number;
  /** The side of the grid, which is the leading sensor's. Other sensors' slopes go to its nearest cells. */
  readonly size: number;
  readonly plan: FftPlan;
  /** The length of a table, which holds a stored Hermitian matrix over the sensors for each frequency. */
  readonly tableLength: number;
  readonly #sensors: { sensor: SensorGeometry; cells: Int32Array; turn: Pair }[];
  readonly #grid: Float64Array;
  readonly #spectrum: Float64Array;

  constructor(geometry: Geometry) {
    const { size, pitch, rotation } = leadingSensor(geometry);
    const indexOf = (at: number): number => (Math.round(at / pitch + (size - 1) / 2) + size) % size;
    this.#sensors = geometry.sensors.map((sensor) => {
      const placement = { rotation: sensor.rotation - rotation, offset: [0, 0] };
      const cells = sensor.valid.map((_, k) => {
        const [column, row] = toPupil(placement, positionOf(sensor, k)).map(indexOf);
        return row * size + column;
      });
      return { sensor, cells, turn: toPupil(placement, [1, 0]) };
    });
    this.size = size;
    this.sensorCount = geometry.sensors.length;
    this.frequencies = halfPlane(size);
    this.tableLength = this.frequencies.length * this.sensorCount ** 2;
    this.plan = realFft([size, size]);
    this.#grid = new Float64Array(size * size);
    this.#spectrum = new Float64Array(this.plan.spectrumLength);
  }

  newAmplitudes(): Float64Array {
    return new Float64Array(2 * this.frequencies.length * this.sensorCount);
  }

  /** Writes the complex amplitudes of a packed frame, as [frequency, sensor]. */
  transform(slopes: FloatArray, out = this.newAmplitudes()): Float64Array {
    const [grid, spectrum] = [this.#grid, this.#spectrum];
    out.fill(0);
    this.#sensors.forEach(({ sensor, cells, turn: [cos, sin] }, s) => {
      for (const axis of [0, 1]) {
        const start = sensor.packedStart + axis * cells.length;
        const [perX, perY] = axis === 0 ? [cos, sin] : [-sin, cos];
        grid.fill(0);
        for (let k = 0; k < cells.length; k++) grid[cells[k]] += slopes[start + k];
        this.plan.forward(grid, spectrum);
        let at = 2 * s;
        for (const { place, x, y } of this.frequencies) {
          const share = perX * x + perY * y;
          out[at] += share * spectrum[place];
          out[at + 1] += share * spectrum[place + 1];
          at += 2 * this.sensorCount;
        }
      }
    });
    return out;
  }

  /** The table of one sensor's noise, for a variance of 1 across its spots. Removed modes take too little to count. */
  noiseTable(s: number): Float64Array {
    const { sensor, turn } = this.#sensors[s];
    const sums = [0, 0, 0];
    sensor.valid.forEach((_, k) => noiseShape(sensor, k).forEach((entry, i) => (sums[i] += entry)));
    const table = new Float64Array(this.tableLength);
    this.frequencies.forEach(({ x, y }, f) => {
      const [u, v] = [turn[0] * x + turn[1] * y, turn[0] * y - turn[1] * x];
      table[(f * this.sensorCount + s) * this.sensorCount + s] =
        sums[0] * u * u + 2 * sums[1] * u * v + sums[2] * v * v;
    });
    return table;
  }
}
