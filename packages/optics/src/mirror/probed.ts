// Sparse matrices of a mirror's response, for whatever does not separate into x and y.
import { type SparseMatrix, sparseMatrix } from "@ao/sparse";
import { withRoom } from "@ao/sparse/internal";
import type { Pair } from "../system.js";
import type { MirrorGeometry } from "./geometry.js";
import { probeOf } from "./influence.js";

/** Adds the mirror's path at a point along its own axes, times a weight, to the row in hand. */
export type AddPoint = (point: Pair, weight: number) => void;

/** The matrix from a frame of commands to weighted sums of a mirror's path, which `describe` lists for each row. */
export function probedMatrix(
  mirror: MirrorGeometry,
  shape: [rows: number, commandCount: number],
  describe: (row: number, add: AddPoint) => void,
): SparseMatrix {
  const probe = probeOf(mirror);
  const rowStarts = new Int32Array(shape[0] + 1);
  let columnIndices: Int32Array = new Int32Array(0);
  let values = new Float64Array(0);
  const places = new Int32Array(mirror.valid.length).fill(-1);
  let count = 0;
  for (let row = 0; row < shape[0]; row++) {
    columnIndices = withRoom(columnIndices, count + places.length);
    if (values.length < columnIndices.length) {
      const kept = values;
      values = new Float64Array(columnIndices.length);
      values.set(kept);
    }
    describe(row, ([x, y], weight) =>
      probe(x, y, (k, value) => {
        if (value === 0) return;
        if (places[k] < rowStarts[row]) columnIndices[(places[k] = count++)] = mirror.start + k;
        values[places[k]] += weight * value;
      }),
    );
    rowStarts[row + 1] = count;
  }
  return sparseMatrix({
    shape,
    rowStarts,
    columnIndices: columnIndices.subarray(0, count),
    values: values.subarray(0, count),
  });
}
