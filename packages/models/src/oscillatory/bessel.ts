import type { Complex } from "@ao/core";

/**
 * K₀(z) for |arg z| ≤ π/4, to about 1e-14 relative. It is ∫ exp(−z cosh t) dt over t ≥ 0, on which the trapezoid rule
 * converges geometrically.
 */
export function besselK0({ re, im }: Complex): Complex {
  const size = Math.exp(-re);
  if (size === 0) return { re: 0, im: 0 };
  // The integrand is bounded only in a strip of half-width π/4, and its peak narrows as 1/√|z|.
  const step = Math.min(0.11, 0.35 / Math.sqrt(Math.hypot(re, im)));
  let [sumRe, sumIm] = [0.5, 0];
  for (let k = 1, term = 1; term > 1e-17; k++) {
    const rise = 2 * Math.sinh((k * step) / 2) ** 2;
    term = Math.exp(-re * rise);
    sumRe += term * Math.cos(im * rise);
    sumIm -= term * Math.sin(im * rise);
  }
  const [cos, sin] = [step * size * Math.cos(im), step * size * Math.sin(im)];
  return { re: sumRe * cos + sumIm * sin, im: sumIm * cos - sumRe * sin };
}
