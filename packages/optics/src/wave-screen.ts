// A layer of turbulence as a sum of waves, so that phase and area-averaged slopes are exact anywhere, with no grid.
// The waves are products of one along x and one along y, which makes sampling on a grid two matrix products.
import type { NdArray, Random } from "@ao/core";
import { sinc } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import { coordinate, type Geometry, type Grid } from "./geometry.js";

const FREQUENCIES_PER_AXIS = 64;
/** In cycles per subaperture. Half a percent of the variance beyond the sensors' reach lies above it. */
const HIGHEST_FREQUENCY = 12;

/** What is read along one axis: the value at a point, the mean over a subaperture, or the mean of the derivative. */
export type Reading = "point" | "mean" | "slope";

/** How a grid's rows, or its columns, meet a layer: at cone · coordinate + offset. */
export interface Footprint {
  readonly reading: Reading;
  readonly cone: number;
  readonly offset: number;
}

/** One random frequency from each of a series of widening bands: over seeds, the statistics are exact. */
function drawBands(geometry: Geometry, random: Random): { frequency: number; width: number }[] {
  const knee = 0.5 / Math.max(geometry.outerScale, geometry.diameter);
  const step = Math.asinh(HIGHEST_FREQUENCY / geometry.corners.pitch / knee) / FREQUENCIES_PER_AXIS;
  return Array.from({ length: FREQUENCIES_PER_AXIS }, (_, band) => {
    const at = (band + random.uniform()) * step;
    return { frequency: knee * Math.sinh(at), width: knee * Math.cosh(at) * step };
  });
}

/** A row per grid line; a cosine's column and a sine's per frequency. */
function readWaves(frequencies: readonly number[], grid: Grid, { reading, cone, offset }: Footprint): NdArray {
  const columns = 2 * frequencies.length;
  const data = new Float64Array(grid.size * columns);
  frequencies.forEach((frequency, k) => {
    const wavenumber = 2 * Math.PI * frequency;
    const mean = reading === "point" ? 1 : sinc(frequency * cone * grid.pitch);
    // The derivative is along the pupil, not the layer, and leads the wave by a quarter turn.
    const gain = reading === "slope" ? mean * wavenumber * cone : mean;
    const lead = reading === "slope" ? Math.PI / 2 : 0;
    for (let i = 0; i < grid.size; i++) {
      const angle = wavenumber * (cone * coordinate(grid, i) + offset) + lead;
      data[i * columns + 2 * k] = gain * Math.cos(angle);
      data[i * columns + 2 * k + 1] = gain * Math.sin(angle);
    }
  });
  return { data, shape: [grid.size, columns] };
}

/** Draws a layer that holds `fraction` of the turbulence. The function returned adds its reading on a grid to `sum`. */
export function drawScreen(geometry: Geometry, fraction: number, random: Random) {
  const [alongX, alongY] = [drawBands(geometry, random), drawBands(geometry, random)];
  const waves = 2 * FREQUENCIES_PER_AXIS;
  const data = Float64Array.from({ length: waves * waves }, (_, index) => {
    const x = alongX[(index % waves) >> 1];
    const y = alongY[Math.floor(index / waves) >> 1];
    // A band stands for all four quadrants of the frequency plane.
    const power = 4 * fraction * geometry.turbulence.spectrum(Math.hypot(x.frequency, y.frequency));
    return Math.sqrt(power * x.width * y.width) * random.normal();
  });
  const amplitudes = { data, shape: [waves, waves] };
  const [xFrequencies, yFrequencies] = [alongX, alongY].map((bands) => bands.map(({ frequency }) => frequency));
  return (grid: Grid, x: Footprint, y: Footprint, sum: Float64Array): void => {
    const rows = matmul(readWaves(yFrequencies, grid, y), amplitudes, { threads: 1 });
    const out = { data: sum, shape: [grid.size, grid.size] };
    matmul(rows, readWaves(xFrequencies, grid, x), { transposeB: true, beta: 1, out, threads: 1 });
  };
}
