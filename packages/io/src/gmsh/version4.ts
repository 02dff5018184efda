// The sections of MSH 4.1.
import { type Content, readPhysicalNames, type Sections } from "./content.js";
import type { Cursor } from "./cursor.js";
import { elementType } from "./element-types.js";

const readDimension = (cursor: Cursor): number => cursor.int("a dimension from 0 to 3", 0, 3);

const readTags = (cursor: Cursor, what: string): number[] =>
  Array.from({ length: cursor.count(what) }, () => cursor.int(`one of the ${what}`));

function readEntities(cursor: Cursor, { entities }: Content): void {
  cursor.beginData();
  const isPartitioned = cursor.section === "PartitionedEntities";
  if (isPartitioned) {
    cursor.size("the number of partitions");
    for (let count = 2 * cursor.count("ghost entities", 2); count > 0; count--)
      cursor.int("a ghost's tag or partition");
  }
  const counts = entities.map(() => cursor.count("entities", 5));
  counts.forEach((count, dimension) => {
    for (let i = 0; i < count; i++) {
      const tag = cursor.int("an entity's tag");
      const parentDimension = isPartitioned ? cursor.int("a dimension") : dimension;
      if (isPartitioned) {
        cursor.int("an entity's tag");
        readTags(cursor, "partitions");
      }
      cursor.skipFloats(dimension === 0 ? 3 : 6);
      const physicalTags = readTags(cursor, "physical tags");
      // A seam between partitions carries its parent's tags, which belong to another dimension.
      entities[dimension].set(tag, parentDimension === dimension ? physicalTags : []);
      if (dimension > 0) readTags(cursor, "bounding entities");
    }
  });
}

/** Reads a section of blocks. `readBlock` gets the entity, and returns how many items it read. */
function readBlocks(cursor: Cursor, what: string, readBlock: (dimension: number, entity: number) => number): void {
  cursor.beginData();
  const blockCount = cursor.count("blocks", 4);
  const [expected] = [`the number of ${what}`, "the lowest tag", "the highest tag"].map((meaning) =>
    cursor.size(meaning),
  );
  let total = 0;
  for (let i = 0; i < blockCount; i++) total += readBlock(readDimension(cursor), cursor.int("an entity's tag"));
  if (total !== expected)
    throw cursor.error(`the blocks hold ${total} ${what}, expected the ${expected} that the section declares`);
}

function readNodes(cursor: Cursor, { nodes }: Content): void {
  readBlocks(cursor, "nodes", (dimension) => {
    const isParametric = cursor.int("0 or 1 for whether the nodes are parametric", 0, 1);
    const count = cursor.count("nodes", 4);
    for (let i = 0; i < count; i++) nodes.addTag(cursor.size("a node's tag"));
    for (let i = 0; i < count; i++) {
      nodes.readPoint();
      cursor.skipFloats(isParametric * dimension);
      cursor.endLine();
    }
    return count;
  });
}

function readElements(cursor: Cursor, { nodes, blocks, entities, physicalNames }: Content): void {
  readBlocks(cursor, "elements", (dimension, entity) => {
    const { nodeCount, ...kind } = elementType(cursor, cursor.int("an element type"));
    if (kind.dimension !== dimension)
      throw cursor.error(
        `found ${kind.type} elements on an entity of dimension ${dimension}, expected ${kind.dimension}`,
      );
    const physicalTags = entities[dimension].get(entity);
    // Other programs leave out $Entities, which does no harm unless names depend on it.
    if (!physicalTags && physicalNames.length > 0 && entities.some(({ size }) => size > 0)) {
      throw cursor.error(
        `found elements on entity ${entity} of dimension ${dimension}, expected a tag that $Entities lists`,
      );
    }
    const elementTags = new Float64Array(cursor.count("elements", 1 + nodeCount));
    const data = new Int32Array(elementTags.length * nodeCount);
    for (let i = 0, at = 0; i < elementTags.length; i++) {
      const tag = (elementTags[i] = cursor.size("an element's tag"));
      for (let k = 0; k < nodeCount; k++) data[at++] = nodes.rowOf(cursor.size("a node's tag"), tag);
      cursor.endLine();
    }
    blocks.push({
      ...kind,
      entity,
      physicalTags: physicalTags ?? [],
      elementTags,
      nodes: { data, shape: [elementTags.length, nodeCount] },
    });
    return elementTags.length;
  });
}

function readPeriodic(cursor: Cursor, { nodes, periodic }: Content): void {
  cursor.beginData();
  for (let count = cursor.count("periodic entities", 5); count > 0; count--) {
    readDimension(cursor);
    cursor.int("an entity's tag");
    cursor.int("an entity's tag");
    cursor.skipFloats(cursor.count("affine coefficients"));
    nodes.readPairs(periodic);
  }
}

export const VERSION_4: Sections = new Map([
  ["PhysicalNames", readPhysicalNames],
  ["Entities", readEntities],
  ["PartitionedEntities", readEntities],
  ["Nodes", readNodes],
  ["Elements", readElements],
  ["Periodic", readPeriodic],
]);
