// What a model is asked for, arranged for solving: shifts in order of size, and wells as columns.
import { type Complex, InputError } from "@ao/core";
import { checkFiniteVector, checkInteger, checkLength, describe } from "@ao/core/internal";
import { invert, pick } from "@ao/sparse/internal";
import type { DiscreteAquifer } from "../aquifer/discretize.js";
import type { SparseVector } from "../aquifer/wells.js";
import type { Responses, Source } from "./api.js";
import { type Column, type Fields, formatShift } from "./pencil.js";
import { listTerms, type Terms } from "./terms.js";

/** Some shifts by index, in order. The importance of each is the most that it weighs beside the heaviest in a row. */
export interface Demand {
  readonly shifts: readonly number[];
  readonly importance: Float64Array;
}

export interface Survey {
  /** By modulus. */
  readonly shifts: readonly Complex[];
  /** The index among those of each shift as it was given. */
  readonly ranks: Int32Array;
  readonly demand: Demand;
  /** The sources, and then the wells that only receive. */
  readonly columns: readonly Column[];
  readonly sourceCount: number;
  readonly terms: Terms;
}

export function columnOf(aquifer: DiscreteAquifer, source: Source): Column {
  if (typeof source === "object" && source !== null) {
    checkFiniteVector("initialHead", source.initialHead, aquifer.space.size);
    return { head: aquifer.restrict(source.initialHead) };
  }
  if (Number.isInteger(source) && aquifer.wells[source]) return { well: aquifer.wells[source] };
  throw new InputError(`A well is ${describe(source)}, expected the index of one of the ${aquifer.wellCount} wells.`);
}

/** The demand of some tables of complex weights, each (rows, shifts). */
export function demandOf(tables: readonly { shifts: Int32Array; weights: Float64Array }[], shiftCount: number): Demand {
  const [squares, isUsed] = [new Float64Array(shiftCount), new Uint8Array(shiftCount)];
  for (const { shifts, weights } of tables) {
    for (let k = 0; k < shifts.length; k++) isUsed[shifts[k]] = 1;
    for (let first = 0; first < weights.length; first += 2 * shifts.length) {
      let largest = Number.MIN_VALUE;
      for (let k = 0; k < 2 * shifts.length; k++) largest = Math.max(largest, Math.abs(weights[first + k]));
      if (!Number.isFinite(largest)) throw new InputError(`A weight is ${largest}, expected a finite number.`);
      for (let k = 0, at = first; k < shifts.length; k++, at += 2) {
        const square = (weights[at] / largest) ** 2 + (weights[at + 1] / largest) ** 2;
        if (square > squares[shifts[k]]) squares[shifts[k]] = square;
      }
    }
  }
  return { shifts: [...isUsed.keys()].filter((shift) => isUsed[shift]), importance: squares.map(Math.sqrt) };
}

function checkShift(shift: Complex, aquifer: DiscreteAquifer): void {
  const { re, im } = shift;
  if (!Number.isFinite(re + im) || (im === 0 && re < 0)) {
    throw new InputError(`A shift is ${formatShift(shift)}, expected a finite number off the negative real axis.`);
  }
  const isClosed =
    aquifer.free.length === aquifer.space.size && !aquifer.properties.some(({ name }) => name === "leakance");
  if (re === 0 && im === 0 && isClosed) {
    throw new InputError("The aquifer has no fixed head and no leakage, expected one of them for steady flow.");
  }
}

export function arrange(aquifer: DiscreteAquifer, { dataCount, shifts, blocks }: Responses): Survey {
  checkInteger("dataCount", dataCount, 0);
  for (const shift of shifts) checkShift(shift, aquifer);
  const moduli = shifts.map(({ re, im }) => Math.hypot(re, im));
  const order = Int32Array.from(shifts.keys()).sort((a, b) => moduli[a] - moduli[b] || a - b);
  const ranks = invert(order);

  const keyOf = (source: Source) => (typeof source === "object" ? source.initialHead : source);
  const distinct = new Map<ReturnType<typeof keyOf>, Source>();
  for (const { source } of blocks) distinct.set(keyOf(source), source);
  const sourceCount = distinct.size;
  for (const { receiver } of blocks) distinct.set(receiver, receiver);
  const columns = Array.from(distinct.values(), (source) => columnOf(aquifer, source));
  const places = new Map(Array.from(distinct.keys(), (key, column) => [key, column]));
  const placed = blocks.map(({ source, receiver, shifts: used, rows, weights }) => {
    checkLength("weights", weights, 2 * rows.length * used.length);
    if (used.some((shift) => !shifts[shift]) || rows.some((row) => row < 0 || row >= dataCount)) {
      throw new InputError(
        `A block has an index out of range, expected ${shifts.length} shifts and ${dataCount} rows.`,
      );
    }
    const [from, to] = [places.get(keyOf(source)) as number, places.get(receiver) as number];
    // Two wells that both pump respond alike to each other, so one direction serves.
    const isTurned = typeof source === "number" && to < from;
    return { source: isTurned ? to : from, receiver: isTurned ? from : to, shifts: pick(ranks, used), rows, weights };
  });
  return {
    shifts: Array.from(order, (index) => shifts[index]),
    ranks,
    demand: demandOf(placed, shifts.length),
    columns,
    sourceCount,
    terms: listTerms(placed, dataCount, shifts.length, columns.length),
  };
}

/** Writes the terms at the shifts of some fields, in which the sources begin at `firstColumn`. */
export function readTerms({ terms, columns }: Survey, fields: Fields, firstColumn: number, out: Float64Array): void {
  fields.shifts.forEach((shift, place) => {
    const matrix = fields.matrix(place);
    for (let term = terms.starts[shift]; term < terms.starts[shift + 1]; term++) {
      const { indices, values } = columns[terms.receivers[term]].well as SparseVector;
      for (let k = 0; k < indices.length; k++) {
        const at = 2 * (indices[k] * fields.columns + firstColumn + terms.sources[term]);
        out[2 * term] += values[k] * matrix[at];
        out[2 * term + 1] += values[k] * matrix[at + 1];
      }
    }
  });
}
