import { type Complex, InputError } from "@ao/core";
import { describe } from "@ao/core/internal";

/** Copies entry i of a list into `out`, checking that it is a finite number, real or complex. */
export function readNumber(name: string, list: ArrayLike<number | Complex>, i: number, out: Float64Array): void {
  const entry = list[i];
  if (typeof entry === "number") {
    out[0] = entry;
    out[1] = 0;
  } else if (typeof entry?.re === "number" && typeof entry.im === "number") {
    out[0] = entry.re;
    out[1] = entry.im;
  } else out[0] = NaN;
  if (Number.isFinite(out[0]) && Number.isFinite(out[1])) return;
  throw new InputError(`${name}[${i}] is ${describe(list[i])}, expected a finite number or { re, im }.`);
}

export function toComplexList(name: string, list: ArrayLike<number | Complex>): Complex[] {
  if (typeof list !== "object" || !Number.isInteger(list?.length)) {
    throw new InputError(`${name} is ${describe(list)}, expected a list of numbers.`);
  }
  const pair = new Float64Array(2);
  return Array.from({ length: list.length }, (_, i) => {
    readNumber(name, list, i, pair);
    return { re: pair[0], im: pair[1] };
  });
}

export const modulus = ({ re, im }: Complex): number => Math.hypot(re, im);

export const minus = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });

export const times = (a: Complex, b: Complex): Complex => ({
  re: a.re * b.re - a.im * b.im,
  im: a.re * b.im + a.im * b.re,
});

export const scaled = ({ re, im }: Complex, factor: number): Complex => ({ re: re * factor, im: im * factor });

export const conjugate = ({ re, im }: Complex): Complex => ({ re, im: -im });

export const plus = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });

export function over(a: Complex, b: Complex): Complex {
  const inverse = 1 / modulus(b);
  return scaled(times(a, scaled(conjugate(b), inverse)), inverse);
}
