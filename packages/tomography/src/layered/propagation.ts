import { type TapCount, tapsAt } from "../taps.js";
import { type Beam, type LayerGrid, patchTable, pointCount, positionOn } from "./grids.js";
import { DOUBLE, type KernelOperator, type LayeredKernels } from "./kernels.js";

/** Whether a beam's points meet a layer at the pitch of its grid. */
const isShift = (grid: LayerGrid, beam: Beam): boolean =>
  Math.abs((beam.meet(grid.layer).cone * beam.pitch) / grid.pitch - 1) < 1e-13;

/** A `Crossing` of assembly/layered/propagation.ts. */
function crossing({ upload }: LayeredKernels, grid: LayerGrid, beam: Beam, taps: TapCount): number[] {
  const shifts = isShift(grid, beam);
  const tables = [beam.columns, beam.rows].flatMap((length, axis) => {
    const start = tapsAt(positionOn(grid, beam, axis, 0), taps);
    const points = Array.from({ length }, (_, i) =>
      shifts ? { first: start.first + i, weights: start.weights } : tapsAt(positionOn(grid, beam, axis, i), taps),
    );
    const [firsts, weights] = [points.map(({ first }) => first), points.flatMap(({ weights }) => weights)];
    return [upload(Int32Array, firsts), upload(Float64Array, weights)];
  });
  return [...tables, Number(shifts)];
}

/** P of Ono et al. (2018), Eq. 1: from the layers' grids, one after another, to the beams' planes. */
export function propagation(
  kernels: LayeredKernels,
  grids: readonly LayerGrid[],
  beams: readonly Beam[],
  taps: TapCount,
): KernelOperator {
  const { exports, upload } = kernels;
  const crossings = beams.flatMap((beam) => grids.flatMap((grid) => crossing(kernels, grid, beam, taps)));
  const job = exports.createPropagation(
    grids.length,
    beams.length,
    taps,
    upload(Int32Array, [...patchTable(grids), ...patchTable(beams)]),
    upload(Int32Array, crossings),
    DOUBLE * Math.max(...[...grids, ...beams].map(({ columns }) => columns)),
  );
  return {
    rows: pointCount(beams),
    columns: pointCount(grids),
    apply: (layers, planes) => exports.propagate(job, layers, planes),
    applyAdjoint: (planes, layers) => exports.propagateAdjoint(job, planes, layers),
  };
}
