// Telemetry as both methods take it: packed, with NaN for all that is missing, and without static offsets.
import { type FloatArray, InputError, type NdArray } from "@ao/core";
import { checkArray, checkFloatArray, checkInteger, describe, formatShape, sizeOf } from "@ao/core/internal";
import { type Geometry, gridIndices, type SensorGeometry } from "@ao/optics/internal";
import { selection } from "../control/frames.js";
import { checkSlopes } from "../reconstructor.js";
import { LARGEST_SLOPE, slopeTooLarge } from "../slopes.js";
import type { SlopeRun, Telemetry } from "./api.js";

/** With fewer, a run's mean holds much of its noise, and nearly all of its turbulence. */
export const FEWEST_FRAMES = 16;
const FRAMES_FOR_MEANS = 1000;

function runOf(given: SlopeRun | NdArray<FloatArray>, name: string, geometry: Geometry): SlopeRun {
  if (typeof given !== "object" || given === null || !("read" in given || "shape" in given)) {
    throw new InputError(`${name} is ${describe(given)}, expected { data, shape } or { frames, read }.`);
  }
  if ("read" in given) {
    checkInteger(`${name}.frames`, given.frames, 0);
    return given;
  }
  checkArray(name, given);
  checkFloatArray(`${name}.data`, given.data);
  const length = sizeOf(given.shape.slice(1));
  if (length !== geometry.slopeCount && length !== geometry.gridSlopeCount) {
    const expected = `frames of ${geometry.slopeCount} packed slopes, or of ${geometry.gridSlopeCount} on whole grids`;
    throw new InputError(`${name} has shape ${formatShape(given.shape)}, expected ${expected}.`);
  }
  return { frames: given.shape[0], read: (frame) => given.data.subarray(frame * length, (frame + 1) * length) };
}

/** Checks telemetry of any form, and gives its runs. */
export function runsOf(telemetry: Telemetry, geometry: Geometry): SlopeRun[] {
  const all = [telemetry].flat();
  if (all.length === 0) throw new InputError("The telemetry is an empty list, expected at least one run.");
  return all.map((given, i) => {
    const name = all.length > 1 ? `Run ${i + 1} of ${all.length}` : "The telemetry";
    const run = runOf(given, name, geometry);
    if (run.frames >= FEWEST_FRAMES) return run;
    const found = `${run.frames} frame${run.frames === 1 ? "" : "s"}`;
    throw new InputError(`${name} has ${found}, expected at least ${FEWEST_FRAMES}; a good profile takes seconds.`);
  });
}

/** At most `most` indices below `length`, evenly spread. */
export function spreadIndices(length: number, most: number): number[] {
  const count = Math.min(length, Math.ceil(most));
  return Array.from({ length: count }, (_, i) => Math.floor((i * length) / count));
}

/** Only these sensors' slopes. Cameras give exact zeros for a dark subaperture or a lost frame, so those are missing. */
export function packedRun(run: SlopeRun, geometry: Geometry, sensors: readonly SensorGeometry[]): SlopeRun {
  const select = selection(geometry, sensors);
  const packedPlaces = new Float64Array(select.rows);
  select.apply(
    Float64Array.from({ length: geometry.slopeCount }, (_, i) => i),
    packedPlaces,
  );
  const inGrids = gridIndices(geometry);
  const [ofPacked, ofGrids] = [Int32Array.from(packedPlaces), Int32Array.from(packedPlaces, (i) => inGrids[i])];
  const slopes = new Float64Array(select.rows);
  function read(frame: number): Float64Array {
    const given = run.read(frame);
    checkSlopes(given, geometry);
    const places = given.length === geometry.slopeCount ? ofPacked : ofGrids;
    let start = 0;
    for (const { valid } of sensors) {
      for (let i = start, j = start + valid.length; i < start + valid.length; i++, j++) {
        const x = given[places[i]];
        const y = given[places[j]];
        const size = Math.max(Math.abs(x), Math.abs(y));
        const isPresent = size > 0 && size < Infinity;
        if (isPresent && size > LARGEST_SLOPE) throw slopeTooLarge(geometry, given);
        slopes[i] = isPresent ? x : NaN;
        slopes[j] = isPresent ? y : NaN;
      }
      start += 2 * valid.length;
    }
    return slopes;
  }
  return { frames: run.frames, read };
}

/** A run of packed frames, less each slope's mean. One that never changes is stuck, and so missing. */
export function centredRun(run: SlopeRun, slopeCount: number, onProgress: (share: number) => void): SlopeRun {
  const [means, counts, centred] = [0, 1, 2].map(() => new Float64Array(slopeCount));
  const [lowest, highest] = [Infinity, -Infinity].map((start) => new Float64Array(slopeCount).fill(start));
  for (const frame of spreadIndices(run.frames, FRAMES_FOR_MEANS)) {
    onProgress(frame / run.frames);
    const slopes = run.read(frame);
    for (let i = 0; i < slopeCount; i++) {
      if (Number.isNaN(slopes[i])) continue;
      means[i] += slopes[i];
      counts[i]++;
      lowest[i] = Math.min(lowest[i], slopes[i]);
      highest[i] = Math.max(highest[i], slopes[i]);
    }
  }
  for (let i = 0; i < slopeCount; i++) means[i] = highest[i] > lowest[i] ? means[i] / counts[i] : NaN;
  function read(frame: number): Float64Array {
    const slopes = run.read(frame);
    for (let i = 0; i < slopeCount; i++) centred[i] = slopes[i] - means[i];
    return centred;
  }
  return { frames: run.frames, read };
}
