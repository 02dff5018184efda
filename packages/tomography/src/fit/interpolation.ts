// A wavefront between the corners at which it is estimated: cubics, on a grid that kriging carries past the pupil's edge.
import type { FloatArray } from "@ao/core";
import { leastSquares } from "@ao/linalg";
import type { Pair } from "@ao/optics";
import { type Band, CUBIC, type Grid, indexOf, separable, valuesAt } from "@ao/optics/internal";
import type { Aperture } from "./aperture.js";

/** A corner beyond the edge is found from at least this many within it. */
const NEIGHBOURS = 8;
const DEPENDENT = 1e-11;

/** Where one direction's corners start in an estimate, and its weight in a mean. */
export interface Source {
  readonly start: number;
  readonly weight: number;
}

export interface Interpolation {
  /** Writes the weighted sum of some directions' wavefronts at the aperture's points. */
  apply: (estimate: FloatArray, sources: readonly Source[], points: Float64Array) => void;
  /** Adds the adjoint to `estimate`. */
  addAdjoint(points: Float64Array, sources: readonly Source[], estimate: FloatArray): void;
}

/**
 * The weights that best predict Kolmogorov turbulence at the origin from these points, and are exact for piston, tip,
 * tilt and focus if the points allow it.
 */
function krigingWeights(points: readonly Pair[], termCount = 4): Float64Array {
  const terms = ([x, y]: Pair): number[] => [1, x, y, x * x + y * y].slice(0, termCount);
  const row = (at: Pair): number[] => [
    ...points.map(([x, y]) => Math.hypot(x - at[0], y - at[1]) ** (5 / 3)),
    ...terms(at),
  ];
  const none = new Array<number>(termCount).fill(0);
  const constraints = none.map((_, term) => [...points.map((at) => terms(at)[term]), ...none]);
  const size = points.length + termCount;
  const matrix = { data: Float64Array.from([...points.map(row), ...constraints].flat()), shape: [size, size] };
  const { x, rank } = leastSquares(matrix, Float64Array.from(row([0, 0])), { tolerance: DEPENDENT });
  // Points on one circle, as a lone subaperture's corners are, cannot tell focus.
  return rank < size && termCount === 4 ? krigingWeights(points, 3) : x.subarray(0, points.length);
}

/** The steps from a point of a grid to the nearest known ones, with any that tie. */
function nearestKnown(isKnown: Uint8Array, size: number, point: number): Pair[] {
  const [column, row] = [point % size, Math.floor(point / size)];
  const distance = ([x, y]: Pair): number => x * x + y * y;
  for (let reach = 3; ; reach *= 2) {
    const steps: Pair[] = [];
    for (let y = Math.max(-reach, -row); y <= Math.min(reach, size - 1 - row); y++) {
      for (let x = Math.max(-reach, -column); x <= Math.min(reach, size - 1 - column); x++) {
        if (isKnown[point + y * size + x]) steps.push([x, y]);
      }
    }
    const farthest = steps.map(distance).sort((a, b) => a - b)[NEIGHBOURS - 1] ?? Infinity;
    if (farthest <= reach * reach || reach >= size) return steps.filter((step) => distance(step) <= farthest);
  }
}

/** For each of the points that are needed and not known, the known ones that it follows from. */
function extensionOf(isKnown: Uint8Array, isNeeded: Uint8Array, size: number) {
  const points = Int32Array.from(isNeeded.keys()).filter((point) => isNeeded[point] && !isKnown[point]);
  const solved = new Map<string, Float64Array>();
  const starts = [0];
  const neighbours: number[] = [];
  const weights: number[] = [];
  for (const point of points) {
    const steps = nearestKnown(isKnown, size, point);
    const found = solved.get(steps.join()) ?? krigingWeights(steps);
    solved.set(steps.join(), found);
    weights.push(...found);
    starts.push(neighbours.push(...steps.map(([x, y]) => point + y * size + x)));
  }
  return {
    points,
    starts: Int32Array.from(starts),
    neighbours: Int32Array.from(neighbours),
    weights: Float64Array.from(weights),
  };
}

export function interpolationOf(support: Grid, aperture: Aperture): Interpolation {
  const size = support.size + 2;
  const band: Band = {
    rows: aperture.axis.map((at) => valuesAt(CUBIC, size, indexOf({ size, pitch: support.pitch }, at))),
    columns: size,
  };
  const cubics = separable([{ alongX: band, alongY: band }], size * size);

  const { valid } = support;
  const padded = valid.map((corner) => corner + 2 * Math.floor(corner / support.size) + size + 1);
  const isKnown = new Uint8Array(size * size);
  for (const point of padded) isKnown[point] = 1;
  const isNeeded = new Uint8Array(size * size);
  aperture.weights.forEach((weight, point) => {
    if (weight === 0) return;
    const [alongX, alongY] = [band.rows[point % band.rows.length], band.rows[Math.floor(point / band.rows.length)]];
    for (let i = 0; i < alongY.taps.length; i++) {
      const first = (alongY.first + i) * size + alongX.first;
      isNeeded.fill(1, first, first + alongX.taps.length);
    }
  });
  const { points: outer, starts, neighbours, weights } = extensionOf(isKnown, isNeeded, size);

  const grid = new Float64Array(size * size);
  return {
    apply(estimate, sources, points) {
      grid.fill(0);
      for (let s = 0; s < sources.length; s++) {
        const { start, weight } = sources[s];
        for (let k = 0; k < valid.length; k++) grid[padded[k]] += weight * estimate[start + valid[k]];
      }
      for (let i = 0; i < outer.length; i++) {
        let sum = 0;
        for (let k = starts[i]; k < starts[i + 1]; k++) sum += weights[k] * grid[neighbours[k]];
        grid[outer[i]] = sum;
      }
      cubics.apply(grid, points);
    },
    addAdjoint(points, sources, estimate) {
      cubics.applyAdjoint(points, grid);
      for (let i = 0; i < outer.length; i++) {
        for (let k = starts[i]; k < starts[i + 1]; k++) grid[neighbours[k]] += weights[k] * grid[outer[i]];
      }
      for (let s = 0; s < sources.length; s++) {
        const { start, weight } = sources[s];
        for (let k = 0; k < valid.length; k++) estimate[start + valid[k]] += weight * grid[padded[k]];
      }
    },
  };
}
