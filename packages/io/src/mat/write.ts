// A version 5 file. Variables named like s.field or c{2} are gathered into their struct or cell array.
import { InputError } from "@ao/core";
import { describe, sizeOf } from "@ao/core/internal";
import { Zlib } from "fflate";
import { CHUNK_BYTES, type Container, latin1Bytes, lengthOf, type Sink } from "../encoder.js";
import { DEEPEST_NESTING, MOST_VARIABLES, OTHER_CLASS, OTHER_TYPE, TYPE } from "./codes.js";
import { parsePath, type Step } from "./paths.js";
import {
  checkMatSize,
  emptyArray,
  type MatArray,
  matrixElement,
  numericEncoder,
  sparseArray,
  tagged,
  textArray,
  words,
} from "./write-arrays.js";

/** An array, and the steps that lead to it. */
interface Leaf {
  readonly path: string;
  readonly steps: readonly Step[];
  readonly array: MatArray;
}

const HEADER = `${"MATLAB 5.0 MAT-file, written by @ao/io".padEnd(116)}${"\0".repeat(8)}\0\x01IM`;

const clash = (a: string, b: string): InputError =>
  new InputError(`The variables ${describe(a)} and ${describe(b)} cannot both be in one MAT file.`);

function addTo<K>(groups: Map<K, Leaf[]>, key: K, leaf: Leaf): void {
  if (!groups.get(key)?.push(leaf)) groups.set(key, [leaf]);
}

/** The array that holds these leaves, whose first `depth` steps agree. What none of them sets is []. */
function gather(leaves: readonly Leaf[], depth: number): MatArray {
  if (leaves.length === 0) return emptyArray();
  const [first] = leaves;
  if (leaves.length === 1 && first.steps.length === depth) return first.array;
  const formOf = ({ steps }: Leaf): string => `${steps[depth]?.subscripts.length} ${steps[depth]?.field === undefined}`;
  const odd = leaves.slice(1).find((leaf) => leaf.steps.length === depth || formOf(leaf) !== formOf(first));
  if (odd) throw clash(first.path, odd.path);

  const steps = leaves.map((leaf) => leaf.steps[depth]);
  const shape = steps[0].subscripts.map((_, axis) =>
    steps.reduce((most, step) => Math.max(most, step.subscripts[axis] + 1), 0),
  );
  const fields = [...new Set(steps.map(({ field }) => field ?? ""))];
  if (sizeOf(shape) * fields.length > MOST_VARIABLES || depth >= DEEPEST_NESTING) {
    throw new InputError(`${describe(first.path)} is in a struct or cell array too large or too deep to write.`);
  }
  const groups = new Map<string, Leaf[]>();
  steps.forEach(({ subscripts, field = "" }, k) => {
    const index = subscripts.reduceRight((index, subscript, axis) => index * shape[axis] + subscript, 0);
    addTo(groups, `${index} ${field}`, leaves[k]);
  });
  const parts = Array.from({ length: sizeOf(shape) }, (_, index) =>
    fields.flatMap((field) => matrixElement(gather(groups.get(`${index} ${field}`) ?? [], depth + 1))),
  ).flat();
  if (steps[0].field === undefined) return { flags: OTHER_CLASS.cell, shape, body: parts };
  const width = fields.reduce((longest, { length }) => Math.max(longest, length), 0) + 1;
  const names = latin1Bytes(fields.map((field) => field.padEnd(width, "\0")).join(""));
  // MATLAB wants the width in the small form of element, within its tag.
  return {
    flags: OTHER_CLASS.struct,
    shape,
    body: [words(TYPE.int32 + (4 << 16), width), ...tagged(TYPE.int8, names), ...parts],
  };
}

function compressed(pieces: readonly Uint8Array[]): Uint8Array[] {
  const packed: Uint8Array[] = [];
  const zlib = new Zlib((piece) => packed.push(piece));
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += CHUNK_BYTES) zlib.push(piece.subarray(at, at + CHUNK_BYTES));
  }
  zlib.push(new Uint8Array(0), true);
  return [words(OTHER_TYPE.compressed, lengthOf(packed)), ...packed];
}

export function matContainer(sink: Sink, compress: boolean): Container {
  /** The leaves of each struct and cell array, which are written at the end. */
  const nested = new Map<string, Leaf[]>();
  const plain = new Set<string>();
  sink(latin1Bytes(HEADER));

  function emit(name: string, array: MatArray): void {
    const pieces = matrixElement(array, name);
    checkMatSize(name, array.shape, lengthOf(pieces));
    for (const piece of compress ? compressed(pieces) : pieces) if (piece.length > 0) sink(piece);
  }

  function add(path: string, array: MatArray): void {
    const { root, steps } = parsePath(path);
    if (steps.length > 0) return addTo(nested, root, { path, steps, array });
    plain.add(root);
    emit(root, array);
  }

  return {
    array: (plan) => numericEncoder(plan, (array) => add(plan.name, array)),
    sparse: (plan, matrix) => add(plan.name, sparseArray(plan, matrix)),
    text: (name, shape, strings) => add(name, textArray(shape, strings)),
    finish() {
      for (const [root, leaves] of nested) {
        if (plain.has(root)) throw clash(root, leaves[0].path);
        emit(root, gather(leaves, 0));
      }
    },
  };
}
