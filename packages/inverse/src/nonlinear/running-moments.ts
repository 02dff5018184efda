/** Batches are merged in pairs when there are this many, so there are always at least half as many. */
const MOST_BATCHES = 64;
/** The lags of the batches' means that are summed at most. */
const MAX_LAG = 8;

/** The mean, the variance and the effective size of a correlated series of vectors, in storage that does not grow. */
export class RunningMoments {
  count = 0;
  readonly mean: Float64Array;
  private readonly squares: Float64Array;
  /** The sums of consecutive batches. The last may be unfinished. */
  private batches: Float64Array[] = [];
  private batchLength = 1;

  constructor(size: number) {
    this.mean = new Float64Array(size);
    this.squares = new Float64Array(size);
  }

  /** By Welford's update. */
  add(x: ArrayLike<number>): void {
    const { mean, squares } = this;
    if (this.count === MOST_BATCHES * this.batchLength) this.merge();
    if (this.count % this.batchLength === 0) this.batches.push(new Float64Array(mean.length));
    const batch = this.batches[this.batches.length - 1];
    const count = ++this.count;
    for (let i = 0; i < mean.length; i++) {
      const gap = x[i] - mean[i];
      mean[i] += gap / count;
      squares[i] += gap * (x[i] - mean[i]);
      batch[i] += x[i];
    }
  }

  variance(): Float64Array {
    return this.squares.map((sum) => sum / (this.count - 1));
  }

  /**
   * By batch means. A slow chain's batches are correlated too, so their autocovariances are added for as long as they
   * are significant. A quantity that never changed has the size 1.
   */
  effectiveSize(): Float64Array {
    const { count, batchLength } = this;
    const whole = this.batches.slice(0, Math.floor(count / batchLength));
    const n = whole.length;
    const gaps = new Float64Array(n);
    const autocovariance = (lag: number): number => {
      let sum = 0;
      for (let k = lag; k < n; k++) sum += gaps[k] * gaps[k - lag];
      return sum / (n - 1);
    };
    return this.variance().map((variance, i) => {
      if (!(variance > 0)) return Math.min(count, 1);
      whole.forEach((batch, k) => (gaps[k] = batch[i] / batchLength - this.mean[i]));
      const spread = autocovariance(0);
      let total = spread;
      for (let lag = 1; lag <= MAX_LAG && autocovariance(lag) > (2 * spread) / Math.sqrt(n); lag++) {
        total += 2 * autocovariance(lag);
      }
      return Math.min(Math.max((count * variance) / (batchLength * total), 1), count);
    });
  }

  private merge(): void {
    const { batches } = this;
    this.batches = batches.filter((_, k) => k % 2 === 0);
    this.batches.forEach((batch, k) => batches[2 * k + 1].forEach((entry, i) => (batch[i] += entry)));
    this.batchLength *= 2;
  }
}
