import type { FloatArray } from "@ao/core";

/** The weights of each frame in the recent means, and in the long one. */
const [RECENT, LONG] = [1 / 32, 1 / 256];
/** Gaps are taken to persist from when this share of recent frames has them, until it falls to the second. */
const [PERSISTENT, GONE] = [0.25, 0.01];
/** They have spread if the recent part of the values that is missing exceeds its long mean by this. */
const SPREAD = 0.1;

/** The measurements that fail to come. If they keep failing they act as a mask, and can do a mask's harm. */
export class Gaps {
  /** The latest frame, with 0 for each value that it holds. */
  readonly silence: Float64Array;
  persist = false;
  /** Whether the latest frame made them persist or spread, so that earlier verdicts no longer hold. */
  worsened = false;
  /** The frames dropped since the last that held anything. */
  dropped = 0;
  /** The recent share of frames with gaps, and the recent and the long mean of the part that is missing. */
  private readonly means = new Float64Array(3);
  private isFirst = true;

  /** With `mindsDrops`, a run of dropped frames counts as one frame with gaps. */
  constructor(
    length: number,
    private readonly mindsDrops: boolean,
  ) {
    this.silence = new Float64Array(length);
  }

  observe(measurements: FloatArray | undefined): void {
    const { silence, means } = this;
    let missing = measurements ? 0 : silence.length;
    for (let i = 0; measurements && i < silence.length; i++) {
      silence[i] = 0 * measurements[i];
      if (Number.isNaN(measurements[i])) missing++;
    }
    this.worsened = false;
    if (missing === silence.length) {
      this.dropped = Math.min(this.dropped + 1, 2 ** 20);
      return;
    }
    const hasGaps = missing > 0 || (this.mindsDrops && this.dropped > 0 && !this.isFirst);
    const weight = this.isFirst ? 1 : RECENT;
    means[0] += weight * (Number(hasGaps) - means[0]);
    means[1] += weight * (missing / silence.length - means[1]);
    means[2] += (this.isFirst ? 1 : LONG) * (means[1] - means[2]);
    const persist = means[0] > (this.persist ? GONE : PERSISTENT);
    this.worsened = persist && (!this.persist || means[1] > means[2] + SPREAD);
    if (this.worsened) means[2] = means[1];
    this.persist = persist;
    this.dropped = 0;
    this.isFirst = false;
  }

  reset(): void {
    this.persist = this.worsened = false;
    this.dropped = 0;
    this.isFirst = true;
  }
}
