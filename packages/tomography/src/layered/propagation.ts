import { type TapCount, tapsAt } from "../taps.js";
import { type Beam, type LayerGrid, patchTable, type Plane, pointCount, positionOn, toEven } from "./grids.js";
import { DOUBLE, type KernelOperator, type LayeredKernels } from "./kernels.js";

/** The rows that the kernel makes at once. */
const STRIP_ROWS = 4;

/** Interpolation along one axis: from the point `start` on, each reads `taps` points in a row, at least two. */
interface Band {
  readonly start: number;
  readonly taps: number;
  /** They never fall. */
  readonly firsts: readonly number[];
  readonly weights: readonly number[];
}

/** Along x and along y. */
type Crossing = readonly Band[];

function interpolation(grid: LayerGrid, beam: Beam, taps: TapCount): Crossing {
  return [beam.columns, beam.rows].map((length, axis) => {
    const points = Array.from({ length }, (_, i) => tapsAt(positionOn(grid, beam, axis, i), taps));
    return { start: 0, taps, firsts: points.map(({ first }) => first), weights: points.flatMap((p) => p.weights) };
  });
}

/** The transpose of a band that starts at 0. Points with fewer taps than the rest are given zeros. */
function transposed({ taps, firsts, weights }: Band): Band {
  const [start, length] = [firsts[0], firsts.length];
  const readers: number[] = [];
  let most = 2;
  for (let point = start, low = 0, high = 0; point < firsts[length - 1] + taps; point++) {
    while (firsts[low] + taps <= point) low++;
    while (high < length && firsts[high] <= point) high++;
    readers.push(low);
    most = Math.max(most, high - low);
  }
  const starts = readers.map((low) => Math.min(low, length - most));
  const entries: number[] = [];
  starts.forEach((first, i) => {
    for (let reader = first; reader < first + most; reader++) {
      const tap = start + i - firsts[reader];
      entries.push(tap >= 0 && tap < taps ? weights[reader * taps + tap] : 0);
    }
  });
  return { start, taps: most, firsts: starts, weights: entries };
}

/** The same band with rows of zeros round it, so that it fills whole strips. */
function inStrips({ start, taps, firsts, weights }: Band): Band {
  const before = start % STRIP_ROWS;
  const after = STRIP_ROWS - 1 - ((start + firsts.length - 1) % STRIP_ROWS);
  const copies = (count: number, value: number): number[] => new Array<number>(count).fill(value);
  return {
    start: start - before,
    taps,
    firsts: copies(before, firsts[0]).concat(firsts, copies(after, firsts[firsts.length - 1])),
    weights: copies(before * taps, 0).concat(weights, copies(after * taps, 0)),
  };
}

/** A `Crossing` of assembly/layered/interpolation.ts. */
function crossingRow({ upload }: LayeredKernels, source: Plane, [x, y]: Crossing): number[] {
  const left = x.firsts[0] - (x.firsts[0] % 2);
  const span = toEven(x.firsts[x.firsts.length - 1] + x.taps - left);
  const fields = ({ start, taps, firsts, weights }: Band, origin: number, stride: number): number[] => {
    const places = firsts.map((first) => DOUBLE * stride * (first - origin));
    return [start, firsts.length, taps, upload(Int32Array, places), upload(Float64Array, weights)];
  };
  return [DOUBLE * left, DOUBLE * span, ...fields(x, left, STRIP_ROWS), ...fields(inStrips(y), 0, source.columns)];
}

/** The kernel's job that sets each target to the sum of the sources, interpolated. */
function summation(
  kernels: LayeredKernels,
  sources: readonly Plane[],
  targets: readonly Plane[],
  crossing: (source: number, target: number) => Crossing,
): number {
  const { exports, upload } = kernels;
  const crossings = targets.flatMap((_, t) =>
    sources.flatMap((plane, s) => crossingRow(kernels, plane, crossing(s, t))),
  );
  const strips = targets.flatMap(({ rows }, t) =>
    Array.from({ length: Math.ceil(rows / STRIP_ROWS) }, (_, strip) => [t, strip * STRIP_ROWS]),
  );
  return exports.createPropagation(
    sources.length,
    strips.length,
    upload(Int32Array, [...patchTable(sources), ...patchTable(targets)]),
    upload(Int32Array, crossings),
    upload(Int32Array, strips.flat()),
    DOUBLE * Math.max(...[...sources, ...targets].map(({ columns }) => columns)),
  );
}

/** P of Ono et al. (2018), Eq. 1: from the layers' grids, one after another, to the beams' planes. */
export function propagation(
  kernels: LayeredKernels,
  grids: readonly LayerGrid[],
  beams: readonly Beam[],
  taps: TapCount,
): KernelOperator {
  const crossings = grids.map((grid) => beams.map((beam) => interpolation(grid, beam, taps)));
  const forward = summation(kernels, grids, beams, (layer, beam) => crossings[layer][beam]);
  const backward = summation(kernels, beams, grids, (beam, layer) => crossings[layer][beam].map(transposed));
  const { propagate } = kernels.exports;
  return {
    rows: pointCount(beams),
    columns: pointCount(grids),
    apply: (layers, planes) => propagate(forward, layers, planes),
    applyAdjoint: (planes, layers) => propagate(backward, planes, layers),
  };
}
