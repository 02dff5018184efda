import type { FloatArray } from "@ao/core";
import type { Judge } from "./judges.js";

/** The weight of each frame in the share of recent frames that lack something. */
const WEIGHT = 1 / 8;

/** The measurements that come as NaN. If they keep coming they act as a mask, and can do a mask's harm. */
export class Gaps {
  /** The latest frame, with 0 for each value that it holds. */
  readonly silence: Float64Array;
  private readonly share = new Float64Array(1);

  constructor(length: number) {
    this.silence = new Float64Array(length);
  }

  /** Returns whether the frame holds anything. */
  observe(measurements: FloatArray): boolean {
    const { silence, share } = this;
    let missing = 0;
    for (let i = 0; i < silence.length; i++) {
      silence[i] = 0 * measurements[i];
      if (Number.isNaN(measurements[i])) missing++;
    }
    if (missing === silence.length) return false;
    share[0] += WEIGHT * (Math.min(missing, 1) - share[0]);
    return true;
  }

  reset(): void {
    this.share[0] = 0;
  }

  /** Goes to the `trial` while most frames have gaps, and else to the `periodic` judge. */
  judge(periodic: Judge, trial: () => Judge): Judge {
    let sitting = periodic;
    return {
      open: (winds) => {
        sitting = this.share[0] > 0.5 ? trial() : periodic;
        sitting.open(winds);
      },
      advance: () => sitting.advance(),
    };
  }
}
