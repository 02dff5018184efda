// Decimal text to correctly rounded floats with no string in between, so that a line is read without allocating.
import type { FloatArray } from "@ao/core";
import { textOf, type Units } from "./lines.js";

/** The decimal marks that a number can show, as bits. */
export const POINT = 1;
export const COMMA = 2;
/** Set with COMMA where it cannot be a thousands separator. */
export const CERTAIN_COMMA = 4;

export interface NumberStyle {
  /** The marks met so far. */
  marks: number;
}

const [PLUS, COMMA_CODE, MINUS, POINT_CODE, ZERO, LOWER_D, LOWER_E] = Array.from("+,-.0de", (c) => c.charCodeAt(0));
const LOWER_CASE_BIT = 32;
/** Within 10^±RANGE no part of a double-double product overflows or underflows. */
const RANGE = 250;
/** Veltkamp's constant, which splits a float64 into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

/** 10^k as the sum of two floats, at index 2 (k + RANGE). Entries are filled when first needed. */
const powers = new Float64Array(2 * (2 * RANGE + 1));

function fillPower(exponent: number): void {
  const ten = 10n ** BigInt(Math.abs(exponent));
  const shift = exponent < 0 ? 120 - Math.floor(exponent * Math.log2(10)) : 0;
  const scaled = exponent < 0 ? (1n << BigInt(shift)) / ten : ten;
  const [high, unit] = [Number(scaled), Number(1n << BigInt(shift))];
  powers.set([high / unit, Number(scaled - BigInt(high)) / unit], 2 * (exponent + RANGE));
}

function hasWord(units: Units, at: number, end: number, word: string): boolean {
  if (at + word.length > end) return false;
  for (let i = 0; i < word.length; i++) if ((units[at + i] | LOWER_CASE_BIT) !== word.charCodeAt(i)) return false;
  return true;
}

function parseWord(units: Units, at: number, end: number, sign: number, out: FloatArray, index: number): number {
  if (hasWord(units, at, end, "nan")) {
    out[index] = NaN;
    return at + 3;
  }
  if (!hasWord(units, at, end, "inf")) return -1;
  out[index] = sign / 0;
  return at + (hasWord(units, at, end, "infinity") ? 8 : 3);
}

/** Stores the number that starts at `start` in `out[index]`, and returns where it ends, or -1 if there is none. */
export function parseDecimal(
  units: Units,
  start: number,
  end: number,
  allowsComma: boolean,
  style: NumberStyle,
  out: FloatArray,
  index: number,
): number {
  let at = start;
  const sign = at < end && units[at] === MINUS ? -1 : 1;
  if (at < end && (sign < 0 || units[at] === PLUS)) at++;

  // The digits make the integer head · tailScale + tail, with both parts exact for up to 24 of them.
  const firstDigit = at;
  let head = 0;
  let tail = 0;
  let tailScale = 1;
  let mark = -1;
  for (; at < end; at++) {
    const unit = units[at];
    const digit = unit - ZERO;
    if (digit >>> 0 > 9) {
      if (mark >= 0 || !(unit === POINT_CODE || (allowsComma && unit === COMMA_CODE))) break;
      mark = at;
    } else if (head < 1e8) {
      head = (head * 10 + digit) | 0;
    } else {
      tail = tail * 10 + digit;
      tailScale *= 10;
    }
  }
  if (at - firstDigit === (mark < 0 ? 0 : 1)) return mark < 0 ? parseWord(units, at, end, sign, out, index) : -1;
  let exponent = mark < 0 ? 0 : mark + 1 - at;

  // Fortran writes D for E.
  const letter = at < end ? units[at] | LOWER_CASE_BIT : 0;
  if (letter === LOWER_E || letter === LOWER_D) {
    const isNegative = ++at < end && units[at] === MINUS;
    if (at < end && (isNegative || units[at] === PLUS)) at++;
    const first = at;
    let power = 0;
    for (; at < end && (units[at] - ZERO) >>> 0 <= 9; at++) power = Math.min(power * 10 + units[at] - ZERO, 1e8);
    if (at === first) return -1;
    exponent = isNegative ? exponent - power : exponent + power;
  }

  if (mark >= 0 && units[mark] === POINT_CODE) style.marks |= POINT;
  else if (mark >= 0) {
    const looksGrouped = at - mark === 4 && mark > firstDigit && mark - firstDigit <= 3 && units[firstDigit] !== ZERO;
    style.marks |= looksGrouped ? COMMA : COMMA | CERTAIN_COMMA;
  }

  if (tailScale <= 1e15 && Math.abs(exponent) <= RANGE) {
    const slot = 2 * (exponent + RANGE);
    if (powers[slot] === 0) fillPower(exponent);
    // Dekker's (1971) exact product, twice: the digits as high + low, then those times the power of ten.
    const high = head * tailScale;
    const low = productError(head, tailScale, high) + tail;
    const digits = high + low;
    const rest = low - (digits - high);
    const product = digits * powers[slot];
    const correction = productError(digits, powers[slot], product) + digits * powers[slot + 1] + rest * powers[slot];
    // The sum is good to about 2⁻¹⁰⁰. If both ends of a wider interval round alike, so does the true value.
    const doubt = product * 2 ** -90;
    const value = product + (correction + doubt);
    if (value === product + (correction - doubt)) {
      out[index] = sign * value;
      return at;
    }
  }
  out[index] = Number(textOf(units, start, at).replace(",", ".").replace(/d/i, "e"));
  return at;
}

/** a · b − product exactly, where `product` is a · b rounded. */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
