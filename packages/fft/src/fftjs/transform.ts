import type { FloatArray } from "@ao/core";
import type { FourierStep, Layout, Step, Transform } from "../layout.js";
import { filterBankStep } from "./filter-bank.js";
import { foldedStep } from "./folded.js";
import { type LineFft, lineFft } from "./line.js";

/** The inverse is the forward transform with real and imaginary parts exchanged before and after. */
function transformComplex(axis: FourierStep, line: LineFft, data: FloatArray, inverse: boolean): void {
  const { before, length, after } = axis;
  const { input } = line;
  const scale = inverse ? axis.inverseScale : axis.forwardScale;
  const re = inverse ? 1 : 0;
  const im = 1 - re;
  for (let block = 0; block < before; block++) {
    for (let column = 0; column < after; column++) {
      const start = 2 * (block * length * after + column);
      for (let i = 0, at = start; i < 2 * length; i += 2, at += 2 * after) {
        input[i + re] = data[at];
        input[i + im] = data[at + 1];
      }
      const output = line.run();
      for (let i = 0, at = start; i < 2 * length; i += 2, at += 2 * after) {
        data[at] = scale * output[i + re];
        data[at + 1] = scale * output[i + im];
      }
    }
  }
}

/** The signal is at the end of `data`, so no row is overwritten before it is read. */
function forwardReal({ before, length, forwardScale }: FourierStep, line: LineFft, data: FloatArray): void {
  const { input } = line;
  const kept = data.length / before;
  for (let row = 0, from = data.length - before * length; row < before; row++) {
    for (let i = 0; i < 2 * length; i += 2) {
      input[i] = data[from++];
      input[i + 1] = 0;
    }
    const output = line.run();
    // The mean and the Nyquist frequency are real, but for rounding.
    output[1] = 0;
    if (length % 2 === 0) output[length + 1] = 0;
    for (let i = 0; i < kept; i++) data[row * kept + i] = forwardScale * output[i];
  }
}

/** Leaves the signal at the start of `data`. It is the real part of the forward transform of the conjugate spectrum. */
function inverseReal({ before, length, inverseScale }: FourierStep, line: LineFft, data: FloatArray): void {
  const { input } = line;
  const kept = data.length / before;
  for (let row = 0; row < before; row++) {
    input.fill(0);
    for (let i = 0; i < kept; i += 2) {
      // A frequency with a negative twin counts twice. One without has no imaginary part.
      const hasTwin = i !== 0 && i !== length;
      input[i] = (hasTwin ? 2 : 1) * data[row * kept + i];
      if (hasTwin) input[i + 1] = -2 * data[row * kept + i + 1];
    }
    const output = line.run();
    for (let i = 0; i < length; i++) data[row * length + i] = inverseScale * output[2 * i];
  }
}

function prepare(step: Step): (data: FloatArray, inverse: boolean) => void {
  if (step.kind === "wavelet") return filterBankStep(step);
  if ("type" in step) return foldedStep(step);
  const line = lineFft(step.length);
  if (step.kind === "complex") return (data, inverse) => transformComplex(step, line, data, inverse);
  return (data, inverse) => (inverse ? inverseReal : forwardReal)(step, line, data);
}

/** Transforms one line at a time in float64, and keeps the array between axes in the plan's precision. */
export class FftJsTransform implements Transform {
  readonly spectrum: FloatArray;
  readonly signal: FloatArray;
  private readonly steps: readonly ReturnType<typeof prepare>[];

  constructor({ steps, signalLength, spectrumLength }: Layout, single: boolean) {
    this.steps = steps.map(prepare);
    this.spectrum = single ? new Float32Array(spectrumLength) : new Float64Array(spectrumLength);
    this.signal = this.spectrum.subarray(0, signalLength);
  }

  run(inverse: boolean): void {
    const { steps } = this;
    for (let i = 0; i < steps.length; i++) steps[inverse ? steps.length - 1 - i : i](this.spectrum, inverse);
  }

  isFinite(count: number): boolean {
    const data = this.spectrum;
    for (let i = 0; i < count; i++) if (!Number.isFinite(data[i])) return false;
    return true;
  }

  keepAsFilter(): (conjugate: boolean) => void {
    const data = this.spectrum;
    const factors = data.slice();
    return (conjugate) => {
      const sign = conjugate ? -1 : 1;
      for (let i = 0; i < data.length; i += 2) {
        const re = data[i];
        const im = data[i + 1];
        data[i] = re * factors[i] - sign * im * factors[i + 1];
        data[i + 1] = im * factors[i] + sign * re * factors[i + 1];
      }
    };
  }
}
