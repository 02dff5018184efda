// Adds the cells' results up into a number, a vector or a matrix.
import { NumericalError } from "@ao/core";
import type { SparseMatrix } from "@ao/sparse";
import { csrOf, wrap } from "@ao/sparse/internal";
import type { Lowering } from "../forms/lowering.js";
import { ROLES, type Sum } from "../forms/terms.js";
import type { Mesh } from "../mesh/api.js";
import type { Space } from "../spaces/space.js";
import { formatPoint } from "../support.js";
import type { Links, Pair } from "./links.js";
import { type Coupling, couplingsOf, type LocalBlock, type Patch, prepareLocal } from "./local.js";
import { layoutOf } from "./pattern.js";
import { quadrature } from "./quadrature.js";
import type { Step } from "./tape.js";

/** An integral, written out. */
export interface Integrand {
  readonly at: Lowering;
  readonly sum: Sum;
  readonly degree: number;
}

const couple = (integrands: readonly Integrand[]): Coupling[][] =>
  integrands.map(({ at, sum }) => couplingsOf(at, sum));

function prepare(
  integrands: readonly Integrand[],
  scatter: (coupling: Coupling, block: LocalBlock) => Step,
  couplings = couple(integrands),
): () => void {
  const runs = integrands.map(({ at, degree }, k) =>
    prepareLocal(at, quadrature(at.domain.dimension, degree), couplings[k], scatter),
  );
  return () => runs.forEach((run) => run());
}

function firstNonFinite(values: Float64Array): number {
  let at = 0;
  // x − x is 0 unless x is infinite or NaN, and one test of a sum of four is quicker than four tests.
  for (; at + 3 < values.length; at += 4) {
    const sum = values[at] + values[at + 1] + (values[at + 2] + values[at + 3]);
    if (sum - sum !== 0) break;
  }
  for (; at < values.length; at++) if (!Number.isFinite(values[at])) return at;
  return -1;
}

function refuseRow(value: number, row: number, blocks: readonly Space[]): never {
  const { points, offset, copies } = blocks.findLast(({ offset }) => offset <= row) as Space;
  const start = Math.floor((row - offset) / copies) * points.shape[1];
  const place = formatPoint(points.data.subarray(start, start + points.shape[1]));
  throw new NumericalError(`The form is ${value} in row ${row}, near ${place}, expected a finite integrand.`);
}

const sizeOf = (blocks: readonly Space[]): number => blocks.reduce((sum, { size }) => sum + size, 0);

export function scalarAssembler(integrands: readonly Integrand[]): () => number {
  const total = new Float64Array(1);
  const run = prepare(integrands, (_, { start }) => (r, n) => {
    let sum = 0;
    for (let c = 0; c < n; c++) sum += r[start + c];
    total[0] += sum;
  });
  return () => {
    total[0] = 0;
    run();
    if (!Number.isFinite(total[0]))
      throw new NumericalError(`The integral is ${total[0]}, expected a finite integrand.`);
    return total[0];
  };
}

function addToVector(
  vector: Float64Array,
  r: Float64Array,
  n: number,
  { start, cells }: LocalBlock,
  space: Space,
): void {
  const { copies, offset } = space;
  const { cellNodes, width } = space.numbering;
  for (let c = 0, from = start; c < n; c++) {
    for (let i = 0; i < width; i++) {
      const row = offset + cellNodes[cells[c] * width + i] * copies;
      for (let copy = 0; copy < copies; copy++) vector[row + copy] += r[from++];
    }
  }
}

/** Gives a function that fills the same vector each time. */
export function vectorAssembler(integrands: readonly Integrand[], test: readonly Space[]): () => Float64Array {
  const vector = new Float64Array(sizeOf(test));
  const run = prepare(
    integrands,
    (coupling, block) => (r, n) => addToVector(vector, r, n, block, (coupling.test as Patch).space),
  );
  return () => {
    vector.fill(0);
    run();
    const row = firstNonFinite(vector);
    return row < 0 ? vector : refuseRow(vector[row], row, test);
  };
}

function addScalars(
  entries: Float64Array,
  r: Float64Array,
  n: number,
  block: LocalBlock,
  pair: Pair,
  links: Links,
): void {
  const { start, items, cells } = block;
  const { rowStarts, places } = links;
  const { cellNodes, width: height } = pair.test.space.numbering;
  const { width } = pair.trial.space.numbering;
  for (let c = 0, from = start; c < n; c++) {
    let at = Math.imul(items[c], Math.imul(height, width));
    for (let node = Math.imul(cells[c], height), stop = (node + height) | 0; node < stop; node++) {
      const first = rowStarts[cellNodes[node]];
      for (const end = (at + width) | 0; at < end; at++, from = (from + 1) | 0)
        entries[(first + places[at]) | 0] += r[from];
    }
  }
}

/** The same for 3 x 3 cell matrices, the commonest, where loops this short would take as long as their bodies. */
function addTriangles(
  entries: Float64Array,
  r: Float64Array,
  n: number,
  block: LocalBlock,
  pair: Pair,
  links: Links,
): void {
  const { start, items, cells } = block;
  const { rowStarts, places } = links;
  const { cellNodes } = pair.test.space.numbering;
  for (let c = 0, from = start; c < n; c++, from += 9) {
    const at = 9 * items[c];
    const node = 3 * cells[c];
    let first = rowStarts[cellNodes[node]];
    entries[first + places[at]] += r[from];
    entries[first + places[at + 1]] += r[from + 1];
    entries[first + places[at + 2]] += r[from + 2];
    first = rowStarts[cellNodes[node + 1]];
    entries[first + places[at + 3]] += r[from + 3];
    entries[first + places[at + 4]] += r[from + 4];
    entries[first + places[at + 5]] += r[from + 5];
    first = rowStarts[cellNodes[node + 2]];
    entries[first + places[at + 6]] += r[from + 6];
    entries[first + places[at + 7]] += r[from + 7];
    entries[first + places[at + 8]] += r[from + 8];
  }
}

function addBlocks(
  entries: Float64Array,
  r: Float64Array,
  n: number,
  { start, items, cells }: LocalBlock,
  { test: { space: test }, trial: { space: trial } }: Pair,
  { rowStarts: linkStarts, places }: Links,
  targets: Int32Array,
  rowStarts: Int32Array,
): void {
  const { cellNodes, width: height } = test.numbering;
  const { width } = trial.numbering;
  const { copies: rows, offset } = test;
  const { copies: columns } = trial;
  for (let c = 0, from = start; c < n; c++) {
    for (let i = 0, at = items[c] * height * width; i < height; i++) {
      // The rows of one node have the same columns.
      const node = cellNodes[cells[c] * height + i];
      const row = offset + node * rows;
      const first = linkStarts[node];
      const length = rowStarts[row + 1] - rowStarts[row];
      for (let j = 0; j < width; j++) {
        for (let k = 0, to = targets[first + places[at++]]; k < rows; k++, to += length) {
          for (let l = 0; l < columns; l++) entries[to + l] += r[from++];
        }
      }
    }
  }
}

export function matrixAssembler(
  integrands: readonly Integrand[],
  mesh: Mesh,
  test: readonly Space[],
  trial: readonly Space[],
): () => SparseMatrix {
  const couplings = couple(integrands);
  const pairs = couplings.flat() as (Coupling & Pair)[];
  const { pattern, placements } = layoutOf(mesh, [sizeOf(test), sizeOf(trial)], pairs);
  const none = new Float64Array(0);
  let entries = none;
  const scatter = (coupling: Coupling, block: LocalBlock): Step => {
    const k = pairs.findIndex((pair) => pair === coupling);
    const { links, targets } = placements[k];
    if (targets) return (r, n) => addBlocks(entries, r, n, block, pairs[k], links, targets, pattern.rowStarts);
    const add = ROLES.every((role) => pairs[k][role].space.numbering.width === 3) ? addTriangles : addScalars;
    return (r, n) => add(entries, r, n, block, pairs[k], links);
  };
  const run = prepare(integrands, scatter, couplings);
  return () => {
    const values = (entries = new Float64Array(pattern.columnIndices.length));
    run();
    entries = none;
    const at = firstNonFinite(values);
    if (at >= 0)
      refuseRow(
        values[at],
        pattern.rowStarts.findLastIndex((start) => start <= at),
        test,
      );
    return wrap(csrOf(pattern, values));
  };
}
