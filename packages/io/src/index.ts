export { formatOf } from "./format.js";
export { decodeArray, decodeSparse, openArray, openVariables } from "./read.js";
export type {
  ArrayFile,
  ArrayFormat,
  ArrayReader,
  ArrayVariable,
  ArrayWriter,
  ByteSource,
  Chunk,
  Dtype,
  EncodeOptions,
  Header,
  OpenOptions,
  OtherVariable,
  ReadOptions,
  Slices,
  SparseVariable,
  TextVariable,
  Variable,
  VariableFile,
  WriterOptions,
} from "./types.js";
export { createArrayWriter, encodeArray } from "./write.js";
