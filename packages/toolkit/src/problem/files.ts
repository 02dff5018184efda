// The files that a problem names. A schema marks them, so that all can be fetched before any is read.
import { readTable, type TextTable } from "@ao/io/internal";
import { isUnit } from "./units.js";

/** A path that a problem gives. */
export class NamedFile {
  constructor(readonly path: string) {}
}

/** The contents of the files that a problem names. */
export interface Files {
  /** What messages call the file. */
  name(file: NamedFile): string;
  bytes(file: NamedFile): Uint8Array;
  table(file: NamedFile): TextTable;
}

/** `contents` has the bytes of every named file, by its path. */
export function filesOf(contents: ReadonlyMap<string, Uint8Array>): Files {
  const bytes = ({ path }: NamedFile): Uint8Array => contents.get(path) as Uint8Array;
  return { name: ({ path }) => path, bytes, table: (file) => readTable(bytes(file), file.path, { isUnit }) };
}
