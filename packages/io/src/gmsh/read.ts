import { InputError } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import { GZIP_SIGNATURE, gunzipSource } from "../compression/gunzip.js";
import { memorySource, readBytes } from "../source.js";
import { decodeText, encodingOf, latin1 } from "../text.js";
import type { GmshFile, GmshOptions } from "./api.js";
import type { Content } from "./content.js";
import { Cursor } from "./cursor.js";
import { Nodes } from "./nodes.js";
import { VERSION_2 } from "./version2.js";
import { VERSION_4 } from "./version4.js";

const SUPPORTED = "expected 2.2 or 4.1; gmsh FILE -save -format msh41 -o NEW.msh converts it";

/** The bytes inflated, in UTF-8 if they are text, and without a byte-order mark. */
function plainBytes(given: Uint8Array | ArrayBuffer | string, name: string): Uint8Array {
  let source = memorySource(name, typeof given === "string" ? new TextEncoder().encode(given) : given);
  if (latin1(readBytes(source, 0, 2)) === GZIP_SIGNATURE) source = gunzipSource(source, name);
  const bytes = readBytes(source, 0, source.size);
  const { encoding, markLength } = encodingOf(bytes, name);
  return encoding === "utf-8" ? bytes.subarray(markLength) : new TextEncoder().encode(decodeText(bytes, name));
}

function readFormat(cursor: Cursor): GmshFile["version"] {
  const version = cursor.float("the format's version");
  if (version !== 2.2 && version !== 4.1)
    throw cursor.error(
      `found version ${Number.isInteger(version) ? version.toFixed(1) : version} of the format, ${SUPPORTED}`,
    );
  const isBinary = cursor.int("0 for text or 1 for binary", 0, 1) === 1;
  const sizeBytes = cursor.int("the data size");
  if (isBinary) {
    if (sizeBytes !== 8 && !(sizeBytes === 4 && version === 4.1))
      throw cursor.error(`found a data size of ${sizeBytes}, expected 8`);
    cursor.layout = { littleEndian: true, sizeBytes };
    cursor.beginData();
    const one = cursor.int("the number 1");
    if (one !== 1 && one !== 1 << 24)
      throw cursor.error(`found ${one}, expected the number 1 that shows the byte order`);
    cursor.layout.littleEndian = one === 1;
  }
  cursor.endSection();
  return version === 2.2 ? "2.2" : "4.1";
}

/** The nodes, elements, physical groups and periodic pairs in a Gmsh file of version 2.2 or 4.1, text or binary. */
export function decodeGmsh(bytes: Uint8Array | ArrayBuffer | string, options: GmshOptions = {}): GmshFile {
  checkOptions(options, ["name"]);
  const { name = "The input" } = options;
  const cursor = new Cursor(plainBytes(bytes, name), name);
  if (!cursor.hasMore()) throw new InputError(`${name} is empty, expected a Gmsh mesh.`);
  const entities = [0, 1, 2, 3].map(() => new Map<number, number[]>());
  const content: Content = { nodes: new Nodes(cursor), blocks: [], physicalNames: [], entities, periodic: [] };
  let version: GmshFile["version"] | undefined;
  let hasElements = false;
  while (cursor.hasMore()) {
    const word = cursor.word();
    if (!version && (word === "$NOD" || word === "$NOE"))
      throw cursor.error(`found version 1 of the format, ${SUPPORTED}`);
    if (version ? !/^\$(?!End)/.test(word) : word !== "$MeshFormat" && word !== "$Comments") {
      throw cursor.error(
        `found ${describe(word)}, expected ${version ? "the start of a section" : "$MeshFormat, with which the content of a Gmsh mesh file starts"}`,
      );
    }
    cursor.section = word.slice(1);
    const read = (version === "2.2" ? VERSION_2 : VERSION_4).get(cursor.section);
    if (word === "$MeshFormat") version = readFormat(cursor);
    else if (!read) cursor.skipSection();
    else {
      // The names of elements already read would be lost.
      if (hasElements && word.endsWith("Entities"))
        throw cursor.error(`found ${word} after $Elements, expected it before`);
      read(cursor, content);
      cursor.endSection();
      hasElements ||= word === "$Elements";
    }
  }
  if (!version || !hasElements)
    throw new InputError(
      `${name} ends with no $Elements section, expected a mesh; it is truncated, or holds only a geometry or data.`,
    );
  const { nodes, blocks, physicalNames, periodic } = content;
  return {
    version,
    binary: cursor.layout !== undefined,
    points: { data: Float64Array.from(nodes.coordinates), shape: [nodes.tags.length, 3] },
    nodeTags: Float64Array.from(nodes.tags),
    blocks,
    physicalNames,
    periodic: { data: Int32Array.from(periodic), shape: [periodic.length / 2, 2] },
  };
}
