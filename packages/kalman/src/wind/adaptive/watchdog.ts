import type { FloatArray } from "@ao/core";

/** The weight of each frame in the running powers. */
const WEIGHT = 1 / 16;
/** A zero state leaves the measurements as the innovation, and a gain of 1 on pure noise doubles their power. */
const RUNAWAY = 4;

/** Notices an innovation that outgrows the measurements, for causes that no check of the winds can foresee. */
export class Watchdog {
  /** Of the innovation, and of the measurements. */
  private readonly powers = new Float64Array(2);

  /** NaN in `measurements` marks what is not measured. */
  observe(innovation: FloatArray, measurements: FloatArray): void {
    let unexplained = 0;
    let measured = 0;
    for (let i = 0; i < measurements.length; i++) {
      if (Number.isNaN(measurements[i])) continue;
      unexplained += innovation[i] * innovation[i];
      measured += measurements[i] * measurements[i];
    }
    // The filter refuses such a frame.
    if (measured === Infinity) return;
    this.powers[0] += WEIGHT * (unexplained - this.powers[0]);
    this.powers[1] += WEIGHT * (measured - this.powers[1]);
  }

  get alarmed(): boolean {
    return !(this.powers[0] <= RUNAWAY * this.powers[1]);
  }

  reset(): void {
    this.powers.fill(0);
  }
}
