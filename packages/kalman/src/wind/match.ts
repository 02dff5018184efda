// The unbiased fit. Four-point interpolation smooths, so least squares trades shift against sharpness. Here both patches
// move half way by mirrored filters, which smooth alike (the all-pass filters of Thiran 1971), and the shift is that at
// which their difference is orthogonal to their mean's gradient. Noise and fading leave that zero where it is.

/** A central difference understates the slope of fine detail by up to half, so a whole step would overshoot. */
const STEP_SIZE = 0.6;
/** In cells: the fit is linear no further. */
const LONGEST_STEP = 0.5;
/** Holds still the wind along stripes, which do not show it. */
const RIDGE = 1e-3;

export const MATCH_LENGTH = 7;

/** Five taps along x, then five along y, that move a field by half of each of two `fractions` of a cell. */
export function halfShiftTaps(fractions: Float64Array, out: Float64Array): void {
  for (let axis = 0; axis < 2; axis++) {
    const s = fractions[axis];
    out[5 * axis] = ((1 - s) * (2 - s) * (3 - s) * (4 - s)) / 1680;
    out[5 * axis + 1] = ((2 - s) * (3 - s) * (16 - s * s)) / 420;
    out[5 * axis + 2] = ((9 - s * s) * (16 - s * s)) / 280;
    out[5 * axis + 3] = ((2 + s) * (3 + s) * (16 - s * s)) / 420;
    out[5 * axis + 4] = ((1 + s) * (2 + s) * (3 + s) * (4 + s)) / 1680;
  }
}

/** How well a shift carries one patch on to another. */
export class Match {
  /** The shift that is tried, in cells. */
  readonly shift = new Float64Array(2);
  /** What the kernel `windMatch` gives for it, summed over pairs of patches. */
  readonly sums = new Float64Array(MATCH_LENGTH);
  /** After `solve`: a Gauss-Newton step towards the true shift, in cells. */
  readonly step = new Float64Array(2);
  /** After `solve`: one less the correlation of the moved patches. */
  mismatch = 0.5;

  /** Returns false if the patches hold nothing to fit. */
  solve(): boolean {
    const { sums, step } = this;
    const scale = sums[0] + sums[2];
    const xx = sums[0] / scale + RIDGE;
    const xy = sums[1] / scale;
    const yy = sums[2] / scale + RIDGE;
    const factor = -STEP_SIZE / (xx * yy - xy * xy);
    const x = (factor * (yy * sums[3] - xy * sums[4])) / scale;
    const y = (factor * (xx * sums[4] - xy * sums[3])) / scale;
    const shrink = Math.min(1, LONGEST_STEP / Math.sqrt(x * x + y * y));
    step[0] = shrink * x;
    step[1] = shrink * y;
    this.mismatch = sums[5] / sums[6];
    return Number.isFinite(step[0] + step[1] + this.mismatch + sums[6]);
  }
}

/** Below this mismatch a layer has not changed by more than rounding. */
const UNCHANGED = 1e-10;

/** Puts a fit's quality in `out[index]`, from the mismatches with its shift and with none. */
export function explainedShare(mismatches: Float64Array, out: Float64Array, index: number): void {
  const share = 1 - mismatches[0] / mismatches[1];
  out[index] = share > 0 && mismatches[1] > UNCHANGED ? share : 0;
}
