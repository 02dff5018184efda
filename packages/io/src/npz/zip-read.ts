// The directory of a zip archive, after PKWARE's APPNOTE.TXT, sections 4.3 and 4.5.3 (zip64).
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { crc32 } from "../compression/checksums.js";
import { createMember, type Member, type OpenMember } from "../compression/members.js";
import { checkSize, readBytes, readView, subSource } from "../source.js";
import { decodeName, latin1 } from "../text.js";
import type { ByteSource } from "../types.js";
import { DEFLATED, ENTRY, END, END_64, LOCAL, LOCATOR_64, OVERFLOW, STORED, ZIP_64_FIELD } from "./zip-records.js";

export interface ZipEntry {
  readonly path: string;
  readonly member: Member;
}

const LONGEST_COMMENT = 0xffff;
const ENCRYPTED_FLAG = 1;

type ZipRecord = typeof LOCAL;

function readRecord(source: ByteSource, name: string, at: number, { signature, bytes, label }: ZipRecord): DataView {
  checkSize(source, name, at + bytes, label);
  const view = readView(source, at, bytes);
  if (view.getUint32(0, true) !== signature)
    throw new InputError(`${name} is damaged at byte ${at}, expected ${label}.`);
  return view;
}

const getUint64 = (view: DataView, at: number): number => Number(view.getBigUint64(at, true));

/** The bytes at which the directory starts and ends, and how many entries it has. */
function findDirectory(source: ByteSource, name: string): [number, number, number] {
  const tailStart = Math.max(0, source.size - END.bytes - LONGEST_COMMENT);
  const tail = readView(source, tailStart, source.size);
  let at = tail.byteLength - END.bytes;
  while (at >= 0 && tail.getUint32(at, true) !== END.signature) at--;
  if (at < 0) throw new InputError(`${name} is truncated: it ends at byte ${source.size} with no zip directory.`);
  let [length, start, end] = [tail.getUint32(at + 12, true), tail.getUint32(at + 16, true), tailStart + at];
  let count = tail.getUint16(at + 10, true);
  const locator = end >= LOCATOR_64.bytes ? readView(source, end - LOCATOR_64.bytes, LOCATOR_64.bytes) : undefined;
  if (locator?.getUint32(0, true) === LOCATOR_64.signature) {
    end = getUint64(locator, 8);
    const record = readRecord(source, name, end, END_64);
    [count, length, start] = [getUint64(record, 32), getUint64(record, 40), getUint64(record, 48)];
  }
  if (start + length !== end) throw new InputError(`${name} is damaged: byte ${end} misplaces the zip directory.`);
  return [start, end, count];
}

/** Replaces each of `numbers` that overflowed 32 bits by its value in the zip64 field. */
function widen(numbers: number[], extra: DataView): number[] {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== ZIP_64_FIELD) continue;
    let next = at - 4;
    return numbers.map((n) => (n === OVERFLOW && (next += 8) + 8 <= extra.byteLength ? getUint64(extra, next) : n));
  }
  return numbers;
}

export function readZip(source: ByteSource, name: string): ZipEntry[] {
  const entries: ZipEntry[] = [];
  const last: OpenMember = {};
  const [start, end, count] = findDirectory(source, name);
  let packedTotal = 0;
  let at = start;
  for (let k = 0; k < count; k++) {
    const entry = readRecord(source, name, at, ENTRY);
    const [flags, method, pathBytes, extraBytes, commentBytes] = [8, 10, 28, 30, 32].map((i) =>
      entry.getUint16(i, true),
    );
    const [expected, ...numbers] = [16, 24, 20, 42].map((i) => entry.getUint32(i, true));
    const rawPath = readBytes(source, at + ENTRY.bytes, pathBytes);
    const path = decodeName(rawPath);
    const [size, packedSize, offset] = widen(numbers, readView(source, at + ENTRY.bytes + pathBytes, extraBytes));
    const failure = (problem: string): InputError =>
      new InputError(`${name} has a member ${describe(path)} at byte ${offset} that ${problem}.`);
    if (flags & ENCRYPTED_FLAG) throw failure("is encrypted");
    if (method !== STORED && method !== DEFLATED)
      throw failure(`uses zip method ${method}, expected stored or deflated`);

    const local = readRecord(source, name, offset, LOCAL);
    const dataStart = offset + LOCAL.bytes + local.getUint16(26, true) + local.getUint16(28, true);
    const damaged = (): InputError => failure("is damaged: its data do not match their declared size and checksum");
    // Members that share their bytes would make a small file take without end to read.
    packedTotal += packedSize;
    if (dataStart + packedSize > start || packedTotal > start) throw damaged();
    if (latin1(readBytes(source, offset + LOCAL.bytes, local.getUint16(26, true))) !== latin1(rawPath)) {
      throw failure("is damaged: it has another name there");
    }
    const packed = subSource(source, dataStart, packedSize);
    const checksum = { update: crc32, start: 0, expected };
    const member = createMember({ packed, isDeflated: method === DEFLATED, size, checksum, damaged }, last);
    if (!path.endsWith("/")) entries.push({ path, member });
    at += ENTRY.bytes + pathBytes + extraBytes + commentBytes;
  }
  if (at !== end) throw new InputError(`${name} is damaged at byte ${at}, expected the end of the zip directory.`);
  return entries;
}
