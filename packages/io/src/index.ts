export { formatOf } from "./format.js";
export type { GmshBlock, GmshFile, GmshName, GmshOptions } from "./gmsh/api.js";
export { decodeGmsh } from "./gmsh/read.js";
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
  FileOptions,
  Header,
  OpenOptions,
  OtherVariable,
  ReadOptions,
  Slices,
  SparseVariable,
  TextVariable,
  Value,
  Variable,
  VariableFile,
  Variables,
  WriterOptions,
} from "./types.js";
export { encodeVtu, type VtuCellType, type VtuData, type VtuGrid } from "./vtu/write.js";
export { createArrayWriter, encodeArray } from "./write.js";
export { encodeSparse, encodeVariables, writeVariables } from "./write-variables.js";
