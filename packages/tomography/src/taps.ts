// Interpolation along one axis of a layer's grid.

/** How many points along each axis an interpolation reads: bilinear or cubic. */
export type TapCount = 2 | 4;
export const TAP_COUNTS = { bilinear: 2, cubic: 4 } as const;

/** A position that is a grid's point but for rounding must not fall to the point before. */
export const ROUNDING = 1e-9;

/** Lagrange's interpolation at a position, in steps of a grid: the first point that it reads, and the weights. */
export function tapsAt(position: number, taps: TapCount): { first: number; weights: number[] } {
  const below = Math.floor(position + ROUNDING);
  const t = position - below;
  if (taps === 2) return { first: below, weights: [1 - t, t] };
  const [a, c, d] = [t + 1, t - 1, t - 2];
  return { first: below - 1, weights: [(-t * c * d) / 6, (a * c * d) / 2, (-a * t * d) / 2, (a * t * c) / 6] };
}
