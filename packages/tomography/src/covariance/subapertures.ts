// A subaperture as a weighted sum of square cells: one for a fine sensor, and the lit ones for a low-order sensor.
import type { QuadratureNode } from "@ao/core/internal";
import type { GradientModel } from "@ao/optics";
import { type Geometry, litAverage, type Pupil, type SensorGeometry } from "@ao/optics/internal";

export interface Cells {
  /** How many there are along a side of the subaperture, and their width in the pupil. */
  readonly count: number;
  readonly pitch: number;
  /** Each one's share of the slope, row by row. */
  readonly weights: Float64Array;
  readonly model: GradientModel;
}

/** The cells that follow the pupil's outline, across its diameter. */
const CELLS_PER_PUPIL = 32;

const litCells = new WeakMap<Pupil, Map<string, Cells[]>>();

function findLitCells({ pupil, corners }: Geometry, sensor: SensorGeometry): Cells[] {
  const { fine, owners, weights } = litAverage(sensor, { pupil, corners: { ...corners, size: CELLS_PER_PUPIL + 1 } });
  const count = fine.size / sensor.size;
  const cells = Array.from(sensor.valid, () => new Float64Array(count * count));
  fine.valid.forEach((cell, j) => {
    cells[owners[j]][(Math.floor(cell / fine.size) % count) * count + (cell % count)] = weights[j];
  });
  return cells.map((shares) => ({ count, pitch: fine.pitch, weights: shares, model: "area" }));
}

/** The cells of each valid subaperture. Subapertures of one shape share one object. */
export function cellsOf(geometry: Geometry, model: GradientModel, sensor: SensorGeometry): Cells[] {
  if (!sensor.isLowOrder) {
    const square = { count: 1, pitch: sensor.pitch, weights: Float64Array.of(1), model };
    return Array.from(sensor.valid, () => square);
  }
  const known = litCells.get(geometry.pupil) ?? new Map<string, Cells[]>();
  const key = [sensor.size, sensor.rotation, sensor.offset, sensor.valid].join();
  const cells = known.get(key) ?? findLitCells(geometry, sensor);
  litCells.set(geometry.pupil, known.set(key, cells));
  return cells;
}

/**
 * A slope as a weighted sum of the phase at `nodes` on the cells' sides; sides between equal cells cancel. It gives x, y
 * and the weight of each point in turn, from the subaperture's centre and along its own axes.
 */
export function slopeSamples(cells: Cells, component: number, nodes: readonly QuadratureNode[]): Float64Array {
  const { count, pitch, weights } = cells;
  const shareOf = (along: number, across: number): number =>
    along < 0 || along === count ? 0 : weights[component === 0 ? across * count + along : along * count + across];
  const samples: number[] = [];
  for (let across = 0; across < count; across++) {
    for (let side = 0; side <= count; side++) {
      const jump = shareOf(side - 1, across) - shareOf(side, across);
      if (Math.abs(jump) < 1e-12) continue;
      for (const { at, weight } of nodes) {
        const point = [(side - count / 2) * pitch, (across + 0.5 + at - count / 2) * pitch];
        samples.push(point[component], point[1 - component], (jump * weight) / pitch);
      }
    }
  }
  return Float64Array.from(samples);
}
