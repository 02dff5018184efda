import type { GmshBlock, GmshName } from "./api.js";
import type { Cursor } from "./cursor.js";
import type { Nodes } from "./nodes.js";

/** What the sections of a file have given so far. */
export interface Content {
  readonly nodes: Nodes;
  readonly blocks: GmshBlock[];
  readonly physicalNames: GmshName[];
  /** The physical tags of each entity, by its dimension and then its tag. */
  readonly entities: Map<number, number[]>[];
  readonly periodic: number[];
}

/** The reader of each section that a version has, by name. */
export type Sections = ReadonlyMap<string, (cursor: Cursor, content: Content) => void>;

/** This section is text in every file. */
export function readPhysicalNames(cursor: Cursor, { physicalNames }: Content): void {
  for (let count = cursor.count("names", 3); count > 0; count--) {
    const dimension = cursor.int("a dimension from 0 to 3", 0, 3);
    const tag = cursor.int("a physical tag");
    physicalNames.push({ dimension, tag, name: cursor.restOfLine().replace(/^"(.*)"$/s, "$1") });
  }
}
