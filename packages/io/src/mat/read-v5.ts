// MAT files of version 5, which MATLAB also writes for -v6 and -v7, after MathWorks's "MAT-File Format".
import { InputError } from "@ao/core";
import { describe, sizeOf } from "@ao/core/internal";
import { memoryArray } from "../binary-array.js";
import { adler32 } from "../compression/checksums.js";
import { inflatePieces, streamSource } from "../compression/inflate.js";
import { createMember, type Member, type OpenMember, plainMember } from "../compression/members.js";
import type { Content } from "../content.js";
import { checkSize, readView, subSource } from "../source.js";
import type { StoredArray } from "../stored-array.js";
import { decodeName } from "../text.js";
import { checkSparseShape } from "../triplets.js";
import type { ByteSource } from "../types.js";
import {
  CLASS,
  COMPLEX_FLAG,
  DEEPEST_NESTING,
  dtypeOfCode,
  HEADER_BYTES,
  LOGICAL_FLAG,
  MOST_VARIABLES,
  OTHER_CLASS,
  OTHER_TYPE,
  paddedTo8,
  TAG_BYTES,
} from "./codes.js";
import { Elements } from "./elements.js";
import { subscriptsOf } from "./paths.js";
import { type Described, openNumeric, readCharacters, readSparse, shapeOfStrings } from "./values.js";

const MOST_AXES = 64;
/** Each part of a struct repeats the struct's name, so a long one could fill the memory. */
const LONGEST_PATH = 1024;
const [ZLIB_HEADER_BYTES, ZLIB_TRAILER_BYTES] = [2, 4];

function nextFields(elements: Elements): string[] {
  const [width] = elements.nextIntegers("the length of a struct's field names", 1, 1);
  const bytes = elements.nextBytes("a struct's field names");
  if (bytes.length > 0 && !(width > 0 && bytes.length % width === 0 && bytes.length <= width * MOST_VARIABLES))
    throw elements.damaged("whole field names before it");
  return Array.from({ length: bytes.length && bytes.length / width }, (_, k) => {
    const name = bytes.subarray(k * width, (k + 1) * width);
    return decodeName(name.includes(0) ? name.subarray(0, name.indexOf(0)) : name);
  });
}

function numericContent(described: Described, reopen: () => Elements): Content {
  return { kind: "array", ...described, open: () => openNumeric(reopen(), described) };
}

function sparseContent(described: Described, reopen: () => Elements, label: string): Content {
  checkSparseShape(label, described.shape);
  return { kind: "sparse", ...described, readAll: () => readSparse(reopen(), described, label) };
}

function textContent({ name, shape }: Described, reopen: () => Elements): Content {
  return { kind: "text", name, shape: shapeOfStrings(shape), readAll: () => readCharacters(reopen(), shape) };
}

/** An unset cell or field, which is []. */
function unsetContent(name: string): Content {
  const open = (): StoredArray => memoryArray(new Float64Array(0), name, [0, 0], false);
  return { kind: "array", name, shape: [0, 0], dtype: "float64", complex: false, open };
}

/** Adds what the next array holds to `contents`. At the top it has no `path`, but a name of its own. */
function listArray(outer: Elements, contents: Content[], depth: number, path?: string): void {
  const { name: fileName, member } = outer.place;
  if (contents.length >= MOST_VARIABLES || depth > DEEPEST_NESTING) {
    throw outer.damaged(
      `at most ${MOST_VARIABLES} variables, cells and fields, nested at most ${DEEPEST_NESTING} deep`,
    );
  }
  const matrix = outer.next("an array");
  if (matrix.type !== OTHER_TYPE.matrix) throw outer.damaged(`an array, not data of type ${matrix.type}`, matrix.start);
  const elements = outer.within(matrix);
  if (matrix.bytes === 0 && path !== undefined && path.length <= LONGEST_PATH)
    return void contents.push(unsetContent(path));
  const [flags] = elements.nextIntegers("an array's flags", 2, 2);
  const code = flags & 0xff;
  const shape = code === OTHER_CLASS.opaque ? [] : elements.nextIntegers("an array's lengths", 1, MOST_AXES);
  if (shape.some((length) => length < 0)) throw elements.damaged("lengths of at least 0 before it");
  const ownName = elements.nextName("an array's name");
  const name = path ?? ownName;
  if (name.length > LONGEST_PATH) throw elements.damaged(`a name of at most ${LONGEST_PATH} characters before it`);
  const complex = (flags & COMPLEX_FLAG) !== 0;
  const dtype = flags & LOGICAL_FLAG ? "bool" : (dtypeOfCode(CLASS, code) ?? "float64");
  const described = { name, shape, dtype, complex } as const;
  const count = sizeOf(shape);
  function addUnread(kind: "empty" | "other", description: string): void {
    member.open();
    contents.push({ kind, name, description });
  }

  if (dtypeOfCode(CLASS, code)) {
    if (count > matrix.bytes)
      throw elements.damaged(`${count} numbers, more than the array's ${matrix.bytes} bytes hold`);
    contents.push(numericContent(described, elements.bookmark()));
  } else if (code === OTHER_CLASS.sparse) {
    const label = `${fileName}, matrix ${describe(name)} at ${outer.place.locate(matrix.start)},`;
    contents.push(sparseContent(described, elements.bookmark(), label));
  } else if (code === OTHER_CLASS.char) {
    contents.push(textContent(described, elements.bookmark()));
  } else if (code === OTHER_CLASS.cell) {
    if (count === 0) addUnread("empty", "an empty cell array");
    for (let k = 0; k < count; k++) listArray(elements, contents, depth + 1, `${name}{${subscriptsOf(k, shape)}}`);
  } else if (code === OTHER_CLASS.struct) {
    const fields = nextFields(elements);
    if (count === 0 || fields.length === 0) return addUnread("empty", "an empty struct");
    for (let k = 0; k < count; k++) {
      const element = count === 1 ? name : `${name}(${subscriptsOf(k, shape)})`;
      for (const field of fields) listArray(elements, contents, depth + 1, `${element}.${field}`);
    }
  } else if (code === OTHER_CLASS.object || code === OTHER_CLASS.opaque) {
    if (code === OTHER_CLASS.opaque) elements.next("an object's type system");
    addUnread("other", `a MATLAB object of class ${describe(elements.nextName("an object's class"))}`);
  } else if (code === OTHER_CLASS.function) addUnread("other", "a MATLAB function handle");
  else throw elements.damaged(`a class of array, not ${code}`, matrix.start);
}

/** A compressed element is a zlib stream (RFC 1950) of one other element, whose tag gives its length. */
function unpack(zlib: ByteSource, littleEndian: boolean, last: OpenMember, damaged: () => InputError): Member {
  if (zlib.size <= ZLIB_HEADER_BYTES + ZLIB_TRAILER_BYTES) throw damaged();
  const packed = subSource(zlib, ZLIB_HEADER_BYTES, zlib.size - ZLIB_HEADER_BYTES - ZLIB_TRAILER_BYTES);
  const start = streamSource(TAG_BYTES, () => inflatePieces(packed, damaged), damaged);
  const size = TAG_BYTES + readView(start, 0, TAG_BYTES).getUint32(4, littleEndian);
  const expected = readView(zlib, zlib.size - ZLIB_TRAILER_BYTES, ZLIB_TRAILER_BYTES).getUint32(0);
  return createMember(
    { packed, isDeflated: true, size, checksum: { update: adler32, start: 1, expected }, damaged },
    last,
  );
}

export function matV5Contents(source: ByteSource, name: string): Content[] {
  checkSize(source, name, HEADER_BYTES, "the header of a MAT file");
  const header = readView(source, 0, HEADER_BYTES);
  const littleEndian = header.getUint8(126) === "I".charCodeAt(0);
  const version = header.getUint16(124, littleEndian);
  if (version === 0x200) {
    throw new InputError(
      `${name} is a MAT file of version 7.3 (HDF5), which is not supported; in MATLAB, save it with -v7.`,
    );
  }
  if (version !== 0x100) throw new InputError(`${name} is damaged at byte 124, expected the version of a MAT file.`);
  // MATLAB keeps the insides of objects there.
  const subsystem = Number(header.getBigUint64(116, littleEndian));
  const contents: Content[] = [];
  const last: OpenMember = {};
  for (let next = HEADER_BYTES; next < source.size;) {
    const at = next;
    checkSize(source, name, at + TAG_BYTES, `the tag at byte ${at}`);
    const tag = readView(source, at, TAG_BYTES);
    const [isCompressed, bytes] = [
      tag.getUint32(0, littleEndian) === OTHER_TYPE.compressed,
      tag.getUint32(4, littleEndian),
    ];
    checkSize(source, name, at + TAG_BYTES + bytes, `the variable at byte ${at}`);
    next += TAG_BYTES + (isCompressed ? bytes : paddedTo8(bytes));
    if (at === subsystem) continue;
    const damaged = (): InputError =>
      new InputError(`${name} is damaged: the variable compressed at byte ${at} does not match its size and checksum.`);
    const member = isCompressed
      ? unpack(subSource(source, at + TAG_BYTES, bytes), littleEndian, last, damaged)
      : plainMember(subSource(source, at, TAG_BYTES + bytes));
    const locate = (inner: number): string =>
      isCompressed ? `byte ${inner} of the variable compressed at byte ${at}` : `byte ${at + inner}`;
    const unchecked = member.peek();
    listArray(new Elements({ name, littleEndian, member, locate }, unchecked, 0, unchecked.size), contents, 0);
  }
  return contents;
}
