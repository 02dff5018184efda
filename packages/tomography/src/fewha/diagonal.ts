// The data's part of the diagonal in Yudytskiy et al. (2014), Eq. 15. A wavelet is f(x) g(y), and stays such a product
// through the interpolation and the gradients. So each entry is a few sums Σ a(x) map(x, y) b(y) over a small support.
import { norm } from "@ao/core/internal";
import { firstColumn, type FirstFunctions } from "@ao/priors/internal";
import type { SensorLattice } from "../layered/gradients.js";
import { type LayerGrid, positionOn } from "../layered/grids.js";
import { type TapCount, tapsAt } from "../taps.js";
import type { WeightMaps } from "./weight-maps.js";

/** Functions of one axis as a row of subapertures sees them: scale by scale, the scaling functions and then the wavelets. */
interface Traces {
  /** The first cell that each reaches. */
  readonly firsts: Int32Array;
  /** Where each function's cells start in the arrays below, and where the last one's end. */
  readonly starts: Int32Array;
  /** Its difference across each cell, over the width, and its mean along each one's side. */
  readonly slope: Float64Array;
  readonly mean: Float64Array;
}

type Taps = ReturnType<typeof tapsAt>;

/** Samples a periodic function, moved by `shift`, with each node's taps. */
function sample(shape: Float64Array, shift: number, nodes: readonly Taps[], values: Float64Array): void {
  for (let i = 0; i < nodes.length; i++) {
    const { first, weights } = nodes[i];
    let value = 0;
    for (let t = 0; t < weights.length; t++) value += weights[t] * shape[(first + t - shift) & (shape.length - 1)];
    values[i] = value;
  }
}

function tracesOf(
  functions: FirstFunctions,
  grid: LayerGrid,
  { sensor, side, beam }: SensorLattice,
  axis: number,
  taps: TapCount,
): Traces {
  const steps = side.length - 1;
  const origin = sensor.offset.map((centre) => centre - (sensor.size * sensor.pitch) / 2);
  const unturned = { ...beam, origin, pitch: sensor.pitch / steps };
  const values = new Float64Array(sensor.size * steps + 1);
  const nodes = Array.from(values, (_, i) => tapsAt(positionOn(grid, unturned, axis, i), taps));
  const [firsts, starts, slope, mean]: number[][] = [[], [0], [], []];
  const isReached = (value: number): boolean => value !== 0;
  functions.forEach((pair, j) => {
    for (let k = 0; k < 2 * 2 ** j; k++) {
      sample(pair[k >> j], (k * grid.rows) / 2 ** j, nodes, values);
      const first = Math.max(Math.ceil(values.findIndex(isReached) / steps) - 1, 0);
      const end = Math.min(Math.floor(values.findLastIndex(isReached) / steps) + 1, sensor.size);
      for (let at = first * steps; at < end * steps; at += steps) {
        let sum = 0;
        for (let i = 0; i <= steps; i++) sum += side[i] * values[at + i];
        mean.push(sum);
        slope.push((values[at + steps] - values[at]) / sensor.pitch);
      }
      firsts.push(first);
      starts.push(slope.length);
    }
  });
  return {
    firsts: new Int32Array(firsts),
    starts: new Int32Array(starts),
    slope: new Float64Array(slope),
    mean: new Float64Array(mean),
  };
}

function productOf(a: Float64Array, b: Float64Array): Float64Array {
  const product = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) product[i] = a[i] * b[i];
  return product;
}

/** `line` = the rows of `map`, weighted by the factors of function k. */
function sumRows(
  line: Float64Array,
  map: Float64Array,
  { firsts, starts }: Traces,
  k: number,
  factors: Float64Array,
): void {
  const cells = line.length;
  for (let x = 0; x < cells; x++) {
    let sum = 0;
    for (let i = starts[k], end = starts[k + 1], at = firsts[k] * cells + x; i < end; i++, at += cells)
      sum += factors[i] * map[at];
    line[x] = sum;
  }
}

function sumAlong(line: Float64Array, { firsts, starts }: Traces, k: number, factors: Float64Array): number {
  let sum = 0;
  for (let i = starts[k], end = starts[k + 1], at = firsts[k]; i < end; i++, at++) sum += factors[i] * line[at];
  return sum;
}

/** Adds to each wavelet's place in `sums` the sum over the subapertures of `map`, times a factor along each axis. */
function addSums(
  sums: Float64Array,
  map: Float64Array,
  [x, y]: Traces[],
  alongX: Float64Array,
  alongY: Float64Array,
): void {
  if (norm(map) === 0) return;
  const size = Math.sqrt(sums.length) | 0;
  const line = new Float64Array(Math.sqrt(map.length));
  for (let scale = 0, count = 1, first = 0; count < size; scale++, first += 2 * count, count *= 2) {
    for (let row = 0; row < 2 * count; row++) {
      if (y.starts[first + row] === y.starts[first + row + 1]) continue;
      sumRows(line, map, y, first + row, alongY);
      for (let column = firstColumn(scale, row); column < 2 * count; column++)
        sums[row * size + column] += sumAlong(line, x, first + column, alongX);
    }
  }
}

/** Adds one sensor's diag(W Aᵀ C⁻¹ A Wᵀ) on one layer to `diagonal`, where Wᵀ has these functions. */
export function addSensorDiagonal(
  diagonal: Float64Array,
  functions: FirstFunctions,
  grid: LayerGrid,
  lattice: SensorLattice,
  { xx, xy, yy, modes }: WeightMaps,
  taps: TapCount,
): void {
  const traces = [0, 1].map((axis) => tracesOf(functions, grid, lattice, axis, taps));
  const [x, y] = traces;
  addSums(diagonal, xx, traces, productOf(x.slope, x.slope), productOf(y.mean, y.mean));
  addSums(diagonal, yy, traces, productOf(x.mean, x.mean), productOf(y.slope, y.slope));
  const twice = productOf(x.slope, x.mean).map((product) => 2 * product);
  addSums(diagonal, xy, traces, twice, productOf(y.slope, y.mean));
  const amounts = new Float64Array(diagonal.length);
  for (const mode of modes) {
    addSums(amounts.fill(0), mode.subarray(0, xx.length), traces, x.slope, y.mean);
    addSums(amounts, mode.subarray(xx.length), traces, x.mean, y.slope);
    for (let i = 0; i < diagonal.length; i++) diagonal[i] -= amounts[i] * amounts[i];
  }
}
