/**
 * The modified Bessel function K of real order at x > 0, to about 1e-14 relative.
 * It is ∫ exp(−x cosh t) cosh(order t) dt over t ≥ 0, on which the trapezoid rule converges geometrically.
 */
export function besselK(order: number, x: number): number {
  if (!(x > 0)) return x === 0 ? Infinity : NaN;
  if (x === Infinity) return 0;
  // The integrand's peak narrows as 1/√x.
  const step = Math.min(0.2, 0.5 / Math.sqrt(x + Math.abs(order)));
  let total = 0.5;
  for (let k = 1; ; k++) {
    const t = k * step;
    const decay = 2 * x * Math.sinh(t / 2) ** 2;
    const term = (Math.exp(order * t - decay) + Math.exp(-order * t - decay)) / 2;
    total += term;
    if (!(term > 1e-17 * total)) return total * step * Math.exp(-x);
  }
}

/** sin(πx) / (πx). */
export function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

/** The coefficients B₂ₖ / (2k (2k − 1)) of Stirling's series, highest first. */
const STIRLING = [-691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12];

/** ln Γ(x) for x > 0, to about 1e-14 of the larger of itself and one. */
export function logGamma(x: number): number {
  if (!(x > 0)) return NaN;
  let product = 1;
  for (; x < 12; x++) product *= x;
  const series = STIRLING.reduce((total, coefficient) => total / (x * x) + coefficient, 0) / x;
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series - Math.log(product);
}
