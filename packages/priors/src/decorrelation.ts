// One minus the Matérn correlation of order 5/6. Covariance matrices ask for it 10⁸ times, hence the table.
import { besselK } from "@ao/core/internal";

export const GAMMA_5_6 = 1.1287870299081262;

const ORDER = 5 / 6;
/** u^ν K_ν(u) at u = 0. */
const PEAK = 2 ** (ORDER - 1) * GAMMA_5_6;
/** Γ(1 − ν) / Γ(1 + ν), by the reflection formula. */
const GAMMA_RATIO = Math.PI / (Math.sin(Math.PI * ORDER) * ORDER * GAMMA_5_6 ** 2);

/** Below this, subtracting the correlation from 1 would lose digits. */
const SERIES_END = 0.03;
/** Beyond this the correlation is below rounding error. */
const TABLE_END = 40;
const INTERVALS = 2048;
/** The nodes are even in √u, which crowds them towards the cusp at 0. */
const STEP = Math.sqrt(TABLE_END) / INTERVALS;

/** Four coefficients of a cubic per interval. */
let table: Float64Array | undefined;

/** From the ascending series of I_ν and I_−ν. */
function series(u: number): number {
  const quarterSquare = (u * u) / 4;
  let cusp = GAMMA_RATIO * quarterSquare ** ORDER;
  let smooth = 1;
  let total = cusp;
  for (let k = 1; k <= 4; k++) {
    cusp *= quarterSquare / (k * (k + ORDER));
    smooth *= quarterSquare / (k * (k - ORDER));
    total += cusp - smooth;
  }
  return total;
}

/** Hermite's cubics, with the derivative from (u^ν K_ν)′ = −u^ν K_(1−ν). */
function tabulate(): Float64Array {
  const cubics = new Float64Array(4 * (INTERVALS + 1));
  let [value, slope] = [0, 0];
  for (let i = 0; i <= INTERVALS; i++) {
    const root = (i + 1) * STEP;
    const u = root * root;
    const nextValue = 1 - (u ** ORDER * besselK(ORDER, u)) / PEAK;
    const nextSlope = (2 * root * STEP * u ** ORDER * besselK(1 - ORDER, u)) / PEAK;
    const rise = nextValue - value;
    cubics.set([value, slope, 3 * rise - 2 * slope - nextSlope, slope + nextSlope - 2 * rise], 4 * i);
    [value, slope] = [nextValue, nextSlope];
  }
  return cubics;
}

/** 1 − u^ν K_ν(u) / (2^(ν−1) Γ(ν)) for u ≥ 0, to 1e-9 relative. */
export function decorrelation(u: number): number {
  if (!(u >= SERIES_END)) return series(u);
  if (u >= TABLE_END) return 1;
  const cubics = (table ??= tabulate());
  const position = Math.sqrt(u) * (1 / STEP);
  const interval = position | 0;
  const t = position - interval;
  const at = 4 * interval;
  return cubics[at] + t * (cubics[at + 1] + t * (cubics[at + 2] + t * cubics[at + 3]));
}
