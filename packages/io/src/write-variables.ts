import { InputError, type NdArray, type NumericArray, type Triplets } from "@ao/core";
import { checkLength, checkOptions, checkRealOrComplexArray, describe, formatShape, sizeOf } from "@ao/core/internal";
import { listNames } from "./choose.js";
import { chunksOf, toDenseContent, toExactFloat, UNNAMED_VARIABLE } from "./content.js";
import { dtypeOfArray } from "./elements.js";
import { type ArrayPlan, checkValues, collect, type Container, type Sink, type Values } from "./encoder.js";
import { createContainer, planFor, type Target, targetOf } from "./targets.js";
import { checkIndices, checkSparseShape, sortedByRow } from "./triplets.js";
import type { FileOptions, SparseVariable, Value, Variable, Variables } from "./types.js";

interface ArraySource extends ArrayPlan {
  readonly kind: "array";
  chunks(): Iterable<Values>;
}

type Source = ArraySource | Exclude<Variable, { kind: "array" }>;

/** Writes one variable. It pauses after each chunk, and gives the chunk's length. */
type Job = (container: Container) => Iterable<number>;

function sparseSource(name: string, label: string, matrix: Triplets): SparseVariable {
  const { shape, rowIndices, columnIndices, values } = matrix;
  const complex = Boolean(matrix.complex);
  if (!Array.isArray(shape) || rowIndices?.length === undefined) {
    throw new InputError(`${label} is ${describe(matrix)}, expected { shape, rowIndices, columnIndices, values }.`);
  }
  checkSparseShape(label, shape);
  checkLength(`${label}'s columnIndices`, columnIndices, rowIndices.length);
  checkLength(`${label}'s values`, values, rowIndices.length * (complex ? 2 : 1));
  checkIndices(`${label}'s row`, rowIndices, matrix.shape[0]);
  checkIndices(`${label}'s column`, columnIndices, matrix.shape[1]);
  for (let k = 0; k < values.length; k++) {
    if (typeof values[k] !== "number")
      throw new InputError(`${label}'s value ${k} is ${describe(values[k])}, expected a number.`);
  }
  return { kind: "sparse", name, shape, dtype: dtypeOfArray(values) ?? "float64", complex, readAll: () => matrix };
}

function sourceOf(name: string, label: string, value: Value): Source {
  if (typeof value === "string") return { kind: "text", name, shape: [], readAll: () => [value] };
  if (typeof value !== "object" || value === null) {
    throw new InputError(`${label} is ${describe(value)}, expected an array, triplets, a string or a file's variable.`);
  }
  if ("kind" in value) return { ...value, name };
  if ("rowIndices" in value) return sparseSource(name, label, value);
  checkRealOrComplexArray(label, value as NdArray<NumericArray>);
  const { data, shape, complex } = value;
  return {
    kind: "array",
    name,
    shape,
    dtype: dtypeOfArray(data) ?? "float64",
    complex: Boolean(complex),
    chunks: () => [data],
  };
}

function arrayJob(target: Target, label: string, array: ArraySource): Job {
  const plan = planFor(target, label, array);
  const isFloat = plan.dtype.startsWith("float");
  return function* (container) {
    const chunks = array.chunks();
    const encoder = container.array(plan);
    let left = sizeOf(plan.shape) * (plan.complex ? 2 : 1);
    for (const chunk of chunks) {
      left -= chunk.length;
      if (left < 0) break;
      checkValues(label, chunk, plan.dtype);
      if (isFloat && typeof chunk[0] === "bigint") for (const value of chunk) toExactFloat(value, label);
      encoder.write(chunk);
      yield chunk.length;
    }
    if (left !== 0) throw new InputError(`${label} has chunks that do not fill its shape ${formatShape(array.shape)}.`);
    encoder.finish();
  };
}

function sparseJob(target: Target, label: string, matrix: SparseVariable): Job {
  if (!target.kinds.includes("sparse")) {
    const dense = toDenseContent(matrix, label);
    return arrayJob(target, label, { ...dense, chunks: () => chunksOf(dense) });
  }
  const plan = planFor(target, label, matrix, true);
  return (container) => {
    const sorted = sortedByRow(label, matrix.readAll());
    checkValues(label, sorted.values, plan.dtype);
    container.sparse?.(plan, sorted);
    return [];
  };
}

/** Checks that the target can hold a variable, without reading it. */
function jobFor(target: Target, label: string, source: Source): Job {
  if (source.kind === "array") return arrayJob(target, label, source);
  if (source.kind === "sparse") return sparseJob(target, label, source);
  if (!target.kinds.includes(source.kind)) {
    const reason = source.kind === "other" ? "cannot be read" : `${target.label} cannot hold`;
    throw new InputError(`${label} is ${source.kind === "text" ? "text" : source.description}, which ${reason}.`);
  }
  return (container) => {
    if (source.kind === "text") container.text?.(source.name, source.shape, source.readAll());
    else container.empty?.(source.name, source.header);
    return [];
  };
}

/** `writeVariables` in steps, for a caller with something to do between them. Each gives how many numbers it wrote. */
export function* writingSteps(sink: Sink, variables: Variables, options: FileOptions): Iterable<number> {
  checkOptions(options, ["format", "compress"]);
  const target = targetOf(options);
  if (typeof variables !== "object" || variables === null || Array.isArray(variables)) {
    throw new InputError(`variables is ${describe(variables)}, expected an object or a Map of names and values.`);
  }
  const entries: [string, Value][] = Symbol.iterator in variables ? [...variables] : Object.entries(variables);
  if (!target.nameFor && entries.length !== 1) {
    const names = entries.length > 0 ? `: ${listNames(entries.map(([name]) => ({ name })))}` : "";
    throw new InputError(`${target.label} holds one variable, but there are ${entries.length}${names}.`);
  }
  const jobs = entries.map(([name, value]) => {
    if (typeof name !== "string") throw new InputError(`A variable's name is ${describe(name)}, expected a string.`);
    const nearest = target.nameFor?.(name) ?? name;
    if (nearest !== name) {
      throw new InputError(
        `${describe(name)} cannot name a variable in ${target.label}, expected a name like ${describe(nearest)}.`,
      );
    }
    const label = `Variable ${describe(name)}`;
    return jobFor(target, label, sourceOf(name, label, value));
  });
  const container = createContainer(target, sink, options.compress, jobs.length === 1);
  for (const job of jobs) yield* job(container);
  container.finish?.();
}

/** Writes named variables as a stream. `sink` gets the file's bytes in order, in chunks that are its to keep. */
export function writeVariables(sink: (bytes: Uint8Array) => void, variables: Variables, options: FileOptions): void {
  const steps = writingSteps(sink, variables, options)[Symbol.iterator]();
  while (!steps.next().done);
}

/** The bytes of a file that holds these variables. Each keeps its type, or takes a wider one that the format has. */
export function encodeVariables(variables: Variables, options: FileOptions): Uint8Array {
  return collect((sink) => writeVariables(sink, variables, options));
}

/** The bytes of a file that holds this sparse matrix. In npy, FITS and CSV it is filled in with zeros. */
export function encodeSparse(matrix: Triplets, options: FileOptions): Uint8Array {
  if (typeof matrix !== "object" || matrix === null)
    throw new InputError(`matrix is ${describe(matrix)}, expected triplets.`);
  return encodeVariables({ [UNNAMED_VARIABLE]: sparseSource(UNNAMED_VARIABLE, "matrix", matrix) }, options);
}
