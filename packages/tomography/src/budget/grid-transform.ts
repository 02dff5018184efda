// The Fourier transform of gridded values at any frequency: an FFT on a grid twice as fine, and then interpolation
// with the kernel of Barnett et al. (2019), which is good to about 1e-5.
import { gaussLegendre, lazy } from "@ao/core/internal";
import { type FftPlan, nextFastLength, realFft } from "@ao/fft";

const TAPS = 6;
const HALF = TAPS / 2;
const SHARPNESS = 2.3 * TAPS;
/** The kernel is tabulated this finely between two frequencies of the FFT. */
const STEPS = 2048;

/** It is zero at its ends, so that the interpolant has no jumps. */
const kernel = (distance: number): number =>
  Math.exp(SHARPNESS * (Math.sqrt(1 - (distance / HALF) ** 2) - 1)) - Math.exp(-SHARPNESS);

const tapTable = lazy(() =>
  Float64Array.from({ length: (STEPS + 1) * TAPS }, (_, i) =>
    kernel(Math.floor(i / TAPS) / STEPS + HALF - 1 - (i % TAPS)),
  ),
);

/** Writes the weights of the frequencies about `position`, and returns the index of the first in a table's margins. */
function tapsAt(table: Float64Array, position: number, taps: Float64Array): number {
  const cell = Math.floor(position);
  const step = Math.floor((position - cell) * STEPS);
  const share = (position - cell) * STEPS - step;
  for (let k = 0, at = step * TAPS; k < TAPS; k++, at++) taps[k] = table[at] + share * (table[at + TAPS] - table[at]);
  return cell;
}

/** Σ values[y, x] exp(−2πi f·r), for several channels on one square grid. r is measured from point `origin`. */
export class GridTransform {
  /** The row and column from which positions are measured. */
  readonly origin: number;
  /** What `read` found. */
  re = 0.5;
  im = 0.5;
  readonly #size: number;
  readonly #period: number;
  readonly #plan: FftPlan;
  readonly #padded: Float64Array;
  readonly #spectrum: Float64Array;
  /** Undoes what the interpolation does to each row or column. */
  readonly #boost: Float64Array;
  /** Half of each channel's spectrum, with margins for the taps. */
  readonly #tables: Float32Array[] = [];
  readonly #stride: number;
  readonly #tapTable = tapTable();
  readonly #across = new Float64Array(TAPS);
  readonly #up = new Float64Array(TAPS);
  #first = 0;
  #sign = 1;

  constructor(size: number) {
    const period = nextFastLength(Math.max(2 * size, 2 * TAPS));
    const nodes = gaussLegendre(24, 0, HALF);
    this.origin = Math.floor(size / 2);
    this.#size = size;
    this.#period = period;
    this.#plan = realFft([period, period]);
    this.#padded = new Float64Array(period * period);
    this.#spectrum = new Float64Array(this.#plan.spectrumLength);
    this.#stride = 2 * (period / 2 + TAPS);
    this.#boost = Float64Array.from({ length: size }, (_, i) => {
      const wavenumber = (2 * Math.PI * (i - this.origin)) / period;
      return 0.5 / nodes.reduce((sum, { at, weight }) => sum + weight * kernel(at) * Math.cos(wavenumber * at), 0);
    });
  }

  /** Sets a channel to `values`: all of the grid's, or those of its `valid` points. */
  load(channel: number, values: Float64Array, valid?: Int32Array): void {
    const [size, period, padded, spectrum, boost] = [
      this.#size,
      this.#period,
      this.#padded,
      this.#spectrum,
      this.#boost,
    ];
    const back = period - this.origin;
    padded.fill(0);
    for (let k = 0; k < values.length; k++) {
      const index = valid ? valid[k] : k;
      const row = (index / size) | 0;
      const column = index - row * size;
      padded[((row + back) % period) * period + ((column + back) % period)] = values[k] * boost[row] * boost[column];
    }
    this.#plan.forward(padded, spectrum);

    const table = (this.#tables[channel] ??= new Float32Array((period + TAPS) * this.#stride));
    const kept = period / 2 + 1;
    for (let row = 0; row < period + TAPS; row++) {
      const y = (row - HALF + 1 + period) % period;
      const start = row * this.#stride + 2 * (HALF - 1);
      table.set(spectrum.subarray(2 * y * kept, 2 * (y + 1) * kept), start);
      // The margins are the conjugates of the opposite frequencies.
      const opposite = 2 * ((period - y) % period) * kept;
      for (let x = 1 - HALF; x < kept + HALF; x = x === -1 ? kept : x + 1) {
        const from = opposite + 2 * (x < 0 ? -x : period - x);
        table[start + 2 * x] = spectrum[from];
        table[start + 2 * x + 1] = -spectrum[from + 1];
      }
    }
  }

  /** Chooses the frequency for `read`, in cycles per grid step. */
  locate(x: number, y: number): void {
    const folded = x - Math.round(x);
    const sign = folded < 0 ? -1 : 1;
    const column = tapsAt(this.#tapTable, sign * folded * this.#period, this.#across);
    const row = tapsAt(this.#tapTable, (sign * y - Math.floor(sign * y)) * this.#period, this.#up);
    this.#first = row * this.#stride + 2 * column;
    this.#sign = sign;
  }

  /** Leaves a channel's transform in `re` and `im`. */
  read(channel: number): void {
    const t = this.#tables[channel];
    const up = this.#up;
    const across = this.#across;
    const stride = this.#stride;
    const a = across[0];
    const b = across[1];
    const c = across[2];
    const d = across[3];
    const e = across[4];
    const f = across[5];
    let re = 0;
    let im = 0;
    for (let k = 0, i = this.#first; k < TAPS; k++, i += stride) {
      re += up[k] * (a * t[i] + b * t[i + 2] + c * t[i + 4] + (d * t[i + 6] + e * t[i + 8] + f * t[i + 10]));
      im += up[k] * (a * t[i + 1] + b * t[i + 3] + c * t[i + 5] + (d * t[i + 7] + e * t[i + 9] + f * t[i + 11]));
    }
    this.re = re;
    this.im = this.#sign * im;
  }
}
