// The frequency of each element of a spectrum, and the shift that puts them in rising order.
import type { NdArray, NumericArray } from "@ao/core";
import { checkInteger, checkOptions, checkPositive, sizeOf } from "@ao/core/internal";
import type { ArrayInput, FftOptions } from "./api.js";
import { isList, partsOf, toNdArray, withShape } from "./arrays.js";
import { checkedAxes, checkedShape } from "./options.js";

/** What a shift returns: the kind of array that it was given, or a Float64Array for a plain list. */
export type FftShiftResult<T extends ArrayInput> =
  T extends NdArray<infer Data> ? NdArray<Data> : T extends NumericArray ? T : Float64Array;

function checkSampling(length: number, spacing: number): void {
  checkInteger("The length", length, 1);
  checkedShape(length);
  checkPositive("spacing", spacing);
}

/** The frequencies of a complex spectrum, in cycles per unit of `spacing`, like NumPy's `fftfreq`. */
export function fftFrequencies(length: number, spacing = 1): Float64Array {
  checkSampling(length, spacing);
  return new Float64Array(length).map((_, k) => (2 * k < length ? k : k - length) / length / spacing);
}

/** The ⌊length / 2⌋ + 1 frequencies of a real signal's spectrum, like NumPy's `rfftfreq`. */
export function rfftFrequencies(length: number, spacing = 1): Float64Array {
  checkSampling(length, spacing);
  return new Float64Array(Math.floor(length / 2) + 1).map((_, k) => k / length / spacing);
}

function shift<T extends ArrayInput>(
  input: T,
  options: Pick<FftOptions, "axes">,
  round: (half: number) => number,
): FftShiftResult<T> {
  checkOptions(options, ["axes"]);
  const { data, shape, complex } = toNdArray("array", input);
  // Not `slice`, which does not copy a Buffer.
  const copy = (): NumericArray => data.map((value) => value);
  let [from, to] = [copy(), copy()];
  for (const axis of checkedAxes(shape, options.axes, 0)) {
    const step = partsOf(complex) * sizeOf(shape.slice(axis + 1));
    const [block, moved] = [shape[axis] * step, round(shape[axis] / 2) * step];
    for (let start = 0; start < data.length; start += block) {
      to.set(from.subarray(start, start + block - moved), start + moved);
      to.set(from.subarray(start + block - moved, start + block), start);
    }
    [from, to] = [to, from];
  }
  return (isList(input) ? from : withShape(from, shape, complex)) as FftShiftResult<T>;
}

/** A copy with index 0 moved to the middle of each axis, like NumPy's `fftshift`. A plain list is taken as real. */
export function fftShift<T extends ArrayInput>(array: T, options: Pick<FftOptions, "axes"> = {}): FftShiftResult<T> {
  return shift(array, options, Math.floor);
}

/** Undoes `fftShift`, from which it differs at odd lengths, like NumPy's `ifftshift`. */
export function ifftShift<T extends ArrayInput>(array: T, options: Pick<FftOptions, "axes"> = {}): FftShiftResult<T> {
  return shift(array, options, Math.ceil);
}
