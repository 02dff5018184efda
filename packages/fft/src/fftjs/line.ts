// The forward transform of one sequence of any length, on fft.js, which has only powers of two.
import { ResourceError } from "@ao/core";
import FFT from "fft.js";

/** fft.js keeps its tables in plain arrays, and longer ones can exhaust the heap, which kills the process. */
const MAX_PADDED_LENGTH = 2 ** 23;

export interface LineFft {
  /** Where the caller puts the sequence, interleaved. */
  readonly input: Float64Array;
  /** Returns an array that starts with the spectrum, and is good until the next call. */
  run(): Float64Array;
}

function powerOfTwo(length: number): LineFft {
  const input = new Float64Array(2 * length);
  if (length === 1) return { input, run: () => input };
  const fft = new FFT(length);
  const output = new Float64Array(2 * length);
  return {
    input,
    run() {
      fft.transform(output, input);
      return output;
    },
  };
}

/** Fills `out` with the products of x, its imaginary parts times `sign`, and `factors`. */
function multiply(x: Float64Array, sign: number, factors: Float64Array, out: Float64Array): void {
  for (let i = 0; i < factors.length; i += 2) {
    const re = x[i];
    const im = sign * x[i + 1];
    out[i] = re * factors[i] - im * factors[i + 1];
    out[i + 1] = re * factors[i + 1] + im * factors[i];
  }
}

/** Bluestein (1970): with c[k] = exp(−πi k² / n), the DFT of x is c · ((c · x) ∗ c̄). */
function bluestein(length: number, padded: number): LineFft {
  const inner = powerOfTwo(padded);
  const chirp = new Float64Array(2 * length);
  for (let k = 0; k < length; k++) {
    const angle = (Math.PI * (((k * k + length) % (2 * length)) - length)) / length;
    chirp[2 * k] = Math.cos(angle);
    chirp[2 * k + 1] = -Math.sin(angle);
    const mirror = (padded - k) % padded;
    inner.input[2 * k] = inner.input[2 * mirror] = chirp[2 * k];
    inner.input[2 * k + 1] = inner.input[2 * mirror + 1] = -chirp[2 * k + 1];
  }
  // The inverse transform is the forward one between two conjugations.
  const conjugateKernel = inner.run().map((value, i) => (i % 2 === 0 ? value : -value) / padded);
  const input = new Float64Array(2 * length);
  return {
    input,
    run() {
      multiply(input, 1, chirp, inner.input);
      inner.input.fill(0, 2 * length);
      multiply(inner.run(), -1, conjugateKernel, inner.input);
      multiply(inner.run(), -1, chirp, input);
      return input;
    },
  };
}

const ceilToPowerOfTwo = (length: number): number => (length === 1 ? 1 : 2 ** (32 - Math.clz32(length - 1)));

export function lineFft(length: number): LineFft {
  const padded = ceilToPowerOfTwo(length) === length ? length : ceilToPowerOfTwo(2 * length - 1);
  if (padded > MAX_PADDED_LENGTH) {
    throw new ResourceError(
      `An axis of ${length} points needs a transform of ${padded}, more than the ${MAX_PADDED_LENGTH} that the fft.js back end can do.`,
    );
  }
  return padded === length ? powerOfTwo(length) : bluestein(length, padded);
}
