// The derivative of cᵀ A⁻¹ b, where A = K + σ M, is −ψᵀ (∂A φ − ∂b) for φ = A⁻¹ b and ψ = A⁻¹ c, with no conjugate
// (Bakhos, Saibaba and Kitanidis 2015, (30)). An initial head's load is M h₀, so it too depends on S.
import type { FloatArray } from "@ao/core";
import { invert } from "@ao/sparse/internal";
import type { Patches } from "./patches.js";
import { COMPLEX_BYTES, type Fields, type Pencil } from "./pencil.js";
import { roundUp } from "./structure.js";
import { addRows, type Terms } from "./terms.js";

/** As in assembly/sensitivities.ts. */
const CHUNK = 8;
const TASKS = 32;

/** Gathers the derivatives of some rows from batches of fields. It lives in the memory of the present scope. */
export interface Sensitivities {
  readonly add: (fields: Fields) => void;
  /** Writes them in a (rows, parameters) matrix of zeros. */
  writeTo(matrix: FloatArray): void;
}

/** The kernel's groups, for terms that are numbered from the batch's first. */
function groupsOf({ starts, sources }: Terms, { shifts }: Fields, heads: readonly number[]): number[] {
  const groups: number[] = [];
  const offset = starts[shifts[0]];
  shifts.forEach((shift, place) => {
    for (let first = starts[shift], end = first; first < starts[shift + 1]; first = end) {
      while (end < starts[shift + 1] && sources[end] === sources[first]) end++;
      groups.push(place, sources[first], heads[sources[first]] ?? 0, first - offset, end - offset);
    }
  });
  return groups;
}

function gather(values: Float64Array, places: Int32Array, out: FloatArray): void {
  for (let i = 0; i < places.length; i++) out[i] = values[places[i]];
}

/**
 * `rates` has, for each property, its derivative on each cell with respect to the cell's mean parameter. `heads` has
 * the initial head of each source's column that has one.
 */
export function sensitivities(
  pencil: Pencil,
  patches: Patches,
  terms: Terms,
  rates: readonly (Float64Array | undefined)[],
  heads: readonly (Float64Array | undefined)[],
): Sensitivities {
  const { aquifer, kernels } = pencil;
  const { vertices, cellStarts, cells, unknownStarts, unknowns, places, capacity } = patches;
  const lists = [cellStarts, cells, unknownStarts, unknowns].map((list) => pencil.integers(list));
  const record = pencil.integers([
    vertices.length,
    ...lists,
    aquifer.assembly.width,
    pencil.integers(places),
    capacity,
  ]);
  const headList = heads.map((head) => (head ? pencil.numbers(head) : 0));
  const rowLength = roundUp(vertices.length, CHUNK);
  const corners = aquifer.space.mesh.dimension + 1;

  const parts = aquifer.properties.flatMap(({ block, part, matrices: { entries, stride, measures } }, p) => {
    const rate = rates[p];
    if (!block || !rate) return [];
    const factors = pencil.reserve(8 * rate.length);
    const view = kernels.view(Float64Array, factors, rate.length);
    for (let cell = 0; cell < rate.length; cell++) view[cell] = (-rate[cell] * measures[cell]) / corners;
    // A uniform property's terms are summed over the vertices first, so that many rows cost little.
    const sums = block.count === 1 ? new Float64Array(2 * terms.count) : undefined;
    const out = sums ? 0 : kernels.exports.allocate(8 * terms.rowCount * rowLength);
    return [{ block, sums, out, matrices: [pencil.numbers(entries), stride, factors, Number(part === "M")] }];
  });

  const tables = new Map<Float64Array, number>();
  const blocks = (parts.every(({ sums }) => sums) ? [] : terms.blocks).map(({ rows, weights, terms: own }) => {
    if (!tables.has(weights)) tables.set(weights, pencil.numbers(weights));
    return {
      own,
      record: [rows.length, pencil.integers(rows), tables.get(weights) as number, COMPLEX_BYTES * own.length],
    };
  });
  /** The kernel's blocks, with only the terms in a range. */
  const blocksIn = (first: number, end: number): number[][] =>
    blocks.flatMap(({ own, record: start }) => {
      const pairs: number[] = [];
      own.forEach((term, column) => term >= first && term < end && pairs.push(term - first, column));
      return pairs.length > 0 ? [[...start, pairs.length / 2, pencil.integers(pairs)]] : [];
    });

  function add(fields: Fields): void {
    const [first, end] = [terms.starts[fields.shifts[0]], terms.starts[fields.shifts[fields.shifts.length - 1] + 1]];
    const count = end - first;
    const groups = groupsOf(terms, fields, headList);
    const receivers = pencil.integers([...terms.receivers.subarray(first, end), 0, 0, 0]);
    const batch = [fields.record, groups.length / 5, pencil.integers(groups), count, receivers];
    const weighed = blocksIn(first, end);
    const table = pencil.integers(weighed.flat());
    const bytes = COMPLEX_BYTES * (CHUNK * count + 2 * capacity) + CHUNK * capacity * (8 * capacity + 4);
    const scratch = pencil.scratch(TASKS, () => pencil.reserve(bytes));
    for (const { sums, out, matrices } of parts) {
      const to = sums ? kernels.exports.allocate(COMPLEX_BYTES * TASKS * count) : out;
      const job = [record, ...matrices, ...batch, sums ? 0 : weighed.length, table, to, TASKS, scratch];
      kernels.exports.addSensitivities(pencil.integers(job));
      if (!sums) continue;
      const partial = kernels.view(Float64Array, to, 2 * TASKS * count);
      for (let at = 0; at < partial.length; at++) sums[2 * first + (at % (2 * count))] += partial[at];
    }
  }

  return {
    add: (fields) => pencil.scope(() => add(fields)),
    writeTo(matrix) {
      const [{ parameterCount }, patchOf] = [aquifer, invert(vertices)];
      for (const { block, sums, out } of parts) {
        if (sums) {
          addRows(terms, sums, matrix, block.start, parameterCount);
          continue;
        }
        const rows = kernels.view(Float64Array, out, terms.rowCount * rowLength);
        for (let row = 0; row < terms.rowCount; row++) {
          const [from, to] = [row * rowLength, row * parameterCount + block.start];
          gather(rows.subarray(from), patchOf, matrix.subarray(to));
        }
      }
    },
  };
}
