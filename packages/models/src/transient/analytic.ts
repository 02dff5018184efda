// A well in a uniform aquifer without bounds: Theis (1935), and with leakage Hantush and Jacob (1955).
import { InputError } from "@ao/core";
import { besselK, checkOptions, checkPositive, checkVector, describe, gaussLegendre, lazy } from "@ao/core/internal";
import type { RateStep, UniformAquifer } from "./api.js";
import { checkTimes, lagOf, readSteps } from "./rates.js";

const EULER_GAMMA = 0.5772156649015329;
/** Up to this u, the series lose under three digits to cancellation. */
const SERIES_LIMIT = 2.5;
/** exp(−x) is negligible beside 1 from here. */
const NEGLIGIBLE = 36;
const quadrature = lazy(() => gaussLegendre(24, 0, 1));

/** E₁(u), for u > 0. */
function exponentialIntegral(u: number): number {
  if (u > SERIES_LIMIT) {
    let fraction = 0;
    for (let k = Math.ceil(6 + 90 / u); k > 0; k--) fraction = (k * k) / (u + 2 * k + 1 - fraction);
    return Math.exp(-u) / (u + 1 - fraction);
  }
  let total = -EULER_GAMMA - Math.log(u);
  for (let k = 1, term = u; Math.abs(term) > 1e-17; term *= -u / ++k) total += term / k;
  return total;
}

/** ∫ exp(−y − u v / y) dy / y from u to infinity, for v ≤ u. */
function leakyTail(u: number, v: number): number {
  if (u > 745) return 0;
  if (v < 1e-17) return exponentialIntegral(u);
  let total = 0;
  if (u <= SERIES_LIMIT) {
    // Σ (−v)ⁿ Eₙ₊₁(u) / n!
    const decay = Math.exp(-u);
    for (let n = 1, term = 1, integral = exponentialIntegral(u); Math.abs(term) > 1e-17; term *= -v / n++) {
      total += term * integral;
      integral = (decay - u * integral) / n;
    }
    return total;
  }
  // In x = ln(y / u), up to where the integrand has died away.
  const level = u + v + NEGLIGIBLE;
  const end = Math.log((level + Math.sqrt(level * level - 4 * u * v)) / (2 * u));
  for (const { at, weight } of quadrature()) {
    const growth = Math.exp(at * end);
    total += weight * Math.exp(-u * growth - v / growth);
  }
  return total * end;
}

/** W(u, β) for one β, by the reflection W(u, β) + W(β² / 4u, β) = 2 K₀(β). */
function wellFunctionFor(beta: number): (u: number) => number {
  let known: number | undefined;
  const steady = (): number => (known ??= 2 * besselK(0, beta));
  return (u) => {
    if (u === 0) return steady();
    const v = (beta * beta) / (4 * u);
    return v <= u ? leakyTail(u, v) : steady() - leakyTail(v, u);
  };
}

function checkNotNegative(name: string, value: number): void {
  if (Number.isFinite(value) && value >= 0) return;
  throw new InputError(`${name} is ${describe(value)}, expected a finite number of at least 0.`);
}

/** Theis's W(u), which is E₁(u), or Hantush's W(u, r / B) for a leaky aquifer, to about 1e-12 relative. */
export function wellFunction(u: number, rOverB = 0): number {
  checkNotNegative("u", u);
  checkNotNegative("rOverB", rOverB);
  return wellFunctionFor(rOverB)(u);
}

/**
 * The drawdown in m at `distance` from a well in a uniform aquifer without bounds, at each time: Theis's, or with a
 * leakance Hantush and Jacob's. The units and signs are those of {@link transientFlow}.
 */
export function wellDrawdown(
  aquifer: UniformAquifer,
  rate: number | readonly RateStep[],
  distance: number,
  times: ArrayLike<number>,
  out?: Float64Array,
): Float64Array {
  checkOptions(aquifer, ["transmissivity", "storativity", "leakance"]);
  const { transmissivity, storativity, leakance = 0 } = aquifer;
  checkPositive("transmissivity", transmissivity);
  checkPositive("storativity", storativity);
  checkNotNegative("leakance", leakance);
  checkPositive("distance", distance);
  checkTimes("times", times);
  const onsets = readSteps("rate", rate);
  out ??= new Float64Array(times.length);
  checkVector("out", out, times.length);
  const W = wellFunctionFor(distance * Math.sqrt(leakance / transmissivity));
  const delay = (distance * distance * storativity) / (4 * transmissivity);
  for (let i = 0; i < times.length; i++) {
    let total = 0;
    for (const { from, size } of onsets) {
      const lag = lagOf(times[i], from);
      if (lag > 0) total += size * W(delay / lag);
    }
    out[i] = total / (4 * Math.PI * transmissivity);
  }
  return out;
}
