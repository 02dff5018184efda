// A zip archive written front to back, after PKWARE's APPNOTE.TXT. fflate's own writer stops at 4 GiB.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { Deflate } from "fflate";
import { crc32 } from "../compression/checksums.js";
import { collect, type Sink } from "../encoder.js";
import { CACHE_BYTES } from "../stored-array.js";
import { DEFLATED, END, END_64, ENTRY, LOCAL, LOCATOR_64, OVERFLOW, STORED, ZIP_64_FIELD } from "./zip-records.js";

export interface ZipWriter {
  /** Starts a member, which must be finished before the next. */
  add(path: string): { write: Sink; finish(): void };
  finish(): void;
}

const [VERSION, VERSION_64] = [20, 45];
const [DESCRIPTOR_FLAG, UTF8_FLAG] = [1 << 3, 1 << 11];
const DESCRIPTOR_SIGNATURE = 0x08074b50;
/** 1 January 1980, as NumPy has it: the same variables always give the same bytes. */
const DATE = 0x21;
const MOST_ENTRIES = 0xffff;

type Field = readonly [bytes: number, value: number];

/** Little-endian fields. */
function record(...fields: Field[]): Uint8Array {
  return Uint8Array.from(
    fields.flatMap(([bytes, value]) => Array.from({ length: bytes }, (_, i) => Math.floor(value / 256 ** i) % 256)),
  );
}

const zip64Field = (...values: number[]): Uint8Array =>
  record([2, ZIP_64_FIELD], [2, 8 * values.length], ...values.map((value): Field => [8, value]));

export function zipWriter(sink: Sink, compress: boolean): ZipWriter {
  const directory = new Map<string, Uint8Array>();
  let position = 0;
  function emit(...pieces: Uint8Array[]): void {
    for (const piece of pieces) {
      position += piece.length;
      if (piece.length > 0) sink(piece);
    }
  }

  function add(path: string): ReturnType<ZipWriter["add"]> {
    if (directory.has(path)) throw new InputError(`Two variables would both be stored as ${describe(path)}.`);
    const [name, offset] = [new TextEncoder().encode(path), position];
    let [crc, size, packedSize] = [0, 0, 0];
    // A small member is held until its header can be complete. A large one is followed by its checksum and sizes.
    const held: Uint8Array[] = [];
    let isStreamed = false;
    const shared = (checksum: number, extra: Uint8Array): Field[] => [
      [2, extra.length > 0 ? VERSION_64 : VERSION],
      [2, UTF8_FLAG | (isStreamed ? DESCRIPTOR_FLAG : 0)],
      [2, compress ? DEFLATED : STORED],
      [4, DATE * 0x10000],
      [4, checksum],
      [4, extra.length > 0 ? OVERFLOW : packedSize],
      [4, extra.length > 0 ? OVERFLOW : size],
      [2, name.length],
      [2, extra.length],
    ];
    function emitStart(): void {
      const extra = isStreamed ? zip64Field(0, 0) : record();
      emit(record([4, LOCAL.signature], ...shared(isStreamed ? 0 : crc, extra)), name.slice(), extra);
      for (const piece of held.splice(0)) emit(piece);
    }
    function take(piece: Uint8Array): void {
      packedSize += piece.length;
      if (isStreamed) return emit(piece);
      held.push(piece);
      isStreamed = size > CACHE_BYTES;
      if (isStreamed) emitStart();
    }
    const deflate = compress ? new Deflate(take) : undefined;
    return {
      write(bytes) {
        crc = crc32(bytes, crc);
        size += bytes.length;
        if (deflate) deflate.push(bytes);
        else take(bytes);
      },
      finish() {
        deflate?.push(record(), true);
        if (isStreamed) emit(record([4, DESCRIPTOR_SIGNATURE], [4, crc], [8, packedSize], [8, size]));
        else emitStart();
        const isWide = isStreamed || offset >= OVERFLOW;
        const extra = isWide ? zip64Field(size, packedSize, offset) : record();
        // The ten zero bytes are the comment's length, the disk and the attributes.
        const entry = record(
          [4, ENTRY.signature],
          [2, VERSION_64],
          ...shared(crc, extra),
          [10, 0],
          [4, isWide ? OVERFLOW : offset],
        );
        directory.set(
          path,
          collect((take) => [entry, name, extra].forEach((piece) => take(piece))),
        );
      },
    };
  }

  function finish(): void {
    const start = position;
    for (const entry of directory.values()) emit(entry);
    const [count, end] = [directory.size, position];
    if (count >= MOST_ENTRIES || end >= OVERFLOW) {
      const versions: Field[] = [
        [2, VERSION_64],
        [2, VERSION_64],
      ];
      emit(
        record(
          [4, END_64.signature],
          [8, END_64.bytes - 12],
          ...versions,
          [8, 0],
          [8, count],
          [8, count],
          [8, end - start],
          [8, start],
        ),
      );
      emit(record([4, LOCATOR_64.signature], [4, 0], [8, end], [4, 1]));
    }
    const entries: Field = [2, Math.min(count, MOST_ENTRIES)];
    emit(
      record([4, END.signature], [4, 0], entries, entries, [4, end - start], [4, Math.min(start, OVERFLOW)], [2, 0]),
    );
  }

  return { add, finish };
}
