// Shack-Hartmann sensors on planes. A slope is the difference between opposite sides of a subaperture, over its width.
// With two steps to a side, the trapezoid rule along it gives the stencil of Ono et al. (2018), Eq. 10.
import type { GradientModel, Pair } from "@ao/optics";
import { type Geometry, litAverage, type LitAverage, type SensorGeometry, toPupil } from "@ao/optics/internal";
import { ROUNDING, tapsAt } from "../taps.js";
import { type Beam, type Plane, pointCount, starBeam, toEven } from "./grids.js";
import { DOUBLE, type KernelOperator, type LayeredKernels, newVector } from "./kernels.js";

/** A low-order sensor's light is averaged over this many cells across the pupil, each two steps wide. */
const LOW_ORDER_CELLS = 32;

/** A sensor as square cells, with nodes along their sides. A cell is a subaperture, unless the sensor is low-order. */
export interface SensorLattice extends LitAverage {
  readonly sensor: SensorGeometry;
  /** The weights of the nodes along a side, from end to end. */
  readonly side: readonly number[];
  readonly beam: Beam;
}

function sideWeights(model: GradientModel, steps: number): number[] {
  if (model === "hudgin") return Array.from({ length: toEven(steps) + 1 }, (_, i) => Number(2 * i === toEven(steps)));
  return Array.from({ length: steps + 1 }, (_, i) => {
    const isEnd = i % steps === 0;
    return model === "fried" ? Number(isEnd) / 2 : (isEnd ? 0.5 : 1) / steps;
  });
}

/** Where a node lies in the pupil. */
const nodePosition = (fine: SensorGeometry, steps: number, column: number, row: number): Pair =>
  toPupil(fine, [(column / steps - fine.size / 2) * fine.pitch, (row / steps - fine.size / 2) * fine.pitch]);

/** The nodes themselves if the sensor is not turned; otherwise a plane that holds the cubics' taps at every cell. */
function planeOf(fine: SensorGeometry, steps: number, pitch: number): Plane {
  if (fine.rotation === 0) {
    const rows = fine.size * steps + 1;
    return { origin: nodePosition(fine, steps, 0, 0), pitch: fine.pitch / steps, columns: toEven(rows), rows };
  }
  const [low, high] = [Infinity, -Infinity].map((bound) => [bound, bound]);
  for (const cell of fine.valid) {
    for (let corner = 0; corner < 4; corner++) {
      const at = nodePosition(fine, 1, (cell % fine.size) + (corner & 1), Math.floor(cell / fine.size) + (corner >> 1));
      for (const axis of [0, 1])
        [low[axis], high[axis]] = [Math.min(low[axis], at[axis]), Math.max(high[axis], at[axis])];
    }
  }
  const [columns, rows] = [0, 1].map((axis) => Math.ceil((high[axis] - low[axis]) / pitch) + 4);
  return { origin: low.map((edge) => edge - pitch), pitch, columns: toEven(columns), rows };
}

/** Each sensor's nodes, at most `pitch` apart unless it is low-order, and the beam that they lie in. */
export function sensorLattices(geometry: Geometry, model: GradientModel, pitch: number): SensorLattice[] {
  return geometry.sensors.map((sensor) => {
    const { isLowOrder, valid } = sensor;
    const cells = isLowOrder
      ? litAverage(sensor, { pupil: geometry.pupil, corners: { ...geometry.corners, size: LOW_ORDER_CELLS + 1 } })
      : { fine: sensor, owners: valid.map((_, k) => k), weights: new Float64Array(valid.length).fill(1) };
    const spacing = isLowOrder ? cells.fine.pitch / 2 : pitch;
    const side = sideWeights(isLowOrder ? "area" : model, Math.ceil(cells.fine.pitch / spacing - ROUNDING));
    return { ...cells, sensor, side, beam: starBeam(sensor, planeOf(cells.fine, side.length - 1, spacing)) };
  });
}

/** For each node on a side of a valid cell: its place and its first tap's, in bytes, and its cubics' weights. */
function nodeTaps({ fine, side, beam }: SensorLattice): { places: number[]; weights: number[] } {
  const steps = side.length - 1;
  const width = fine.size * steps + 1;
  const isUsed = new Uint8Array(width * width);
  for (const cell of fine.valid) {
    const corner = steps * (Math.floor(cell / fine.size) * width + (cell % fine.size));
    for (let i = 0; i <= steps; i++) {
      for (const node of [i, i + steps * width, i * width, i * width + steps]) isUsed[corner + node] = 1;
    }
  }
  const [places, weights]: number[][] = [[], []];
  isUsed.forEach((used, node) => {
    if (!used) return;
    const position = nodePosition(fine, steps, node % width, Math.floor(node / width));
    const [x, y] = position.map((at, axis) => tapsAt((at - beam.origin[axis]) / beam.pitch, 4));
    places.push(DOUBLE * node, DOUBLE * (y.first * beam.columns + x.first));
    weights.push(...x.weights, ...y.weights);
  });
  return { places, weights };
}

/** Each `Run` of assembly/layered/fried.ts, on a lattice `width` nodes wide. */
function runsOf({ valid, size }: SensorGeometry, width: number): number[] {
  const runs: number[] = [];
  valid.forEach((cell, k) => {
    if (cell % size > 0 && valid[k - 1] === cell - 1) runs[runs.length - 1] += DOUBLE;
    else runs.push(DOUBLE * (Math.floor(cell / size) * width + (cell % size)), DOUBLE * k, DOUBLE);
  });
  return runs;
}

/** A `Lattice` of assembly/layered/gradients.ts, whose plane starts at the point `start`. */
function latticeRow(kernels: LayeredKernels, lattice: SensorLattice, start: number): number[] {
  const { upload } = kernels;
  const { sensor, fine, owners, weights, side, beam } = lattice;
  const steps = side.length - 1;
  const isTurned = fine.rotation !== 0;
  const width = isTurned ? fine.size * steps + 1 : beam.columns;
  const nodes = isTurned ? nodeTaps(lattice) : { places: [], weights: [] };
  const valueCount = isTurned ? width * width : 0;
  const runs = steps === 1 && fine === sensor ? runsOf(sensor, width) : [];
  const cells = Array.from(runs.length > 0 ? [] : fine.valid).flatMap((cell, j) => [
    DOUBLE * steps * (Math.floor(cell / fine.size) * width + (cell % fine.size)),
    DOUBLE * owners[j],
  ]);
  const perWidth = side.map((weight) => weight / fine.pitch);
  return [
    ...[start, pointCount([beam]), beam.columns, sensor.packedStart, sensor.valid.length].map((n) => DOUBLE * n),
    ...[runs.length / 3, upload(Int32Array, runs)],
    ...[cells.length / 2, upload(Int32Array, cells), upload(Float64Array, runs.length > 0 ? [] : weights)],
    ...[DOUBLE * width, steps, upload(Float64Array, perWidth)],
    ...[nodes.places.length / 2, upload(Int32Array, nodes.places), upload(Float64Array, nodes.weights)],
    ...[newVector(kernels, valueCount), DOUBLE * valueCount],
  ];
}

/** G of Ono et al. (2018), Eq. 2: from the planes of the sensors' beams, one after another, to packed slopes. */
export function gradients(kernels: LayeredKernels, lattices: readonly SensorLattice[]): KernelOperator {
  const { exports, upload } = kernels;
  const beams = lattices.map(({ beam }) => beam);
  const table = lattices.flatMap((lattice, i) => latticeRow(kernels, lattice, pointCount(beams.slice(0, i))));
  const job = exports.createGradients(lattices.length, upload(Int32Array, table));
  return {
    rows: lattices.reduce((count, { sensor }) => count + 2 * sensor.valid.length, 0),
    columns: pointCount(beams),
    apply: (planes, slopes) => exports.takeGradients(job, planes, slopes),
    applyAdjoint: (slopes, planes) => exports.takeGradientsAdjoint(job, slopes, planes),
  };
}
