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

/** Takes a frame, packed or of whole grids, and gives it packed in an array that the next call overwrites. */
export type OpenLoop = (slopes: FloatArray, applied?: FloatArray) => Float64Array;

/** Pseudo-open-loop slopes, s + G c: what the sensors would have measured with the mirrors flat. */
export function openLoop(geometry: Geometry, interaction: Operator, isClosed: boolean): OpenLoop {
  const open = new Float64Array(geometry.slopeCount);
  const places = gridIndices(geometry);
  return (slopes, applied) => {
    checkSlopes(slopes, geometry);
    if (applied !== undefined) checkApplied(applied, interaction.columns);
    if (applied !== undefined && isClosed) interaction.apply(applied, open);
    else open.fill(0);
    if (slopes.length === open.length) for (let i = 0; i < open.length; i++) open[i] += slopes[i];
    else for (let i = 0; i < open.length; i++) open[i] += slopes[places[i]];
    return open;
  };
}
