// Where each layer's square of 2^p + 1 points a side lies.
import type { Pair } from "@ao/optics";
import type { Geometry } from "@ao/optics/internal";
import { type Beam, type LayerGrid, leadingSensor, positionOn, toEven } from "../layered/grids.js";
import { type LayeredModel, layeredModel, type ModelSettings } from "../layered/model.js";
import { ROUNDING } from "../taps.js";

export interface FractalModel extends LayeredModel {
  /** p, and the points along a side of every layer's square. */
  readonly scales: number;
  readonly side: number;
  /** The column and row of each layer's grid at which its square starts. No beam gives weight to what lies outside. */
  readonly starts: readonly Pair[];
}

/** Whether every star and target sees the layers from one direction, as they are now: then only their sum matters. */
export function isOneBeam({ sensors, targets, layers, horizon }: Geometry): boolean {
  const directions = [...sensors.map(({ direction }) => direction), ...targets];
  return (
    sensors.every(({ range }) => range === Infinity) &&
    directions.every(([x, y]) => x === targets[0][0] && y === targets[0][1]) &&
    layers.every(({ wind }) => wind.every((speed) => speed * horizon === 0))
  );
}

/** The same system with one screen in the pupil for its layers, if that changes nothing. */
export function collapsed(geometry: Geometry): Geometry {
  const { layers } = geometry;
  if (!isOneBeam(geometry)) return geometry;
  const fraction = layers.reduce((sum, layer) => sum + layer.fraction, 0);
  return { ...geometry, layers: [{ range: 0, fraction, wind: [0, 0] }] };
}

/** The first and last column (axis 0) or row of a grid to which a beam gives weight. */
function spanOn(grid: LayerGrid, beam: Beam, count: number, axis: number, taps: number): number[] {
  const positions = [0, 1, count - 1].map((index) => positionOn(grid, beam, axis, index));
  const isOnPoints = positions.every((at) => Math.abs(at - Math.round(at)) < ROUNDING);
  const reach = isOnPoints ? 0 : taps / 2 - 1;
  return [Math.floor(positions[0] + ROUNDING) - reach, Math.ceil(positions[2] - ROUNDING) + reach];
}

/** For each layer and axis, the first and last point in use. A square plane's last column may be padding. */
function spansOf({ grids, lattices, targets, taps }: LayeredModel): number[][][] {
  const planes = [
    ...lattices.map(({ beam, fine }) => ({
      beam,
      counts: [fine.rotation === 0 ? beam.rows : beam.columns, beam.rows],
    })),
    ...targets.map((beam) => ({ beam, counts: [beam.rows, beam.rows] })),
  ];
  return grids.map((grid) =>
    [0, 1].map((axis) => {
      const ends = planes.flatMap(({ beam, counts }) => spanOn(grid, beam, counts[axis], axis, taps));
      return [Math.min(...ends), Math.max(...ends)];
    }),
  );
}

/** For each layer and axis, the point through which the leading sensors, on average, see the pupil's centre. */
function centresOf(geometry: Geometry, { grids }: LayeredModel): number[][] {
  const { size, range } = leadingSensor(geometry);
  const leaders = geometry.sensors.filter((sensor) => sensor.size === size && sensor.range === range);
  const mean = [0, 1].map((axis) => leaders.reduce((sum, { direction }) => sum + direction[axis], 0) / leaders.length);
  return grids.map(({ layer, origin, pitch }) =>
    mean.map((angle, axis) => (layer.range * angle - origin[axis]) / pitch),
  );
}

/**
 * The least squares, all of one size, that hold the beams' footprints. As far as those allow they are centred on one
 * line of sight, so that the sensors see the same generator of each layer at nearly the same place.
 */
export function fractalModel(geometry: Geometry, settings: ModelSettings): FractalModel {
  const model = layeredModel(geometry, settings);
  const spans = spansOf(model);
  const scales = Math.ceil(Math.log2(Math.max(2, ...spans.flat().map(([first, last]) => last - first))));
  const steps = 2 ** scales;
  const centres = centresOf(geometry, model);
  const placed = model.grids.map((grid, l) => {
    const corner = spans[l].map(([first, last], axis) =>
      Math.min(first, Math.max(last - steps, Math.round(centres[l][axis] - steps / 2 + ROUNDING))),
    );
    const lows = corner.map((at) => Math.min(at, 0));
    const [columns, rows] = [grid.columns, grid.rows].map(
      (count, axis) => Math.max(count, corner[axis] + steps + 1) - lows[axis],
    );
    const origin = grid.origin.map((at, axis) => at + lows[axis] * grid.pitch);
    return {
      grid: { ...grid, origin, columns: toEven(columns), rows },
      start: corner.map((at, axis) => at - lows[axis]),
    };
  });
  const [grids, starts] = [placed.map(({ grid }) => grid), placed.map(({ start }) => start)];
  return { ...model, grids, scales, side: steps + 1, starts };
}
