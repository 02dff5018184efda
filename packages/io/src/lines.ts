import { InputError } from "@ao/core";
import { IS_HOST_LITTLE_ENDIAN } from "./elements.js";
import { allocate, readBytes } from "./source.js";
import { encodingOf } from "./text.js";
import type { ByteSource } from "./types.js";

/** The code units of UTF-8 or UTF-16 text. ASCII has the same codes in both, so numbers need no decoding. */
export type Units = Uint8Array | Uint16Array;

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const FIRST_BUFFER_BYTES = 1 << 16;

export function textOf(units: Units, start: number, end: number): string {
  const wide = IS_HOST_LITTLE_ENDIAN ? "utf-16le" : "utf-16be";
  return new TextDecoder(units.BYTES_PER_ELEMENT === 1 ? "utf-8" : wide).decode(units.subarray(start, end));
}

/** A window on a text file that moves from line to line. Positions in the file count code units after the mark. */
export class Lines {
  /** The window, in which the current line runs from `start` to before `end`. */
  units: Units;
  start = 0;
  end = 0;
  /** The current line's number, counted from 1 if the reading began at the top. */
  number = 0;
  /** The position in the file of `units[0]`. */
  origin = 0;
  /** The position in the file of the next line. */
  next = 0;

  private bytes = new Uint8Array(FIRST_BUFFER_BYTES);
  private filled = 0;
  private readonly width: number;
  private readonly markLength: number;
  private readonly isSwapped: boolean;
  private readonly length: number;

  constructor(
    private readonly source: ByteSource,
    private readonly name: string,
  ) {
    const { encoding, markLength } = encodingOf(readBytes(source, 0, 8), name);
    this.markLength = markLength;
    this.width = encoding === "utf-8" ? 1 : 2;
    this.isSwapped = encoding === (IS_HOST_LITTLE_ENDIAN ? "utf-16be" : "utf-16le");
    if (source.size % this.width !== 0) {
      throw new InputError(`${name} is truncated: it has ${source.size} bytes, expected an even count for UTF-16.`);
    }
    this.length = (source.size - markLength) / this.width;
    this.units = this.width === 1 ? this.bytes : new Uint16Array(this.bytes.buffer);
  }

  /** Moves the window to `count` units from `position` on. */
  load(position: number, count: number): void {
    const byteCount = Math.min(count, this.length - position) * this.width;
    if (byteCount > this.bytes.length) {
      this.bytes = allocate(this.name, Uint8Array, byteCount);
      this.units = this.width === 1 ? this.bytes : new Uint16Array(this.bytes.buffer);
    }
    const { bytes, units } = this;
    this.filled = 0;
    const target = byteCount === bytes.length ? bytes : bytes.subarray(0, byteCount);
    this.source.read(this.markLength + position * this.width, target);
    this.origin = position;
    this.filled = byteCount / this.width;
    if (this.isSwapped) for (let i = 0; i < this.filled; i++) units[i] = (units[i] << 8) | (units[i] >> 8);
  }

  /** Makes the next line the current one, or returns false at the end of the file. */
  advance(): boolean {
    if (this.next >= this.length) return false;
    if (this.next < this.origin || this.next >= this.origin + this.filled) this.load(this.next, this.units.length);
    for (;;) {
      const { units, filled } = this;
      const start = (this.next - this.origin) | 0;
      let end = start;
      for (; end < filled; end++) {
        const unit = units[end];
        if (unit <= CARRIAGE_RETURN && (unit === LINE_FEED || unit === CARRIAGE_RETURN)) break;
      }
      // The unit after the line's end must be in view too, to tell CR from CRLF.
      if (end + 1 < filled || this.origin + filled === this.length) {
        const isPair = end + 1 < filled && units[end] === CARRIAGE_RETURN && units[end + 1] === LINE_FEED;
        this.start = start;
        this.end = end;
        this.next = this.origin + end + (isPair ? 2 : 1);
        this.number++;
        return true;
      }
      // The part of a line at the window's end is read twice; a window of several lines keeps that share small.
      this.load(this.next, Math.max(units.length, 8 * (end - start)));
    }
  }

  text(): string {
    return textOf(this.units, this.start, this.end);
  }
}
