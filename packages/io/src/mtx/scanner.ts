import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { parseDecimal } from "../decimal.js";
import { Lines, textOf } from "../lines.js";
import type { ByteSource } from "../types.js";

const [SPACE, TAB, PERCENT, END_OF_FILE_MARK] = [32, 9, 37, 26];

const isBlank = (unit: number): boolean => unit === SPACE || unit === TAB || unit === END_OF_FILE_MARK;

/** Reads the numbers of a Matrix Market file, line by line. */
export class Scanner {
  /** The file's length in bytes. */
  readonly size: number;

  private readonly lines: Lines;
  private readonly style = { marks: 0 };
  private readonly scratch = new Float64Array(1);
  private at = 0;
  private wordStart = 0;

  constructor(
    source: ByteSource,
    private readonly name: string,
  ) {
    this.size = source.size;
    this.lines = new Lines(source, name);
  }

  error(problem: string): InputError {
    return new InputError(`${this.name}, line ${this.lines.number}: ${problem}.`);
  }

  /** The first line that is not blank. */
  banner(): string {
    while (this.lines.advance() && this.lines.text().trim() === "");
    return this.lines.text();
  }

  /** Moves to the next line that is neither blank nor a comment, or returns false at the end of the file. */
  nextLine(): boolean {
    while (this.lines.advance()) {
      this.at = this.lines.start;
      if (this.hasWord()) return true;
    }
    return false;
  }

  endLine(): void {
    if (this.hasWord()) throw this.unexpected("the end of the line");
  }

  number(out: Float64Array, index: number, expected = "a number"): void {
    const { units, end } = this.lines;
    const after = this.hasWord() ? parseDecimal(units, this.at, end, false, this.style, out, index) : -1;
    if (after < 0 || (after < end && !isBlank(units[after]) && units[after] !== PERCENT))
      throw this.unexpected(expected);
    this.at = after;
  }

  whole(meaning: string, least: number, most: number): number {
    this.number(this.scratch, 0, meaning);
    const value = this.scratch[0];
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.unexpected(`${meaning} from ${least} to ${most}`);
  }

  /** An integer of up to 64 bits, exactly. */
  integer(isSigned: boolean): bigint {
    this.number(this.scratch, 0, "an integer");
    const rounded = this.scratch[0];
    let value: bigint | undefined;
    if (Number.isSafeInteger(rounded)) value = BigInt(rounded);
    else if (/^[+-]?\d+$/.test(this.word())) value = BigInt(this.word());
    if (value !== undefined && value === (isSigned ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value)))
      return value;
    throw this.unexpected(`${isSigned ? "an" : "an unsigned"} integer of up to 64 bits`);
  }

  private hasWord(): boolean {
    const { units, end } = this.lines;
    while (this.at < end && isBlank(units[this.at])) this.at++;
    this.wordStart = this.at;
    return this.at < end && units[this.at] !== PERCENT;
  }

  private word(): string {
    return textOf(this.lines.units, this.wordStart, this.lines.end).split(/[ \t%]/, 1)[0];
  }

  private unexpected(expected: string): InputError {
    return this.error(
      `found ${this.word() === "" ? "the end of the line" : describe(this.word())}, expected ${expected}`,
    );
  }
}
