export { formatOf } from "./format.js";
export { decodeArray, openArray } from "./read.js";
export type {
  ArrayFile,
  ArrayFormat,
  ArrayWriter,
  ByteSource,
  Dtype,
  EncodeOptions,
  Header,
  ReadOptions,
  Slices,
  WriterOptions,
} from "./types.js";
export { createArrayWriter, encodeArray } from "./write.js";
