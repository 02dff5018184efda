// What is left of a covariance map as layers are taken out of it, and how well another layer would match that.
// Each map has a free constant, since taking out each frame's focus lowers all of it.
import type { Pair } from "@ao/optics";
import { coneFactor, type LayerGeometry } from "@ao/optics/internal";
import { alongAxesOf, beamCentre } from "../covariance/layered.js";
import { conePower, kernelAt, type Kernels } from "./kernel.js";
import type { CovarianceMap } from "./measure.js";

/** A layer whose `fraction` is its strength, in units of all the turbulence that the system assumes. */
export type Sheet = LayerGeometry;

export const STILL: Pair = [0, 0];
export const sheetAt = (range: number, fraction = 1): Sheet => ({ range, fraction, wind: STILL });

/** Weighted inner products of a unit layer's covariances: with the residual, and with themselves. */
export interface Match {
  product: number;
  square: number;
}

/** How far neighbouring lags, and pairs that share a sensor, raise an estimate's variance over that of white errors. */
const CORRELATION = 4;
/** Of the origins along a side. It makes the standard errors of turned sensors match those of alike ones. */
const SHARED_ORIGINS = 0.25;

/** The share of a kernel's reach that serves the winds, which need only the peak. */
const WIND_REACH = 0.5;

/**
 * Where the air over the earlier sensor has got to, in cells of a grid of `size` about the later one's middle: its
 * point (x, y) is at centre + (cos x − sin y, sin x + cos y). The covariance is `power` times the kernel.
 */
export function overlayOf({ later, earlier, delay }: CovarianceMap, kernels: Kernels, sheet: Sheet, size: number) {
  const [cone, otherCone] = [coneFactor(later, sheet), coneFactor(earlier, sheet)];
  const [from, to] = [beamCentre(earlier, sheet), beamCentre(later, sheet)];
  const perMetre = 1 / (cone * later.pitch);
  const moved = alongAxesOf(
    later,
    from.map((start, axis) => start + sheet.wind[axis] * delay - to[axis]),
  );
  return {
    kernel: kernels(later, earlier, otherCone / cone),
    power: conePower(cone),
    centreX: moved[0] * perMetre + (size - 1) / 2,
    centreY: moved[1] * perMetre + (size - 1) / 2,
    cos: otherCone * perMetre * Math.cos(earlier.rotation - later.rotation),
    sin: otherCone * perMetre * Math.sin(earlier.rotation - later.rotation),
  };
}

export class Residual {
  /** For each entry, its count times its residual. */
  readonly #sums: Float32Array;
  readonly #totalCount: number;
  #total: number;
  #bias?: Float32Array;

  /** It starts as the measured map or, if `isBlank`, as zero. */
  constructor(
    readonly map: CovarianceMap,
    readonly kernels: Kernels,
    isBlank = false,
  ) {
    this.#sums = isBlank ? new Float32Array(map.sums.length) : map.sums.slice();
    this.#totalCount = map.counts.reduce((sum, count) => sum + count, 0);
    this.#total = this.#sums.reduce((sum, value) => sum + value, 0);
  }

  /** Takes out a known error of each entry, in place of any that was given before. */
  setBias(bias: Float32Array): void {
    for (let i = 0; i < bias.length; i++) {
      const change = this.map.counts[i] * (bias[i] - (this.#bias?.[i] ?? 0));
      this.#sums[i] -= change;
      this.#total -= change;
    }
    this.#bias = bias;
  }

  /** Takes out `amount` of a unit layer, and adds to `match` what that layer made of the residual beforehand. */
  visit(sheet: Sheet, amount: number, match: Match): void {
    const { delay, origins, size, counts, precision } = this.map;
    const sums = this.#sums;
    const { kernel, power, centreX, centreY, cos, sin } = overlayOf(this.map, this.kernels, sheet, size);
    const reach = kernel.reach * (delay > 0 ? WIND_REACH : 1);
    let [product, square, level] = [0, 0, 0];
    for (let origin = 0; origin < origins.length; origin++) {
      const x = centreX + cos * origins[origin][0] - sin * origins[origin][1];
      const y = centreY + sin * origins[origin][0] + cos * origins[origin][1];
      const [left, right] = [Math.max(0, Math.ceil(x - reach)), Math.min(size - 1, x + reach)];
      const top = Math.min(size - 1, y + reach);
      for (let row = Math.max(0, Math.ceil(y - reach)); row <= top; row++) {
        for (let column = left, at = (origin * size + row) * size + left; column <= right; column++, at++) {
          if (counts[at] === 0) continue;
          const value = power * kernelAt(kernel, column - x, row - y);
          product += value * sums[at];
          square += value * value * counts[at];
          level += value * counts[at];
          if (amount !== 0) sums[at] -= amount * value * counts[at];
        }
      }
    }
    match.product += precision * (product - (level * this.#total) / this.#totalCount);
    match.square += precision * (square - (level * level) / this.#totalCount);
    this.#total -= amount * level;
  }

  /** The weighted sum of squares, and the number of entries that it is over. */
  scatter(): [squares: number, entries: number] {
    const { counts, precision } = this.map;
    let [squares, entries] = [0, 0];
    for (let i = 0; i < counts.length; i++) {
      if (counts[i] === 0) continue;
      squares += this.#sums[i] ** 2 / counts[i];
      entries++;
    }
    // The wind carries the same air past a line of origins, so their errors do not average as separate ones would.
    const shared = Math.max(1, SHARED_ORIGINS * Math.sqrt(this.map.origins.length));
    return [shared * precision * (squares - this.#total ** 2 / this.#totalCount), entries];
  }
}

function visitAll(residuals: readonly Residual[], sheet: Sheet, amount: number): Match {
  const match = { product: 0, square: 0 };
  for (const residual of residuals) residual.visit(sheet, amount, match);
  return match;
}

export const matchOf = (residuals: readonly Residual[], sheet: Sheet): Match => visitAll(residuals, sheet, 0);
export const takeOut = (residuals: readonly Residual[], sheet: Sheet): void =>
  void visitAll(residuals, sheet, sheet.fraction);
export const putBack = (residuals: readonly Residual[], sheet: Sheet): void =>
  void visitAll(residuals, sheet, -sheet.fraction);

/** The least-squares strength of a lone layer. */
export const strengthOf = ({ product, square }: Match): number => (square > 0 ? product / square : 0);

/** How far that strength, if it is positive, lowers the weighted sum of squares. */
export const gainOf = (match: Match): number => Math.max(0, strengthOf(match)) * match.product;

/** The gain that chance gives one layer: that of one standard error. */
export function chanceGain(residuals: readonly Residual[]): number {
  const [squares, entries] = residuals
    .map((residual) => residual.scatter())
    .reduce((sum, own) => [sum[0] + own[0], sum[1] + own[1]], [0, 0]);
  return (CORRELATION * squares) / entries;
}
