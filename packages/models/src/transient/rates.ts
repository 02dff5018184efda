// Every kind of pumping rate is read as a sum of delayed kernels.
import { type Complex, InputError } from "@ao/core";
import { checkFinite, checkFunction, checkNumber, describe } from "@ao/core/internal";
import { conjugate, minus, modulus, over, plus, scaled } from "@ao/krylov/internal";
import { checkEntry, readEach } from "../lists.js";
import type { ExponentialRate, PumpingRate, RateStep } from "./api.js";
import { isComplex } from "./contours.js";
import { checkTransform, IMPULSE, type Kernel, STEP, transformedKernel } from "./kernels.js";

/** Re a exp(p t), with Im p ≥ 0. */
export interface Exponential {
  readonly amplitude: Complex;
  readonly exponent: Complex;
}

/** `size` times a kernel that starts at `from`. */
export interface Onset {
  readonly from: number;
  readonly size: number;
  readonly kernel: Kernel;
  /**
   * An exponential that a contour would not enclose. Its exponent is a shift of its own, and the kernel is the impulse.
   */
  readonly pole?: Exponential;
}

/**
 * A time since an onset that is less than this fraction of the clock's reading is rounding, as from a change of units.
 */
const SIMULTANEOUS = 1e-12;
/** A pole is enclosed at all times if it is this close to the negative real axis, in radians. */
const WEDGE = 0.1;
/** exp(p t) overflows soon after this. */
const MAX_GROWTH = 600;

/** The time since an onset, or 0 if that is still to come. */
export const lagOf = (time: number, from: number): number =>
  time - from > SIMULTANEOUS * Math.abs(time) ? time - from : 0;

/** A stepped rate as the changes that are superposed. */
export function readSteps(name: string, rate: number | readonly RateStep[]): Onset[] {
  if (!Array.isArray(rate)) checkNumber(name, rate as number);
  const steps = typeof rate === "number" ? [{ from: 0, rate }] : rate;
  if (steps.length === 0) throw new InputError(`${name} is an empty list, expected at least one { from, rate }.`);
  const changes = steps.map((step, i) => {
    checkEntry(`${name}[${i}]`, step, ["from", "rate"]);
    checkNumber(`${name}[${i}].from`, step.from);
    checkNumber(`${name}[${i}].rate`, step.rate);
    if (i > 0 && step.from <= steps[i - 1].from) {
      throw new InputError(`${name}[${i}].from is ${step.from}, expected a time after ${steps[i - 1].from}.`);
    }
    return { from: step.from, size: step.rate - (steps[i - 1]?.rate ?? 0), kernel: STEP };
  });
  return changes.filter(({ size }) => size !== 0);
}

export function readComplex(name: string, value: number | Complex): Complex {
  const z = typeof value === "number" ? { re: value, im: 0 } : value;
  if (isComplex(z)) return { re: z.re, im: z.im };
  throw new InputError(`${name} is ${describe(value)}, expected a finite number or { re, im }.`);
}

/** The transform of Re a exp(p t). */
export const exponentialTransform = ({ amplitude, exponent }: Exponential, z: Complex): Complex =>
  scaled(plus(over(amplitude, minus(z, exponent)), over(conjugate(amplitude), minus(z, conjugate(exponent)))), 0.5);

function readExponential(term: ExponentialRate["exponentials"][number], name: string): Exponential {
  checkEntry(name, term, ["amplitude", "exponent"]);
  const amplitude = readComplex(`${name}.amplitude`, term.amplitude);
  const exponent = readComplex(`${name}.exponent`, term.exponent);
  return exponent.im < 0 ? { amplitude: conjugate(amplitude), exponent: conjugate(exponent) } : { amplitude, exponent };
}

function exponentialOnsets(name: string, terms: Exponential[], from: number, span: number): Onset[] {
  const wild = terms.findIndex(({ exponent }) => exponent.re * span > MAX_GROWTH);
  if (wild >= 0) throw new InputError(`${name}[${wild}] overflows by ${span} s, expected a finite rate.`);
  const isEnclosed = ({ exponent: p }: Exponential): boolean => modulus(p) * span <= 0.5 || p.im <= -WEDGE * p.re;
  const enclosed = terms.filter(isEnclosed);
  const onsets = terms.filter((term) => !isEnclosed(term)).map((pole) => ({ from, size: 1, kernel: IMPULSE, pole }));
  if (enclosed.length === 0) return onsets;
  const kernel = transformedKernel((z) => enclosed.map((term) => exponentialTransform(term, z)).reduce(plus), span);
  return [{ from, size: 1, kernel }, ...onsets];
}

/** Checks and copies a rate. What it returns gives the onsets that are good until a time. */
export function readRate(name: string, rate: PumpingRate): (last: number) => Onset[] {
  if (typeof rate === "number" || Array.isArray(rate)) {
    const onsets = readSteps(name, rate as number | RateStep[]);
    return () => onsets;
  }
  if (typeof rate !== "object" || rate === null || !("exponentials" in rate || "transform" in rate)) {
    throw new InputError(
      `${name} is ${describe(rate)}, expected a number, a list of { from, rate }, { exponentials } or { transform }.`,
    );
  }
  const { from = 0 } = rate;
  checkNumber(`${name}.from`, from);
  if ("exponentials" in rate) {
    checkEntry(name, rate, ["exponentials", "from"]);
    const terms = readEach(`${name}.exponentials`, rate.exponentials, readExponential);
    return (last) => (lagOf(last, from) > 0 ? exponentialOnsets(`${name}.exponentials`, terms, from, last - from) : []);
  }
  checkEntry(name, rate, ["transform", "from"]);
  const { transform } = rate;
  checkFunction(`${name}.transform`, transform);
  return (last) => {
    if (lagOf(last, from) === 0) return [];
    checkTransform(`${name}.transform`, transform, last - from);
    return [{ from, size: 1, kernel: transformedKernel(transform, last - from) }];
  };
}

/** Checks a list of times, which may be in any order. */
export function checkTimes(name: string, times: ArrayLike<number>): void {
  if (typeof times !== "object" || !Number.isInteger(times?.length)) {
    throw new InputError(`${name} is ${describe(times)}, expected a list of times.`);
  }
  checkFinite(name, times);
}
