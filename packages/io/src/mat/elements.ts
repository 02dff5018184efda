// The tagged data elements that a version 5 file is made of.
import { InputError } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import { type BinaryLayout, openBinary } from "../binary-array.js";
import type { Member } from "../compression/members.js";
import { loadNumbers } from "../content.js";
import { DECODERS, widthOf } from "../elements.js";
import { readBytes, readView } from "../source.js";
import type { StoredArray } from "../stored-array.js";
import { decodeName } from "../text.js";
import type { ByteSource } from "../types.js";
import { dtypeOfCode, paddedTo8, TAG_BYTES, TYPE } from "./codes.js";

/** Where one top-level variable lies. */
export interface Place {
  readonly name: string;
  readonly littleEndian: boolean;
  readonly member: Member;
  /** Words for a byte of the member. */
  readonly locate: (at: number) => string;
}

export interface Element {
  readonly type: number;
  /** The byte at which its data start, and how many there are. */
  readonly start: number;
  readonly bytes: number;
}

/** No name or list of lengths is anywhere near as long. */
const LONGEST_DESCRIPTION = 1 << 24;

const opener = (place: Place, at: number, end: number) => () => new Elements(place, place.member.open(), at, end);

/** Steps through the elements that lie from `at` to before `end`. */
export class Elements {
  constructor(
    readonly place: Place,
    private readonly source: ByteSource,
    private at: number,
    private readonly end: number,
  ) {}

  damaged(expected: string, at = this.at): InputError {
    return new InputError(`${this.place.name} is damaged at ${this.place.locate(at)}, expected ${expected}.`);
  }

  next(meaning: string): Element {
    const { at, end } = this;
    if (at + TAG_BYTES > end) throw this.damaged(meaning);
    const tag = readView(this.source, at, TAG_BYTES);
    const [first, second] = [0, 4].map((i) => tag.getUint32(i, this.place.littleEndian));
    // Up to four bytes fit in the tag itself, with their count in the upper half of its first word.
    const isSmall = first > 0xffff;
    const element = isSmall
      ? { type: first & 0xffff, start: at + 4, bytes: first >>> 16 }
      : { type: first, start: at + TAG_BYTES, bytes: second };
    const room = isSmall ? 4 : end - element.start;
    if (element.bytes > room) throw this.damaged(`${meaning} of at most ${room} bytes, not ${element.bytes}`);
    this.at = at + TAG_BYTES + (isSmall ? 0 : paddedTo8(element.bytes));
    return element;
  }

  /** The elements inside one. */
  within({ start, bytes }: Element): Elements {
    return new Elements(this.place, this.source, start, start + bytes);
  }

  /** Gives the elements still to come, read from the checked bytes. It does not keep this one's source alive. */
  bookmark(): () => Elements {
    return opener(this.place, this.at, this.end);
  }

  bytesOf({ start, bytes }: Element): Uint8Array {
    return readBytes(this.source, start, bytes);
  }

  nextBytes(meaning: string): Uint8Array {
    const element = this.next(meaning);
    if (element.bytes > LONGEST_DESCRIPTION) throw this.damaged(meaning, element.start);
    return this.bytesOf(element);
  }

  nextName(meaning: string): string {
    return decodeName(this.nextBytes(meaning));
  }

  /** 32-bit integers. */
  nextIntegers(meaning: string, least: number, most: number): number[] {
    const { at } = this;
    const bytes = this.nextBytes(meaning);
    if (bytes.length % 4 !== 0 || bytes.length < 4 * least || bytes.length > 4 * most) throw this.damaged(meaning, at);
    const values = new Float64Array(bytes.length / 4);
    DECODERS.int32(new DataView(bytes.buffer), 0, 4, this.place.littleEndian, values);
    return Array.from(values);
  }

  /** How the numbers of an element lie: as a list, unless they must fill `shape`. */
  layoutOf({ type, start, bytes }: Element, shape?: readonly number[]): BinaryLayout {
    const dtype = dtypeOfCode(TYPE, type);
    if (!dtype) throw this.damaged(`numbers, not data of type ${type}`, start);
    const count = Math.floor(bytes / widthOf(dtype));
    if (shape && count !== sizeOf(shape)) throw this.damaged(`${sizeOf(shape)} numbers, not ${count}`, start);
    return { shape: shape ?? [count], dtype, offset: start, littleEndian: this.place.littleEndian, fortranOrder: true };
  }

  open(layout: BinaryLayout): StoredArray {
    return openBinary(this.source, this.place.name, layout);
  }

  numbersOf(element: Element): Float64Array {
    return loadNumbers(this.open(this.layoutOf(element)), this.place.name);
  }
}
