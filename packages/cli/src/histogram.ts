/** The values told apart, and the logarithm of the ratio between neighbouring bins. */
const SMALLEST = 1e-5;
const LARGEST = 1e8;
const STEP = 0.002;

/** Quantiles of any number of positive values, to 0.1%, in fixed memory. */
export class Histogram {
  readonly #bins = new Float64Array(Math.ceil(Math.log(LARGEST / SMALLEST) / STEP) + 1);
  #count = 0;

  add(value: number): void {
    const held = Math.min(Math.max(value, SMALLEST), LARGEST);
    this.#bins[Math.round(Math.log(held / SMALLEST) / STEP)]++;
    this.#count++;
  }

  /** The least value that this fraction of all are at or below; NaN if there are none. */
  quantile(fraction: number): number {
    const rank = Math.max(1, Math.ceil(fraction * this.#count));
    let seen = 0;
    const bin = this.#bins.findIndex((count) => (seen += count) >= rank);
    return bin < 0 ? NaN : SMALLEST * Math.exp(bin * STEP);
  }
}
