// Layers of turbulence that move with their winds, and what beams gather on their way through them.
import type { Random } from "@ao/core";
import { coordinate, type Geometry, type Grid, type LayerGeometry } from "../geometry.js";
import { ALIGNED, type Placement, toPupil } from "../placement.js";
import type { Pair } from "../system.js";
import type { Sheet, SimulationKernels } from "./kernels.js";
import { octaveFilters, REACH } from "./octaves.js";
import { type Box, createWindow, type Window } from "./window.js";

/** Optical path on a grid: at its points, or averaged along an axis from each point to the next. */
export interface Reading {
  readonly sheet: Sheet;
  readonly meanAlong?: "x" | "y";
}

/** The light from a star on a square grid of the pupil. A turned one is read only by means. */
export interface Beam extends Omit<Grid, "valid">, Placement {
  readonly direction: Pair;
  /** The star's distance; infinite for a natural one. */
  readonly range: number;
  readonly readings: readonly Reading[];
}

/** Where a beam's grid lies on a screen at time zero, in samples: its first point, and the step to the next column. */
interface Footprint extends Box {
  readonly beam: Beam;
  readonly first: Pair;
  readonly step: Pair;
}

/** The truth's samples along a subaperture's side. */
export const DEFAULT_SAMPLES = 4;
/** The fewest samples that a screen has to each of these lengths, for its spline to keep the power at that scale. */
const LEAST_SAMPLES = { truth: 1.5, subaperture: 6, outerScale: 10 };
/** The most that it has to one of the truth's, however small the outer scale. */
const MOST_OVERSAMPLING = 6.5;

function screenPitch({ corners, outerScale }: Geometry, samples: number): number {
  const pitch = corners.pitch / samples;
  const { truth, subaperture, outerScale: perOuterScale } = LEAST_SAMPLES;
  const wanted = Math.max(truth, subaperture / samples, (perOuterScale * pitch) / outerScale);
  // A spline varies most at its knots. With half a sample over, the truth meets them and their gaps in turn.
  return pitch / Math.min(Math.ceil(wanted - 0.5) + 0.5, MOST_OVERSAMPLING);
}

/** A whole number that picks one endless plane of white noise. */
export const drawKey = (random: Random): number => Math.floor(random.uniform() * 2 ** 53);

/** The light of a target, read at the points of a centred grid. */
export function targetBeam({ size, pitch }: Omit<Grid, "valid">, direction: Pair, sheet: Sheet): Beam {
  return { size, pitch, ...ALIGNED, direction, range: Infinity, readings: [{ sheet }] };
}

function boxAround(points: readonly Pair[]): Box {
  const extreme = (pick: (a: number, b: number) => number): Pair =>
    [0, 1].map((axis) => points.reduce((most, point) => pick(most, point[axis]), points[0][axis]));
  return { low: extreme(Math.min), high: extreme(Math.max) };
}

function footprintOf(beam: Beam, layer: LayerGeometry, pitch: number): Footprint {
  const cone = 1 - layer.range / beam.range;
  const onScreen = (point: Pair): Pair =>
    toPupil(beam, point).map((at, axis) => (cone * at + layer.range * beam.direction[axis]) / pitch);
  const edge = coordinate(beam, 0);
  const corners = [edge, -edge].flatMap((y) => [edge, -edge].map((x) => onScreen([x, y])));
  const step = toPupil({ rotation: beam.rotation, offset: [0, 0] }, [(cone * beam.pitch) / pitch, 0]);
  return { beam, first: corners[0], step, ...boxAround(corners) };
}

const boxOf = (boxes: readonly Box[]): Box => boxAround(boxes.flatMap(({ low, high }) => [low, high]));
const areaOf = ({ low, high }: Box): number => (high[0] - low[0]) * (high[1] - low[1]);

/** Beams share a window, unless they are so far apart that one each is smaller. */
function groupsOf(footprints: Footprint[]): Footprint[][] {
  const apart = footprints.reduce((sum, footprint) => sum + areaOf(footprint), 0);
  return areaOf(boxOf(footprints)) <= apart ? [footprints] : footprints.map((footprint) => [footprint]);
}

/** Adds what a beam sees of a window whose screen has moved back by (x, y) samples. */
function addReadings({ exports }: SimulationKernels, window: Window, footprint: Footprint, x: number, y: number): void {
  const { pointer, stride } = window.sheet;
  const { beam, first, step } = footprint;
  const left = first[0] + (x - window.origin[0]);
  const bottom = first[1] + (y - window.origin[1]);
  for (const { sheet, meanAlong } of beam.readings) {
    const { columns, rows, pointer: out } = sheet;
    const isAlongX = meanAlong === "x";
    if (beam.rotation === 0) {
      exports.addAligned(pointer, stride, left, bottom, step[0], columns, rows, isAlongX, meanAlong === "y", out);
    } else exports.addTurned(pointer, stride, left, bottom, step[0], step[1], columns, rows, isAlongX, out);
  }
}

/**
 * Draws a geometry's layers, true down to `samples` points along a side of the finest subaperture. The function returned
 * fills the beams' readings for a time in seconds. They are right but for a piston.
 */
export function createSky(
  kernels: SimulationKernels,
  geometry: Geometry,
  beams: readonly Beam[],
  random: Random,
  samples = DEFAULT_SAMPLES,
): (time: number) => void {
  const pitch = screenPitch(geometry, samples);
  const octaves = octaveFilters(geometry, pitch);
  const filters = kernels.upload(Float32Array, octaves.flat());
  const views = geometry.layers.flatMap((layer) => {
    const amplitude = Math.sqrt(layer.fraction);
    const screen = kernels.exports.createScreen(drawKey(random), octaves.length, REACH, filters, amplitude);
    const drift = layer.wind.map((speed) => -speed / pitch);
    return groupsOf(beams.map((beam) => footprintOf(beam, layer, pitch))).map((footprints) => ({
      drift,
      footprints,
      window: createWindow(kernels, screen, boxOf(footprints), drift),
    }));
  });
  const sheets = beams.flatMap(({ readings }) => readings.map(({ sheet }) => sheet));

  return (time) => {
    for (const sheet of sheets) sheet.values().fill(0);
    // Layer by layer, since a window stays in the cache from one beam to the next.
    for (const { drift, footprints, window } of views) {
      const x = drift[0] * time;
      const y = drift[1] * time;
      window.follow(x, y);
      for (const footprint of footprints) addReadings(kernels, window, footprint, x, y);
    }
  };
}
