// What each format can hold, and the form that a variable takes in it.
import { InputError } from "@ao/core";
import { checkChoice, describe, formatShape, sizeOf } from "@ao/core/internal";
import { Gzip } from "fflate";
import { csvContainer } from "./csv/write.js";
import { widthOf } from "./elements.js";
import type { ArrayPlan, Container, Sink } from "./encoder.js";
import { fitsContainer } from "./fits/write.js";
import { FORMATS } from "./format.js";
import { matName, plainMatName } from "./mat/paths.js";
import { matContainer } from "./mat/write.js";
import { mtxContainer } from "./mtx/write.js";
import { npyContainer } from "./npy/write.js";
import { npzContainer, npzName } from "./npz/write.js";
import type { ArrayFormat, Dtype, FileOptions, Variable } from "./types.js";

export interface Target {
  readonly label: string;
  /** The kinds of variable that it has a form for. A sparse matrix can also be filled in. */
  readonly kinds: readonly Variable["kind"][];
  readonly holdsComplex: boolean;
  /** Whether it compresses its own parts. Any other is compressed whole, with gzip. */
  readonly compresses?: boolean;
  /** For a format of several variables: the name itself if it can be stored, and else the nearest that can. */
  readonly nameFor?: (name: string) => string;
  /** Where a name like a.b makes a struct: the nearest name that does not. */
  readonly plainNameFor?: (name: string) => string;
  /** The type itself if the format has it, and else one that holds all its values. */
  dtypeFor(dtype: Dtype, complex: boolean, isSparse: boolean): Dtype;
  shapeFor?(shape: readonly number[]): readonly number[];
  create(sink: Sink, compress: boolean, isAlone: boolean): Container;
}

const withoutHalf = (dtype: Dtype): Dtype => (dtype === "float16" ? "float32" : dtype);

/** NumPy has complex numbers of float32 and float64 only. */
const numpyDtype = (dtype: Dtype, complex: boolean): Dtype =>
  !complex || dtype === "float32" ? dtype : widthOf(dtype) <= 2 ? "float32" : "float64";

export const TARGETS: Record<ArrayFormat, Target> = {
  npy: { label: "npy", kinds: ["array", "text"], holdsComplex: true, dtypeFor: numpyDtype, create: npyContainer },
  npz: {
    label: "npz",
    kinds: ["array", "sparse", "text"],
    holdsComplex: true,
    compresses: true,
    nameFor: npzName,
    dtypeFor: numpyDtype,
    create: npzContainer,
  },
  mat: {
    label: "MAT",
    kinds: ["array", "sparse", "text"],
    holdsComplex: true,
    compresses: true,
    nameFor: matName,
    plainNameFor: plainMatName,
    dtypeFor: (dtype, _, isSparse) => (isSparse && dtype !== "bool" ? "float64" : withoutHalf(dtype)),
    shapeFor: (shape) => (shape.length < 2 ? [1, sizeOf(shape)] : shape),
    create: matContainer,
  },
  mtx: {
    label: "Matrix Market",
    kinds: ["array", "sparse"],
    holdsComplex: true,
    dtypeFor(dtype, complex, isSparse) {
      if (complex || dtype.startsWith("float")) return "float64";
      return dtype === "uint64" || (dtype === "bool" && isSparse) ? dtype : "int64";
    },
    shapeFor(shape) {
      if (shape.length <= 2) return shape.length < 2 ? [sizeOf(shape), 1] : shape;
      throw new InputError(`shape is ${formatShape(shape)}, but Matrix Market holds at most two axes.`);
    },
    create: mtxContainer,
  },
  fits: {
    label: "FITS",
    kinds: ["array", "empty"],
    holdsComplex: false,
    nameFor: (name) => name,
    dtypeFor: (dtype) => (dtype === "bool" ? "uint8" : withoutHalf(dtype)),
    shapeFor: (shape) => (shape.length === 0 ? [1] : shape),
    create: fitsContainer,
  },
  csv: {
    label: "CSV",
    kinds: ["array"],
    holdsComplex: false,
    dtypeFor: (dtype) => dtype,
    shapeFor: (shape) => [shape[0] ?? 1, sizeOf(shape.slice(1))],
    create: csvContainer,
  },
};

export function targetOf(options: FileOptions): Target {
  checkChoice("format", options?.format, FORMATS);
  if (options.compress !== undefined && typeof options.compress !== "boolean") {
    throw new InputError(`compress is ${describe(options.compress)}, expected true or false.`);
  }
  return TARGETS[options.format];
}

/** NumPy's limit. */
const MOST_AXES = 64;

/** An array as the target will store it. `label` is what errors call it. */
export function planFor(target: Target, label: string, array: ArrayPlan, isSparse = false): ArrayPlan {
  const { name, shape, dtype, complex, header } = array;
  const isList: boolean = Array.isArray(shape);
  if (!isList || shape.length > MOST_AXES || !shape.every((length) => Number.isSafeInteger(length) && length >= 0)) {
    const found = isList ? formatShape(shape) : describe(shape);
    throw new InputError(`shape is ${found}, expected up to ${MOST_AXES} whole numbers of at least 0.`);
  }
  if (complex && !target.holdsComplex) {
    throw new InputError(`${label} is complex, which ${target.label} cannot hold; use npy, npz, mat or mtx.`);
  }
  return {
    name,
    shape: target.shapeFor?.(shape) ?? shape,
    dtype: target.dtypeFor(dtype, complex, isSparse),
    complex,
    header,
  };
}

export function createContainer(target: Target, sink: Sink, compress = false, isAlone = true): Container {
  if (typeof sink !== "function") throw new InputError(`sink is ${describe(sink)}, expected a function.`);
  if (!compress || target.compresses) return target.create(sink, compress, isAlone);
  const gzip = new Gzip({ mtime: 0 }, (piece) => sink(piece));
  const container = target.create((bytes) => gzip.push(bytes), false, isAlone);
  return {
    ...container,
    finish() {
      container.finish?.();
      gzip.push(new Uint8Array(0), true);
    },
  };
}
