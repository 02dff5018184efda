// The data's part of the diagonal in Yudytskiy et al. (2014), Eq. 15. A wavelet is f(x) g(y), and stays such a product
// through the interpolation and the gradients. So each entry is a few sums Σ a(x) map(x, y) b(y) over a small support.
import { waveletTransform } from "@ao/fft";
import type { SensorLattice } from "../layered/gradients.js";
import { type LayerGrid, positionOn } from "../layered/grids.js";
import { type TapCount, tapsAt } from "../taps.js";
import type { WeightMaps } from "./weight-maps.js";

/** A function of one axis as a row of subapertures sees it, from the `first` that does. */
interface Trace {
  readonly first: number;
  /** Its difference across each, over the width, and its mean along each one's side. */
  readonly slope: Float64Array;
  readonly mean: Float64Array;
}

type Factor = (trace: Trace, cell: number) => number;
const SLOPE: Factor = ({ slope }, i) => slope[i];
const MEAN: Factor = ({ mean }, i) => mean[i];
const SLOPE_SQUARED: Factor = ({ slope }, i) => slope[i] ** 2;
const MEAN_SQUARED: Factor = ({ mean }, i) => mean[i] ** 2;
const PRODUCT: Factor = ({ slope, mean }, i) => slope[i] * mean[i];

/** For each scale j, its first scaling function and its first wavelet. The others are these, moved by size / 2^j. */
export function firstFunctions(size: number): Float64Array[][] {
  const scales = Math.log2(size);
  return Array.from({ length: scales }, (_, j) => {
    const plan = waveletTransform(size, "db3", { levels: scales - j });
    return [0, 2 ** j].map((index) => {
      const [unit, values] = [new Float64Array(size), new Float64Array(size)];
      unit[index] = 1;
      plan.inverse(unit, values);
      return values;
    });
  });
}

/** For each scale, the traces of its scaling functions and then of its wavelets, along one axis. */
function tracesOf(
  functions: readonly Float64Array[][],
  grid: LayerGrid,
  { sensor, side, beam }: SensorLattice,
  axis: number,
  taps: TapCount,
): Trace[][] {
  const steps = side.length - 1;
  const origin = sensor.offset.map((centre) => centre - (sensor.size * sensor.pitch) / 2);
  const unturned = { ...beam, origin, pitch: sensor.pitch / steps };
  const nodes = Array.from({ length: sensor.size * steps + 1 }, (_, i) =>
    tapsAt(positionOn(grid, unturned, axis, i), taps),
  );
  const values = new Float64Array(nodes.length);

  function trace(shape: Float64Array, shift: number): Trace {
    let [low, high] = [nodes.length, 0];
    for (let i = 0; i < nodes.length; i++) {
      const { first, weights } = nodes[i];
      let value = 0;
      for (let t = 0; t < taps; t++) value += weights[t] * shape[(first + t - shift) & (shape.length - 1)];
      values[i] = value;
      if (value !== 0) [low, high] = [Math.min(low, i), i];
    }
    const first = Math.max(Math.ceil(low / steps) - 1, 0);
    const count = Math.max(Math.min(Math.floor(high / steps) + 1, sensor.size) - first, 0);
    const [slope, mean] = [new Float64Array(count), new Float64Array(count)];
    for (let cell = 0, at = first * steps; cell < count; cell++, at += steps) {
      slope[cell] = (values[at + steps] - values[at]) / sensor.pitch;
      for (let i = 0; i <= steps; i++) mean[cell] += side[i] * values[at + i];
    }
    return { first, slope, mean };
  }

  return functions.map((pair, j) =>
    pair.flatMap((shape) => Array.from({ length: 2 ** j }, (_, k) => trace(shape, (k * shape.length) / 2 ** j))),
  );
}

/** Adds to each wavelet's place in `sums` the sum over the subapertures of `map`, times a factor along each axis. */
function addSums(sums: Float64Array, map: Float64Array, [xs, ys]: Trace[][][], alongX: Factor, alongY: Factor): void {
  if (map.every((weight) => weight === 0)) return;
  const [cells, size] = [Math.sqrt(map.length), Math.sqrt(sums.length)];
  const line = new Float64Array(cells);
  ys.forEach((rows, j) => {
    const factors = xs[j].map((trace) => trace.slope.map((_, i) => alongX(trace, i)));
    rows.forEach((trace, row) => {
      if (trace.slope.length === 0) return;
      line.fill(0);
      for (let i = 0; i < trace.slope.length; i++) {
        const [factor, start] = [alongY(trace, i), (trace.first + i) * cells];
        for (let x = 0; x < cells; x++) line[x] += factor * map[start + x];
      }
      // Two scaling functions make a wavelet of no scale but the first.
      for (let column = j > 0 && row < 2 ** j ? 2 ** j : 0; column < factors.length; column++) {
        const [factor, first] = [factors[column], xs[j][column].first];
        let sum = 0;
        for (let x = 0; x < factor.length; x++) sum += factor[x] * line[first + x];
        sums[row * size + column] += sum;
      }
    });
  });
}

/** Adds one sensor's diag(W Aᵀ C⁻¹ A Wᵀ) on one layer to `diagonal`, for the orthogonal wavelet transform W. */
export function addSensorDiagonal(
  diagonal: Float64Array,
  functions: readonly Float64Array[][],
  grid: LayerGrid,
  lattice: SensorLattice,
  { xx, xy, yy, modes }: WeightMaps,
  taps: TapCount,
): void {
  const traces = [0, 1].map((axis) => tracesOf(functions, grid, lattice, axis, taps));
  addSums(diagonal, xx, traces, SLOPE_SQUARED, MEAN_SQUARED);
  addSums(diagonal, yy, traces, MEAN_SQUARED, SLOPE_SQUARED);
  addSums(
    diagonal,
    xy.map((weight) => 2 * weight),
    traces,
    PRODUCT,
    PRODUCT,
  );
  const amounts = new Float64Array(diagonal.length);
  for (const mode of modes) {
    addSums(amounts.fill(0), mode.subarray(0, xx.length), traces, SLOPE, MEAN);
    addSums(amounts, mode.subarray(xx.length), traces, MEAN, SLOPE);
    for (let i = 0; i < diagonal.length; i++) diagonal[i] -= amounts[i] ** 2;
  }
}
