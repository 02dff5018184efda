// The sections of MSH 2.2. Counts and $Periodic are text even in a binary file.
import { type Content, readPhysicalNames, type Sections } from "./content.js";
import type { Cursor } from "./cursor.js";
import { type ElementType, elementType } from "./element-types.js";

function readNodes(cursor: Cursor, { nodes }: Content): void {
  const count = cursor.count("nodes", 4);
  cursor.beginData();
  for (let i = 0; i < count; i++) {
    nodes.addTag(cursor.int("a node's tag", 0));
    nodes.readPoint();
    if (cursor.section === "ParametricNodes") {
      const dimension = cursor.int("a dimension from 0 to 3", 0, 3);
      cursor.int("an entity's tag");
      cursor.skipFloats(dimension % 3);
    }
    cursor.endLine();
  }
}

interface Group {
  readonly code: number;
  readonly kind: ElementType;
  readonly entity: number;
  readonly physical: number;
  readonly tags: number[];
  readonly rows: number[];
}

function readElements(cursor: Cursor, { nodes, blocks }: Content): void {
  const count = cursor.count("elements", 2);
  cursor.beginData();
  const groups = new Map<string, Group>();
  let group: Group | undefined;
  // Text gives the type and the number of tags with each element, and binary once for a run of them.
  let [code, run, tagCount] = [0, 0, 0];
  for (let i = 0; i < count; i++, run--) {
    while (cursor.isBinary && run === 0) {
      code = cursor.int("an element type");
      run = cursor.int("a number of elements within the section's count", 0, count - i);
      tagCount = cursor.int("a number of tags", 0);
    }
    const tag = cursor.int("an element's tag", 0);
    if (!cursor.isBinary) {
      code = cursor.int("an element type");
      tagCount = cursor.int("a number of tags", 0);
    }
    const physical = tagCount > 0 ? cursor.int("a physical tag") : 0;
    const entity = tagCount > 1 ? cursor.int("an entity's tag") : 0;
    for (let k = 2; k < tagCount; k++) cursor.int("a partition's tag");
    if (group?.code !== code || group.entity !== entity || group.physical !== physical) {
      const key = `${code} ${entity} ${physical}`;
      group = groups.get(key) ?? { code, kind: elementType(cursor, code), entity, physical, tags: [], rows: [] };
      groups.set(key, group);
    }
    group.tags.push(tag);
    for (let k = 0; k < group.kind.nodeCount; k++) group.rows.push(nodes.rowOf(cursor.int("a node's tag"), tag));
    cursor.endLine();
  }
  for (const {
    kind: { nodeCount, ...kind },
    entity,
    physical,
    tags,
    rows,
  } of groups.values()) {
    const table = { data: Int32Array.from(rows), shape: [tags.length, nodeCount] };
    blocks.push({
      ...kind,
      entity,
      physicalTags: physical === 0 ? [] : [physical],
      elementTags: Float64Array.from(tags),
      nodes: table,
    });
  }
}

function readPeriodic(cursor: Cursor, { nodes, periodic }: Content): void {
  for (let count = cursor.count("periodic entities", 4); count > 0; count--) {
    cursor.skipFloats(3);
    if (cursor.accept("Affine")) cursor.skipFloats(16);
    nodes.readPairs(periodic);
  }
}

export const VERSION_2: Sections = new Map([
  ["PhysicalNames", readPhysicalNames],
  ["Nodes", readNodes],
  ["ParametricNodes", readNodes],
  ["Elements", readElements],
  ["Periodic", readPeriodic],
]);
