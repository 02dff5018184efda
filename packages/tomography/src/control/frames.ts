// Frames of slopes on their way to the estimator: the mirrors' part put back, and the sensors sorted into their loops.
import { type FloatArray, InputError, type Operator, type OperatorWithAdjoint } from "@ao/core";
import { checked, checkFloatArray, checkLength } from "@ao/core/internal";
import { type Geometry, gridIndices, type SensorGeometry } from "@ao/optics/internal";
import { checkSlopes } from "../reconstructor.js";

/** From a packed frame to the packed slopes of some of its sensors. */
export function selection({ slopeCount }: Geometry, sensors: readonly SensorGeometry[]): OperatorWithAdjoint {
  const places = Int32Array.from(
    sensors.flatMap(({ packedStart, valid }) => Array.from({ length: 2 * valid.length }, (_, k) => packedStart + k)),
  );
  return checked({
    rows: places.length,
    columns: slopeCount,
    apply(x, out) {
      for (let i = 0; i < places.length; i++) out[i] = x[places[i]];
    },
    applyAdjoint(y, out) {
      out.fill(0);
      for (let i = 0; i < places.length; i++) out[places[i]] = y[i];
    },
  });
}

function checkApplied(applied: FloatArray, count: number): void {
  checkFloatArray("applied", applied);
  checkLength("applied", applied, count);
  for (let i = 0; i < count; i++) {
    if (!Number.isFinite(applied[i])) throw new InputError(`Applied command ${i} is ${applied[i]}, expected metres.`);
  }
}

/** Takes a frame, packed or of whole grids, and gives it packed. */
export type OpenLoop = (slopes: FloatArray, applied?: FloatArray) => Float64Array;

/**
 * Pseudo-open-loop slopes, s + G c: what the sensors would have measured with the mirrors flat. Each call overwrites
 * `open`, and returns it.
 */
export function openLoop(
  geometry: Geometry,
  interaction: Operator,
  isClosed: boolean,
  open = new Float64Array(geometry.slopeCount),
): OpenLoop {
  const places = gridIndices(geometry);
  return (slopes, applied) => {
    checkSlopes(slopes, geometry);
    if (applied !== undefined) checkApplied(applied, interaction.columns);
    const isPacked = slopes.length === open.length;
    if (applied !== undefined && isClosed) {
      interaction.apply(applied, open);
      if (isPacked) for (let i = 0; i < open.length; i++) open[i] += slopes[i];
      else for (let i = 0; i < open.length; i++) open[i] += slopes[places[i]];
    } else if (isPacked) open.set(slopes);
    else for (let i = 0; i < open.length; i++) open[i] = slopes[places[i]];
    return open;
  };
}

/** Makes a function that gives these sensors' part of a packed frame: with no copy, if they follow each other. */
export function partOf(
  frame: Float64Array,
  geometry: Geometry,
  sensors: readonly SensorGeometry[],
): () => Float64Array {
  const select = selection(geometry, sensors);
  const [first, last] = [sensors[0], sensors[sensors.length - 1]];
  const span = frame.subarray(first.packedStart, last.packedStart + 2 * last.valid.length);
  if (span.length === select.rows) return () => span;
  const part = new Float64Array(select.rows);
  return () => {
    select.apply(frame, part);
    return part;
  };
}
