import type { Triplets } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import type { ArrayPlan, Container, Encoder, Sink } from "../encoder.js";
import { allocate } from "../source.js";
import { formatInteger, formatNumber, textWriter } from "../text-writer.js";
import { sortedByColumn, transposed, type TypedTriplets } from "../triplets.js";
import type { Chunk } from "../types.js";
import { MIRRORS, type Symmetry } from "./header.js";

function fieldOf({ dtype, complex }: ArrayPlan): string {
  if (complex) return "complex";
  if (dtype === "bool") return "pattern";
  return dtype === "float64" ? "real" : dtype === "uint64" ? "unsigned-integer" : "integer";
}

function formatValue({ dtype, complex }: ArrayPlan, values: Chunk, k: number): string {
  if (complex) return `${formatNumber(values[2 * k])} ${formatNumber(values[2 * k + 1])}`;
  return dtype === "float64" ? formatNumber(values[k]) : formatInteger(values[k]);
}

/** The symmetry that the entries have exactly. They must be sorted by column. */
function symmetryOf(name: string, matrix: TypedTriplets): Symmetry {
  const { shape, rowIndices, columnIndices, values, complex } = matrix;
  if (shape[0] !== shape[1]) return "general";
  const across = sortedByColumn(name, transposed(matrix));
  if (rowIndices.some((row, k) => row !== across.rowIndices[k] || columnIndices[k] !== across.columnIndices[k]))
    return "general";
  const holds = (symmetry: keyof typeof MIRRORS): boolean =>
    values.every((value, at) => value === MIRRORS[symmetry][complex ? at % 2 : 0] * across.values[at]);
  if (complex && holds("hermitian")) return "hermitian";
  if (holds("symmetric")) return "symmetric";
  const hasDiagonal = rowIndices.some((row, k) => row === columnIndices[k]);
  return !hasDiagonal && holds("skew-symmetric") ? "skew-symmetric" : "general";
}

function writeCoordinates(sink: Sink, plan: ArrayPlan, given: Triplets): void {
  const matrix = sortedByColumn(plan.name, given);
  const { shape, rowIndices, columnIndices, values } = matrix;
  const symmetry = symmetryOf(plan.name, matrix);
  const isPattern = plan.dtype === "bool";
  const isListed = (k: number): boolean =>
    (symmetry === "general" || rowIndices[k] >= columnIndices[k]) && !(isPattern && values[k] === 0);
  const count = rowIndices.reduce((count, _, k) => (isListed(k) ? count + 1 : count), 0);
  const text = textWriter(sink);
  text.add(`%%MatrixMarket matrix coordinate ${fieldOf(plan)} ${symmetry}\n${shape[0]} ${shape[1]} ${count}\n`);
  for (let k = 0; k < rowIndices.length; k++) {
    if (isListed(k))
      text.add(`${rowIndices[k] + 1} ${columnIndices[k] + 1}${isPattern ? "" : ` ${formatValue(plan, values, k)}`}\n`);
  }
  text.flush();
}

/** The file goes down the columns, so the values are held until all have come. */
function arrayEncoder(sink: Sink, plan: ArrayPlan): Encoder {
  const { name, shape, dtype, complex } = plan;
  const Held = dtype === "float64" ? Float64Array : dtype === "uint64" ? BigUint64Array : BigInt64Array;
  const held = allocate<Chunk>(name, Held, sizeOf(shape) * (complex ? 2 : 1));
  const convert = dtype === "float64" ? Number : BigInt;
  let used = 0;
  return {
    write(values) {
      for (let i = 0; i < values.length; i++) held[used++] = convert(values[i]);
    },
    finish() {
      const text = textWriter(sink);
      text.add(`%%MatrixMarket matrix array ${fieldOf(plan)} general\n${shape[0]} ${shape[1]}\n`);
      for (let k = 0; k < sizeOf(shape); k++) {
        text.add(`${formatValue(plan, held, (k % shape[0]) * shape[1] + Math.floor(k / shape[0]))}\n`);
      }
      text.flush();
    },
  };
}

export const mtxContainer = (sink: Sink): Container => ({
  array: (plan) => arrayEncoder(sink, plan),
  sparse: (plan, matrix) => writeCoordinates(sink, plan, matrix),
});
