// The grids of the layered methods: a plane across each beam in the pupil, and on each layer one that holds them all.
import type { Pair } from "@ao/optics";
import { coneFactor, type Geometry, type LayerGeometry, type SensorGeometry, targetShift } from "@ao/optics/internal";
import { ROUNDING, type TapCount, tapsAt } from "../taps.js";
import { DOUBLE } from "./kernels.js";

/** Points along the pupil's axes, stored row by row. `columns` is even. */
export interface Plane {
  /** Where the first point lies, in metres. */
  readonly origin: Pair;
  readonly pitch: number;
  readonly columns: number;
  readonly rows: number;
}

/** A plane in the pupil, whose point r meets a layer at `cone` · r + `shift`. */
export interface Beam extends Plane {
  meet(layer: LayerGeometry): { cone: number; shift: Pair };
}

export interface LayerGrid extends Plane {
  readonly layer: LayerGeometry;
}

/** A grid does not follow a cone below this, or a target's beam would need too many points. */
const NARROWEST_CONE = 0.5;

export const toEven = (count: number): number => count + (count % 2);

export const pointCount = (planes: readonly Plane[]): number =>
  planes.reduce((count, { columns, rows }) => count + columns * rows, 0);

/** For planes stored one after another: the start, the row's length and the rows of each, as the kernels want them. */
export const patchTable = (planes: readonly Plane[]): number[] =>
  planes.flatMap(({ columns, rows }, i) => [DOUBLE * pointCount(planes.slice(0, i)), DOUBLE * columns, rows]);

/** Where a beam's column (axis 0) or row (axis 1) meets a layer's grid, in the grid's steps. */
export function positionOn(grid: Omit<LayerGrid, "rows" | "columns">, beam: Beam, axis: number, index: number): number {
  const { cone, shift } = beam.meet(grid.layer);
  return (cone * (beam.origin[axis] + index * beam.pitch) + shift[axis] - grid.origin[axis]) / grid.pitch;
}

export function starBeam(sensor: SensorGeometry, plane: Plane): Beam {
  const [x, y] = sensor.direction;
  return {
    ...plane,
    meet: (layer) => ({ cone: coneFactor(sensor, layer), shift: [layer.range * x, layer.range * y] }),
  };
}

/** The targets' beams, on the corners and perhaps one more column. */
export function targetBeams(geometry: Geometry): Beam[] {
  const { size, pitch } = geometry.corners;
  const edge = (-(size - 1) * pitch) / 2;
  return geometry.targets.map((direction) => ({
    origin: [edge, edge],
    pitch,
    columns: toEven(size),
    rows: size,
    meet: (layer) => ({ cone: 1, shift: targetShift(geometry, layer, direction) }),
  }));
}

/** Of the sensors that have the most slopes between them at one range, the finest. The layers' grids follow its cone. */
export function leadingSensor({ sensors }: Geometry): SensorGeometry {
  const slopesAt = (range: number): number =>
    sensors.reduce((count, sensor) => count + (sensor.range === range ? sensor.valid.length : 0), 0);
  return sensors.toSorted((a, b) => slopesAt(b.range) - slopesAt(a.range) || b.size - a.size)[0];
}

/** The pitch in the pupil at which the layers are sampled. */
export const samplingPitch = ({ sensors, corners }: Geometry, oversampling: number): number =>
  Math.min(corners.pitch, ...sensors.map(({ pitch }) => pitch)) / oversampling;

/**
 * For each layer, the least grid that holds every beam's taps. Its pitch is `pupilPitch` narrowed by the leading
 * sensor's cone, so that such sensors see it merely shifted.
 */
export function layerGrids(
  geometry: Geometry,
  beams: readonly Beam[],
  pupilPitch: number,
  taps: TapCount,
): LayerGrid[] {
  const leader = leadingSensor(geometry);
  return geometry.layers.map((layer) => {
    const pitch = pupilPitch * Math.max(coneFactor(leader, layer), NARROWEST_CONE);
    const edge = (-geometry.diameter / 2) * (pitch / pupilPitch);
    const lattice = { layer, pitch, origin: [edge, edge] };
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => {
      const ends = beams.flatMap((beam) =>
        [0, (axis === 0 ? beam.columns : beam.rows) - 1].map((i) => positionOn(lattice, beam, axis, i)),
      );
      // The margins allow for rounding, and for kernels that read whole vectors.
      return [tapsAt(Math.min(...ends) - 4 * ROUNDING, taps).first, tapsAt(Math.max(...ends), taps).first + taps + 2];
    });
    const origin = [edge + left * pitch, edge + bottom * pitch];
    return { layer, pitch, origin, columns: toEven(right - left), rows: top - bottom };
  });
}
