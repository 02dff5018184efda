// The order in which cells are assembled. If neighbours are taken together, what belongs to a vertex misses the cache
// once, and not once for each of its cells.
import type { Mesh } from "../mesh/api.js";
import { occurrences } from "../support.js";

/** A mesh with fewer vertices stays in the cache in any order. */
const FEW_VERTICES = 2 ** 14;
/** The numbers of vertices that differ by more than this are far apart in memory. */
const NEAR = 2 ** 12;
const SAMPLES = 256;
const CELLS_PER_BOX = 128;

/** Whether cells often start far from the one before. */
function isScattered({ cells: { data, shape } }: Mesh): boolean {
  const [count, corners] = shape;
  let jumps = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    const at = corners * Math.floor((sample * (count - 1)) / SAMPLES);
    if (Math.abs(data[at + corners] - data[at]) > NEAR) jumps++;
  }
  return jumps > SAMPLES / 4;
}

/** Each vertex's box, in a grid over the mesh with this many boxes along each axis. */
function boxesOf({ points: { data, shape } }: Mesh, side: number): Int32Array {
  const [count, space] = shape;
  const boxes = new Int32Array(count);
  for (let axis = space - 1; axis >= 0; axis--) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = axis; at < data.length; at += space) {
      if (data[at] < low) low = data[at];
      if (data[at] > high) high = data[at];
    }
    const scale = (side - 0.5) / (high - low);
    for (let i = 0; i < count; i++) boxes[i] = boxes[i] * side + (((data[i * space + axis] - low) * scale) | 0);
  }
  return boxes;
}

/** The cells box by box, unless their own order will do. */
export function cellOrder(mesh: Mesh): Int32Array | undefined {
  const [vertexCount, space] = mesh.points.shape;
  if (vertexCount < FEW_VERTICES || !isScattered(mesh)) return undefined;
  const { data, shape } = mesh.cells;
  const [count, corners] = shape;
  const side = Math.ceil((count / CELLS_PER_BOX) ** (1 / space));
  const ofVertices = boxesOf(mesh, side);
  const ofCells = new Int32Array(count);
  for (let cell = 0; cell < count; cell++) ofCells[cell] = ofVertices[data[cell * corners]];
  return occurrences(ofCells, side ** space)[1];
}
