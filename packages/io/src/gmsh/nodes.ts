import type { Cursor } from "./cursor.js";

/** The nodes of a file, and the row of each tag. Tags may be sparse, and in any order. */
export class Nodes {
  readonly coordinates: number[] = [];
  readonly tags: number[] = [];
  /** Each row plus one, by tag. An array turns into a hash table by itself if the tags are sparse. */
  private readonly rows: (number | undefined)[] = [];

  constructor(private readonly cursor: Cursor) {}

  addTag(tag: number): void {
    if (this.rows[tag]) throw this.cursor.error(`found node ${tag} again, expected each tag once`);
    this.rows[tag] = this.tags.push(tag);
  }

  readPoint(): void {
    for (let k = 0; k < 3; k++) {
      const value = this.cursor.float("a coordinate");
      if (!Number.isFinite(value)) throw this.cursor.error(`found ${value}, expected a finite coordinate`);
      this.coordinates.push(value);
    }
  }

  /** The row of a tag, or -1. */
  find(tag: number): number {
    return (this.rows[tag] ?? 0) - 1;
  }

  rowOf(tag: number, element: number): number {
    const row = this.find(tag);
    if (row < 0) throw this.cursor.error(`element ${element} has node ${tag}, expected a tag that $Nodes lists`);
    return row;
  }

  /** Reads the tags of periodic pairs as rows. Gmsh also lists pairs on entities whose nodes it has not saved. */
  readPairs(out: number[]): void {
    for (let count = this.cursor.count("periodic nodes", 2); count > 0; count--) {
      const pair = [0, 1].map(() => this.find(this.cursor.size("a node's tag")));
      if (!pair.includes(-1)) out.push(...pair);
    }
  }
}
