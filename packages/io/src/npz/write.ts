import type { Triplets } from "@ao/core";
import {
  type ArrayPlan,
  type Container,
  type Encoder,
  latin1Bytes,
  type Sink,
  type Values,
  writeWhole,
} from "../encoder.js";
import { npyEncoder, npyHeader, writeNpyStrings } from "../npy/write.js";
import { pointersOf, sortedByRow } from "../triplets.js";
import { zipWriter } from "./zip-write.js";

/** In UTF-8 that stays far below what a zip entry can take. */
const LONGEST_NAME = 1024;

/** The name itself if it is safe as a path in a zip archive, and else the nearest that is. */
export function npzName(name: string): string {
  const parts = name
    .slice(0, LONGEST_NAME)
    .replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\\:]/gu, "_")
    .split("/");
  return parts.map((part) => (/^\.*$/.test(part) ? `_${part}` : part)).join("/");
}

/** `isAlone` says that the file has one variable: a sparse one then goes where scipy.sparse.load_npz looks. */
export function npzContainer(sink: Sink, compress: boolean, isAlone: boolean): Container {
  const zip = zipWriter(sink, compress);

  function array(plan: ArrayPlan): Encoder {
    const member = zip.add(`${plan.name}.npy`);
    const encoder = npyEncoder(member.write, plan);
    return {
      write: (values) => encoder.write(values),
      finish() {
        encoder.finish();
        member.finish();
      },
    };
  }

  function sparse({ name, dtype, complex }: ArrayPlan, matrix: Triplets): void {
    const { shape, rowIndices, columnIndices, values } = sortedByRow(name, matrix);
    const folder = isAlone ? "" : `${name}/`;
    const addIntegers = (key: string, integers: Values): void =>
      writeWhole(array({ name: folder + key, shape: [integers.length], dtype: "int32", complex: false }), integers);
    // Row pointers would be most of a file with few entries among very many rows.
    const isCompressed = shape[0] <= 2 ** 20 + 16 * rowIndices.length;
    addIntegers(isCompressed ? "indices" : "col", columnIndices);
    addIntegers(isCompressed ? "indptr" : "row", isCompressed ? pointersOf(name, rowIndices, shape[0]) : rowIndices);
    const format = zip.add(`${folder}format.npy`);
    format.write(npyHeader([], "|S3"));
    format.write(latin1Bytes(isCompressed ? "csr" : "coo"));
    format.finish();
    addIntegers("shape", Int32Array.from(shape));
    writeWhole(array({ name: `${folder}data`, shape: [rowIndices.length], dtype, complex }), values);
  }

  return {
    array,
    sparse,
    text(name, shape, strings) {
      const member = zip.add(`${name}.npy`);
      writeNpyStrings(member.write, shape, strings);
      member.finish();
    },
    finish: () => zip.finish(),
  };
}
