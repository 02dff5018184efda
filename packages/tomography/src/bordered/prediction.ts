// The slopes that a low-order sensor would measure, from a wavefront towards its star on the corners' grid.
import type { FloatArray, OperatorWithAdjoint } from "@ao/core";
import { coordinate, type Geometry, type Grid, positionOf, toPupil } from "@ao/optics/internal";
import { SIDE_AVERAGES } from "../covariance/gradient-models.js";
import { cellsOf, slopeSamples } from "../covariance/subapertures.js";

/** The corners along an axis that interpolate to a position, by a cubic that stays within the grid, and their weights. */
function innerTaps(corners: Grid, metres: number): { index: number; weight: number }[] {
  const position = (metres - coordinate(corners, 0)) / corners.pitch;
  const count = Math.min(4, corners.size);
  const first = Math.min(Math.max(Math.floor(position) - 1, 0), corners.size - count);
  const indices = Array.from({ length: count }, (_, i) => first + i);
  return indices.map((index) => ({
    index,
    weight: indices.reduce((product, i) => (i === index ? product : (product * (position - i)) / (index - i)), 1),
  }));
}

function addPoint(row: Map<number, number>, first: number, corners: Grid, point: readonly number[], weight: number) {
  const [across, down] = point.map((metres) => innerTaps(corners, metres));
  for (const y of down) {
    for (const x of across) {
      const at = first + y.index * corners.size + x.index;
      row.set(at, (row.get(at) ?? 0) + weight * x.weight * y.weight);
    }
  }
}

/**
 * From the wavefronts of the targets and then of each of these sensors' stars, to the sensors' packed slopes.
 * `corners` are the valid ones and all that it reads. `among` gives the stars' places if they are among the targets.
 */
export function slopePrediction(low: Geometry, among?: readonly number[]): OperatorWithAdjoint & { corners: Grid } {
  const { corners, sensors, targets } = low;
  const area = corners.size ** 2;
  const nodes = SIDE_AVERAGES.area.nodes(2);
  const rows = sensors.flatMap((sensor, star) =>
    [0, 1].flatMap((component) =>
      cellsOf(low, "area", sensor).map((cells, k) => {
        const row = new Map<number, number>();
        const [x, y] = positionOf(sensor, k);
        const samples = slopeSamples(cells, component, nodes);
        for (let i = 0; i < samples.length; i += 3) {
          const point = toPupil(sensor, [x + samples[i], y + samples[i + 1]]);
          addPoint(row, (among?.[star] ?? targets.length + star) * area, corners, point, samples[i + 2]);
        }
        return { places: Int32Array.from(row.keys()), weights: Float64Array.from(row.values()) };
      }),
    ),
  );
  const read = rows.flatMap(({ places }) => Array.from(places, (at) => at % area));
  return {
    rows: rows.length,
    columns: (targets.length + (among ? 0 : sensors.length)) * area,
    corners: { ...corners, valid: Int32Array.from(new Set([...corners.valid, ...read])).sort() },
    apply(phase: FloatArray, out: FloatArray) {
      for (let i = 0; i < rows.length; i++) {
        const { places, weights } = rows[i];
        let sum = 0;
        for (let k = 0; k < places.length; k++) sum += weights[k] * phase[places[k]];
        out[i] = sum;
      }
    },
    applyAdjoint(slopes: FloatArray, out: FloatArray) {
      out.fill(0);
      rows.forEach(({ places, weights }, i) => places.forEach((at, k) => (out[at] += weights[k] * slopes[i])));
    },
  };
}
