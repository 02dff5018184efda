// From the planes of sensors' beams to packed slopes, and back (Ono et al. 2018, Eqs. 10 and 11).
// A slope is a difference between nodes on opposite sides of a cell. The nodes form a lattice along the sensor's
// own axes, which either is its plane or is interpolated from it by cubics.
import { VECTOR } from "../../../fft/assembly/lanes";
import { create, parallelFor } from "../../../simd/assembly";
import { differentiateRun, Run, spreadRun } from "./fried";
import { addAt, DOUBLE, plus, sumOfLanes, times } from "./pairs";

/** A node's four weights along x, and four along y. */
const NODE_WEIGHTS: usize = 8 * DOUBLE;

/** Places are in bytes. */
@unmanaged
class Lattice {
  planeStart: usize;
  planeBytes: usize;
  planeRowBytes: usize;
  slopeStart: usize;
  /** From an x slope to its y slope. */
  axisBytes: usize;
  /** Subapertures of one step a side go in runs, and all others as cells. */
  runCount: usize;
  runs: usize;
  /** A subaperture is one square cell, or the weighted mean of several. */
  cellCount: usize;
  /** For each cell, the places of its first node and of its subaperture's x slope. */
  cells: usize;
  shares: usize;
  rowBytes: usize;
  /** Steps between nodes along a cell's side, and the weights of the nodes. */
  steps: usize;
  sideWeights: usize;
  /** The nodes to interpolate: none if the plane is the lattice. */
  nodeCount: usize;
  /** For each, its own place and that of its first tap. */
  nodePlaces: usize;
  nodeWeights: usize;
  values: usize;
  valueBytes: usize;
}

@unmanaged
export class Gradients {
  count: i32;
  lattices: usize;
  planes: usize;
  slopes: usize;

  lattice(index: i32): Lattice {
    return changetype<Lattice>(this.lattices + <usize>index * offsetof<Lattice>());
  }
}

/** `lattices` is a table of 32-bit integers, with the fields of that class. */
export function createGradients(count: i32, lattices: usize): Gradients {
  const job = create<Gradients>();
  job.count = count;
  job.lattices = lattices;
  return job;
}

function interpolateNodes(lattice: Lattice, plane: usize): void {
  const step = lattice.planeRowBytes;
  const values = lattice.values;
  let weights = lattice.nodeWeights;
  for (let at = lattice.nodePlaces, end = at + 8 * lattice.nodeCount; at < end; at += 8, weights += NODE_WEIGHTS) {
    let from = plane + load<u32>(at, 4);
    let low = f64x2.splat(0);
    let high = low;
    for (let tap = weights + 4 * DOUBLE; tap < weights + NODE_WEIGHTS; tap += DOUBLE, from += step) {
      const weight = v128.load64_splat(tap);
      low = plus(low, times(weight, v128.load(from)));
      high = plus(high, times(weight, v128.load(from, VECTOR)));
    }
    const sum = plus(times(low, v128.load(weights)), times(high, v128.load(weights, VECTOR)));
    store<f64>(values + load<u32>(at), sumOfLanes(sum));
  }
}

function spreadNodes(lattice: Lattice, plane: usize): void {
  const step = lattice.planeRowBytes;
  const values = lattice.values;
  let weights = lattice.nodeWeights;
  for (let at = lattice.nodePlaces, end = at + 8 * lattice.nodeCount; at < end; at += 8, weights += NODE_WEIGHTS) {
    let to = plane + load<u32>(at, 4);
    const value = v128.load64_splat(values + load<u32>(at));
    const low = times(value, v128.load(weights));
    const high = times(value, v128.load(weights, VECTOR));
    for (let tap = weights + 4 * DOUBLE; tap < weights + NODE_WEIGHTS; tap += DOUBLE, to += step) {
      const weight = v128.load64_splat(tap);
      v128.store(to, plus(v128.load(to), times(weight, low)));
      v128.store(to, plus(v128.load(to, VECTOR), times(weight, high)), VECTOR);
    }
  }
}

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- AssemblyScript wants a task's full signature.
function differentiate(job: Gradients, index: i32, thread: i32): void {
  const lattice = job.lattice(index);
  const plane = job.planes + lattice.planeStart;
  const values = lattice.nodeCount > 0 ? lattice.values : plane;
  interpolateNodes(lattice, plane);
  const slopes = job.slopes + lattice.slopeStart;
  const row = lattice.rowBytes;
  const across = lattice.steps * DOUBLE;
  const down = lattice.steps * row;
  const weights = lattice.sideWeights;
  for (let at = lattice.runs, end = at + lattice.runCount * offsetof<Run>(); at < end; at += offsetof<Run>()) {
    const run = changetype<Run>(at);
    differentiateRun(values + run.corner, row, slopes + run.slope, lattice.axisBytes, run.bytes, load<f64>(weights));
  }
  if (lattice.runCount === 0) memory.fill(slopes, 0, 2 * lattice.axisBytes);
  for (let cell: usize = 0, end = lattice.cellCount * 8; cell < end; cell += 8) {
    const corner = values + load<u32>(lattice.cells + cell);
    let x: f64 = 0;
    let y: f64 = 0;
    for (let at: usize = 0, left = corner; at <= across; at += DOUBLE, left += row) {
      const weight = load<f64>(weights + at);
      x += weight * (load<f64>(left + across) - load<f64>(left));
      y += weight * (load<f64>(corner + at + down) - load<f64>(corner + at));
    }
    const to = slopes + load<u32>(lattice.cells + cell, 4);
    const share = load<f64>(lattice.shares + cell);
    addAt(to, share * x);
    addAt(to + lattice.axisBytes, share * y);
  }
}

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- AssemblyScript wants a task's full signature.
function spreadSlopes(job: Gradients, index: i32, thread: i32): void {
  const lattice = job.lattice(index);
  const plane = job.planes + lattice.planeStart;
  const values = lattice.nodeCount > 0 ? lattice.values : plane;
  memory.fill(plane, 0, lattice.planeBytes);
  memory.fill(lattice.values, 0, lattice.valueBytes);
  const slopes = job.slopes + lattice.slopeStart;
  const row = lattice.rowBytes;
  const across = lattice.steps * DOUBLE;
  const down = lattice.steps * row;
  const weights = lattice.sideWeights;
  for (let cell: usize = 0, end = lattice.cellCount * 8; cell < end; cell += 8) {
    const corner = values + load<u32>(lattice.cells + cell);
    const from = slopes + load<u32>(lattice.cells + cell, 4);
    const share = load<f64>(lattice.shares + cell);
    const x = share * load<f64>(from);
    const y = share * load<f64>(from + lattice.axisBytes);
    for (let at: usize = 0, left = corner; at <= across; at += DOUBLE, left += row) {
      const weight = load<f64>(weights + at);
      addAt(left + across, weight * x);
      addAt(left, -weight * x);
      addAt(corner + at + down, weight * y);
      addAt(corner + at, -weight * y);
    }
  }
  for (let at = lattice.runs, end = at + lattice.runCount * offsetof<Run>(); at < end; at += offsetof<Run>()) {
    const run = changetype<Run>(at);
    spreadRun(values + run.corner, row, slopes + run.slope, lattice.axisBytes, run.bytes, load<f64>(weights));
  }
  spreadNodes(lattice, plane);
}

export function takeGradients(job: Gradients, planes: usize, slopes: usize): void {
  job.planes = planes;
  job.slopes = slopes;
  parallelFor<Gradients>(differentiate, job, job.count);
}

export function takeGradientsAdjoint(job: Gradients, slopes: usize, planes: usize): void {
  job.planes = planes;
  job.slopes = slopes;
  parallelFor<Gradients>(spreadSlopes, job, job.count);
}
