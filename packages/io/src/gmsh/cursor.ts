import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { parseDecimal } from "../decimal.js";
import { decodeName } from "../text.js";

const [LINE_FEED, CARRIAGE_RETURN, SPACE] = [10, 13, 32];

const isLineEnd = (byte: number): boolean => byte === LINE_FEED || byte === CARRIAGE_RETURN;

/** Reads the words and numbers of a Gmsh file, whose sections have the same layout in text and in binary. */
export class Cursor {
  /** Whether numbers are being read as binary. A binary file has text too. */
  isBinary = false;
  /** How a binary file stores its numbers. */
  layout?: { littleEndian: boolean; sizeBytes: number };
  /** The section being read, without its "$". */
  section = "MeshFormat";

  private at = 0;
  /** Where the last word or number began. */
  private start = 0;
  private readonly view: DataView;
  private readonly style = { marks: 0 };
  private readonly scratch = new Float64Array(1);

  constructor(
    private readonly bytes: Uint8Array,
    private readonly name: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  error(problem: string): InputError {
    const { bytes, start } = this;
    let line = 1;
    for (let i = 0; i < start; i++)
      if (bytes[i] === LINE_FEED || (bytes[i] === CARRIAGE_RETURN && bytes[i + 1] !== LINE_FEED)) line++;
    return new InputError(`${this.name}, ${this.layout ? `byte ${start}` : `line ${line}`}: ${problem}.`);
  }

  private truncated(): InputError {
    return new InputError(
      `${this.name} is truncated: it ends at byte ${this.bytes.length} within $${this.section}, expected $End${this.section}.`,
    );
  }

  /** Moves past blanks, and returns false at the end of the file. */
  hasMore(): boolean {
    const { bytes } = this;
    while (this.at < bytes.length && bytes[this.at] <= SPACE) this.at++;
    this.start = this.at;
    return this.at < bytes.length;
  }

  word(): string {
    if (!this.hasMore()) throw this.truncated();
    while (this.bytes[this.at] > SPACE) this.at++;
    return decodeName(this.bytes.subarray(this.start, Math.min(this.at, this.start + 256)));
  }

  /** Moves past the next word if it is this one. */
  accept(word: string): boolean {
    if (this.word() === word) return true;
    this.at = this.start;
    return false;
  }

  /** The rest of the line. It stops short of the line's end. */
  restOfLine(): string {
    const start = this.at;
    while (this.at < this.bytes.length && !isLineEnd(this.bytes[this.at])) this.at++;
    if (this.at === this.bytes.length) throw this.truncated();
    return decodeName(this.bytes.subarray(start, this.at)).trim();
  }

  /** Refuses text that is left on a line. */
  endLine(): void {
    if (this.isBinary) return;
    for (let at = this.at; at < this.bytes.length && !isLineEnd(this.bytes[at]); at++) {
      if (this.bytes[at] > SPACE) throw this.unexpected("the end of the line");
    }
  }

  /** In a binary file, moves to the numbers that start on the next line. */
  beginData(): void {
    if (!this.layout) return;
    this.restOfLine();
    this.at += this.bytes[this.at] === CARRIAGE_RETURN && this.bytes[this.at + 1] === LINE_FEED ? 2 : 1;
    this.isBinary = true;
  }

  endSection(): void {
    this.isBinary = false;
    if (!this.accept(`$End${this.section}`)) throw this.unexpected(`$End${this.section}`);
  }

  /** Moves past a section whose content, which may be binary, is not wanted. */
  skipSection(): void {
    const { bytes } = this;
    const end = new TextEncoder().encode(`$End${this.section}`);
    for (let at = bytes.indexOf(end[0], this.at); at >= 0; at = bytes.indexOf(end[0], at + 1)) {
      if (!end.every((byte, i) => bytes[at + i] === byte) || bytes[at + end.length] > SPACE) continue;
      this.at = at + end.length;
      return;
    }
    throw this.truncated();
  }

  private unexpected(expected: string): InputError {
    const word = this.word();
    if (this.at === this.bytes.length && word !== `$End${this.section}`) return this.truncated();
    return this.error(`found ${describe(word)}, expected ${expected}`);
  }

  private take(length: number): number {
    this.start = this.at;
    this.at += length;
    if (this.at > this.bytes.length) throw this.truncated();
    return this.start;
  }

  float(meaning = "a number"): number {
    const { bytes, scratch } = this;
    if (this.isBinary) return this.view.getFloat64(this.take(8), this.layout?.littleEndian);
    const end = this.hasMore() ? parseDecimal(bytes, this.at, bytes.length, false, this.style, scratch, 0) : -1;
    if (end < 0 || end === bytes.length || bytes[end] > SPACE) throw this.unexpected(meaning);
    this.at = end;
    return scratch[0];
  }

  skipFloats(count: number): void {
    for (let i = 0; i < count; i++) this.float();
  }

  /** What the format calls an int. */
  int(meaning: string, least = -Infinity, most = Infinity): number {
    return this.whole(
      this.isBinary ? this.view.getInt32(this.take(4), this.layout?.littleEndian) : this.float(meaning),
      meaning,
      least,
      most,
    );
  }

  /** What the format calls a size_t. */
  size(meaning: string): number {
    const { view, layout } = this;
    if (!this.isBinary || !layout) return this.int(meaning, 0);
    const { littleEndian, sizeBytes } = layout;
    const at = this.take(sizeBytes);
    const first = view.getUint32(at, littleEndian);
    if (sizeBytes === 4) return first;
    const second = view.getUint32(at + 4, littleEndian);
    return this.whole(littleEndian ? first + second * 2 ** 32 : first * 2 ** 32 + second, meaning, 0, Infinity);
  }

  /** The number of items that follow, each of at least `numbers` numbers. A damaged count must not size an array. */
  count(what: string, numbers = 1): number {
    const count = this.size(`the number of ${what}`);
    const left = this.bytes.length - this.at;
    if (2 * count * numbers <= left) return count;
    throw this.error(
      `found a count of ${count} ${what}, expected no more than the ${left} bytes left can hold; the file is truncated or damaged`,
    );
  }

  private whole(value: number, meaning: string, least: number, most: number): number {
    if (Number.isSafeInteger(value) && value >= least && value <= most) return value;
    throw this.error(`found ${value}, expected ${meaning}`);
  }
}
