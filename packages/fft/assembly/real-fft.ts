// Real rows to their half spectra and back, within one buffer. No row's rounding error reaches another row.
// An even row is transformed as a complex one of half the length; an odd row is given imaginary parts of zero.
import { allocate, create } from "../../simd/assembly";
import { transformAnyLanes } from "./any-lane-fft";
import { BatchFft, createRowFft, rowsAtOnce, transformRows } from "./batch-fft";
import { gatherRows, paddedPacks, scatterRows } from "./gather";
import { complexSize, imaginarySigns, product, productSigns, reversed } from "./interleaved";
import { storeRotation } from "./lane-fft";
import { VECTOR } from "./lanes";
import { lineBytes, LineFft, transformLine } from "./line-fft";
import { tangleFromRows, untanglePacks } from "./real-lanes";

@unmanaged
export class RealFft {
  length: usize;
  complex: BatchFft;
  /** −i exp(−2πi k / length), for an even length and k up to a quarter of it and one more. */
  twiddles: usize;
  scratchBytes: f64;
}

export function createRealFft<T>(length: usize, rows: usize): RealFft {
  const plan = create<RealFft>();
  plan.length = length;
  plan.complex = createRowFft<T>(length % 2 === 0 ? length / 2 : length, rows);
  plan.scratchBytes = plan.complex.scratchBytes;
  if (length % 2 === 0) {
    const count = length / 4 + 2;
    plan.twiddles = allocate(lineBytes<T>(count));
    for (let k: usize = 0; k < count; k++) {
      storeRotation<T>(plan.twiddles + k * complexSize<T>(), -(<f64>(4 * k + length)) / (4 * <f64>length));
    }
    // Exactly −i, so that the mean and the Nyquist frequency come out real.
    storeComplex<T>(plan.twiddles, 0, -1);
  } else {
    plan.scratchBytes += <f64>rowsAtOnce<T>(plan.complex) * lineBytes<T>(length);
  }
  return plan;
}

function storeComplex<T>(at: usize, re: f64, im: f64): void {
  store<T>(at, <T>re);
  store<T>(at, <T>im, sizeof<T>());
}

function realAt<T>(at: usize): f64 {
  return <f64>load<T>(at);
}

function imaginaryAt<T>(at: usize): f64 {
  return <f64>load<T>(at, sizeof<T>());
}

/**
 * Turns the spectrum of the half-length complex row into twice that of the real row, or the reverse, in place:
 * with a = Z[k] and b = conj Z[half − k], 2 X[k] = (a + b) + twiddle[k] (a − b). The inverse conjugates the twiddle.
 */
function untangle<T>(row: usize, half: usize, twiddles: usize, inverse: bool): void {
  const size = complexSize<T>();
  const last = row + half * size;
  const first = realAt<T>(row);
  if (inverse) {
    storeComplex<T>(row, first + realAt<T>(last), first - realAt<T>(last));
  } else {
    storeComplex<T>(last, 2 * (first - imaginaryAt<T>(row)), 0);
    storeComplex<T>(row, 2 * (first + imaginaryAt<T>(row)), 0);
  }
  const conjugate = imaginarySigns<T>();
  const signs = productSigns<T>(inverse);
  let low = row + size;
  // The two ends may meet in one vector, which then gets the same values twice.
  for (let high = last - VECTOR; low <= high && low + size < high + VECTOR; low += VECTOR, high -= VECTOR) {
    const a = v128.load(low);
    const b = v128.xor(reversed<T>(v128.load(high)), conjugate);
    const even = v128.add<T>(a, b);
    const odd = inline.always(product<T>(v128.sub<T>(a, b), v128.load(twiddles + (low - row)), signs));
    v128.store(low, v128.add<T>(even, odd));
    v128.store(high, reversed<T>(v128.xor(v128.sub<T>(even, odd), conjugate)));
  }
  if (low - row === last - low) storeComplex<T>(low, 2 * realAt<T>(low), 0 - 2 * imaginaryAt<T>(low));
}

function signalStride<T>(plan: RealFft): usize {
  return plan.length * sizeof<T>();
}

function spectrumStride<T>(plan: RealFft): usize {
  return (plan.length / 2 + 1) * complexSize<T>();
}

function forwardEven<T>(plan: RealFft, from: usize, to: usize, rows: usize, scale: T, scratch: usize): void {
  const half = plan.length / 2;
  const halved = <T>(<f64>scale / 2);
  const lanes = plan.complex.sideBySide;
  if (lanes) {
    gatherRows<T>(from, signalStride<T>(plan), half, rows, scratch, false);
    transformAnyLanes<T>(lanes, scratch, scratch, scratch + <usize>paddedPacks(half));
    untanglePacks<T>(scratch, half, plan.twiddles);
    scatterRows<T>(scratch, to, spectrumStride<T>(plan), half + 1, rows, false, halved);
  } else {
    transformLine<T>(changetype<LineFft>(plan.complex.oneAtATime), from, to, false, halved, scratch);
    untangle<T>(to, half, plan.twiddles, false);
  }
}

function inverseEven<T>(plan: RealFft, from: usize, to: usize, rows: usize, scale: T, scratch: usize): void {
  const half = plan.length / 2;
  const lanes = plan.complex.sideBySide;
  if (lanes) {
    tangleFromRows<T>(from, spectrumStride<T>(plan), rows, half, plan.twiddles, scratch);
    transformAnyLanes<T>(lanes, scratch, scratch, scratch + <usize>paddedPacks(half));
    scatterRows<T>(scratch, to, signalStride<T>(plan), half, rows, true, scale);
  } else {
    untangle<T>(from, half, plan.twiddles, true);
    transformLine<T>(changetype<LineFft>(plan.complex.oneAtATime), from, to, true, scale, scratch);
  }
}

function forwardOdd<T>(plan: RealFft, from: usize, to: usize, rows: usize, scale: T, work: usize): void {
  const length = plan.length;
  const stride = <usize>lineBytes<T>(length);
  for (let row = work; row < work + rows * stride; row += stride) {
    for (let i: usize = 0; i < length; i++, from += sizeof<T>()) {
      storeComplex<T>(row + i * complexSize<T>(), realAt<T>(from), 0);
    }
  }
  transformRows<T>(plan.complex, work, stride, work, stride, rows, false, scale, work + rows * stride);
  for (let row = work; row < work + rows * stride; row += stride, to += spectrumStride<T>(plan)) {
    memory.copy(to, row, spectrumStride<T>(plan));
    // Bluestein's method leaves rounding error where the sum of real numbers has no imaginary part.
    storeComplex<T>(to, realAt<T>(to), 0);
  }
}

function inverseOdd<T>(plan: RealFft, from: usize, to: usize, rows: usize, scale: T, work: usize): void {
  const length = plan.length;
  const size = complexSize<T>();
  const stride = <usize>lineBytes<T>(length);
  // Frequencies k and −k have the same real part, so k counts twice and −k is left out.
  const kept = spectrumStride<T>(plan);
  for (let row = work; row < work + rows * stride; row += stride, from += kept) {
    memory.copy(row, from, kept);
    memory.fill(row + kept, 0, length * size - kept);
    storeComplex<T>(row, realAt<T>(row) / 2, 0);
  }
  transformRows<T>(plan.complex, work, stride, work, stride, rows, true, <T>(2 * <f64>scale), work + rows * stride);
  for (let row = work; row < work + rows * stride; row += stride) {
    for (let i: usize = 0; i < length; i++, to += sizeof<T>()) store<T>(to, load<T>(row + i * size));
  }
}

/**
 * `data` has the size of the spectra. The forward transform finds the signals at its end, and the inverse leaves them
 * at its start: either way no row is overwritten before it is read.
 */
export function transformRealRows<T>(
  plan: RealFft,
  data: usize,
  rows: usize,
  inverse: bool,
  scale: T,
  scratch: usize,
): void {
  const step = rowsAtOnce<T>(plan.complex);
  const signals = inverse ? data : data + rows * (spectrumStride<T>(plan) - signalStride<T>(plan));
  for (let row: usize = 0; row < rows; row += step) {
    const count = min(step, rows - row);
    const signal = signals + row * signalStride<T>(plan);
    const spectrum = data + row * spectrumStride<T>(plan);
    if (plan.length % 2 === 0) {
      if (inverse) inverseEven<T>(plan, spectrum, signal, count, scale, scratch);
      else forwardEven<T>(plan, signal, spectrum, count, scale, scratch);
    } else if (inverse) inverseOdd<T>(plan, spectrum, signal, count, scale, scratch);
    else forwardOdd<T>(plan, signal, spectrum, count, scale, scratch);
  }
}
