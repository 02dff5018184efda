// A system as the numerical code wants it: SI units, along the line of sight, with every default filled in.
import type { VonKarman } from "@ao/priors";
import type { Pupil } from "./illumination.js";
import type { Numbering } from "./masks.js";
import { fromPupil, type Placement } from "./placement.js";
import { MODES } from "./schema.js";
import type { Mode, Pair } from "./system.js";

/** Frames per second, unless the loop says otherwise. */
export const DEFAULT_FRAME_RATE = 500;

export interface LayerGeometry {
  /** Its distance along the line of sight. */
  readonly range: number;
  readonly fraction: number;
  readonly wind: Pair;
}

/** A square grid, centred on the pupil, of which some points are in use. */
export interface Grid {
  /** Points along a side. */
  readonly size: number;
  readonly pitch: number;
  /** The points in use, row by row, as row · size + column. */
  readonly valid: Int32Array;
}

/** A sensor; its grid is that of the subapertures' centres, along its own axes, as are its slopes and `launch`. */
export interface SensorGeometry extends Grid, Placement {
  readonly direction: Pair;
  /** The star's distance; infinite for a natural one. */
  readonly range: number;
  /** The noise's standard deviation across a spot. */
  readonly noise: number;
  /** What partial light multiplies each valid subaperture's noise variance by, where that is known. */
  readonly dimming?: Float64Array;
  /** The order in which its map numbers the subapertures, if it has a map of indices. */
  readonly numbering?: Numbering;
  /** A spot at r is stretched by `perMetre` · (r − launch) times its width. */
  readonly elongation: { readonly launch: Pair; readonly perMetre: number };
  readonly removedModes: readonly Mode[];
  readonly isLowOrder: boolean;
  /** Where its slopes start in a packed frame. */
  readonly packedStart: number;
  /** Where they start in a frame of whole grids. */
  readonly gridStart: number;
}

export interface Geometry {
  readonly diameter: number;
  readonly pupil: Pupil;
  readonly outerScale: number;
  readonly turbulence: VonKarman;
  /** Those that hold any turbulence, from the ground up. */
  readonly layers: readonly LayerGeometry[];
  readonly sensors: readonly SensorGeometry[];
  /** The length of a packed frame. */
  readonly slopeCount: number;
  /** The length of a frame of whole grids. */
  readonly gridSlopeCount: number;
  readonly targets: readonly Pair[];
  /** How many seconds after the slopes the targets' wavefronts are wanted. */
  readonly horizon: number;
  /** The seconds from one frame to the next. */
  readonly framePeriod: number;
  /** What a range is multiplied by to give the altitude at zenith. */
  readonly cosZenith: number;
  /** The corners of the finest sensors' subapertures. */
  readonly corners: Grid;
  /** The modes that no sensor measures, besides piston. */
  readonly unseenModes: readonly Mode[];
  /** A sentence for each value of the system that looks to be in the wrong unit. */
  readonly notes: readonly string[];
}

/** The coordinate of a grid's row or column, in metres from the pupil's centre. */
export const coordinate = (grid: Omit<Grid, "valid">, index: number): number =>
  (index - (grid.size - 1) / 2) * grid.pitch;

/** The position of a grid's k-th valid point. */
export function positionOf(grid: Grid, k: number): Pair {
  return [coordinate(grid, grid.valid[k] % grid.size), coordinate(grid, Math.floor(grid.valid[k] / grid.size))];
}

/** 1 − h/H: how much a star's beam has narrowed at a layer. */
export const coneFactor = (sensor: SensorGeometry, layer: LayerGeometry): number => 1 - layer.range / sensor.range;

export const isCalm = ({ layers }: Geometry): boolean => layers.every(({ wind }) => wind.every((speed) => speed === 0));

/** Where the centre of a target's beam meets a layer, as the layer lay when the slopes were taken. */
export function targetShift({ horizon }: Geometry, layer: LayerGeometry, direction: Pair): Pair {
  return direction.map((angle, axis) => layer.range * angle - layer.wind[axis] * horizon);
}

/**
 * The noise covariance [xx, xy, yy] of a sensor's k-th valid subaperture, in units of the variance across its spot.
 * The variance along a spot grows as the square of its length (Ono et al. 2018, §2.F).
 */
export function noiseShape(sensor: SensorGeometry, k: number): [xx: number, xy: number, yy: number] {
  const { launch, perMetre } = sensor.elongation;
  const position = positionOf(sensor, k);
  const x = perMetre * (position[0] - launch[0]);
  const y = perMetre * (position[1] - launch[1]);
  const scale = sensor.dimming?.[k] ?? 1;
  return [scale * (1 + x * x), scale * x * y, scale * (1 + y * y)];
}

/** A lone subaperture sees only tip and tilt. A sensor's removed modes are along its own axes, and `mode` the pupil's. */
function isBlindTo({ removedModes, size, rotation }: SensorGeometry, mode: Mode): boolean {
  if (mode === "focus") return size === 1 || removedModes.includes(mode);
  const slopes = fromPupil({ rotation, offset: [0, 0] }, mode === "tip" ? [1, 0] : [0, 1]);
  return slopes.every((slope, axis) => Math.abs(slope) < 1e-9 || removedModes.includes(axis === 0 ? "tip" : "tilt"));
}

/** The fields of a geometry that follow from its sensors, taken in this order. */
export function frameOf(given: readonly Omit<SensorGeometry, "packedStart" | "gridStart">[]) {
  let slopeCount = 0;
  let gridSlopeCount = 0;
  const sensors = given.map((sensor): SensorGeometry => {
    const starts = { packedStart: slopeCount, gridStart: gridSlopeCount };
    slopeCount += 2 * sensor.valid.length;
    gridSlopeCount += 2 * sensor.size ** 2;
    return { ...sensor, ...starts };
  });
  const unseenModes = MODES.filter((mode) => sensors.every((sensor) => isBlindTo(sensor, mode)));
  return { sensors, slopeCount, gridSlopeCount, unseenModes };
}

/** The same system with only these sensors. Its corners stay. */
export const withSensors = (geometry: Geometry, sensors: readonly SensorGeometry[]): Geometry => ({
  ...geometry,
  ...frameOf(sensors),
});

/** For each slope of a packed frame, its place in a frame of whole grids. */
export function gridIndices({ sensors, slopeCount }: Geometry): Int32Array {
  const indices = new Int32Array(slopeCount);
  for (const { valid, size, packedStart, gridStart } of sensors) {
    valid.forEach((index, k) => {
      indices[packedStart + k] = gridStart + index;
      indices[packedStart + valid.length + k] = gridStart + size * size + index;
    });
  }
  return indices;
}
