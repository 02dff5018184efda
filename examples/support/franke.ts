import type { Mesh } from "@ao/fem";

/** Franke's (1979) test function, on the unit square. */
function franke(x: number, y: number): number {
  const bump = (a: number, b: number, spread: number): number =>
    Math.exp(-((9 * x - a) ** 2 + (9 * y - b) ** 2) / spread);
  const slope = Math.exp(-((9 * x + 1) ** 2) / 49 - (9 * y + 1) / 10);
  return 0.75 * bump(2, 2, 4) + 0.75 * slope + 0.5 * bump(7, 3, 4) - 0.2 * bump(4, 7, 1);
}

/** Values moved and scaled to have this mean and variance. */
export function standardized(values: Float64Array, mean: number, variance: number): Float64Array {
  const center = values.reduce((sum, value) => sum + value) / values.length;
  const spread = values.reduce((sum, value) => sum + (value - center) ** 2, 0) / values.length;
  return values.map((value) => mean + (value - center) * Math.sqrt(variance / spread));
}

/** Franke's function at the vertices of a square from 0 to `side`, scaled to this mean and variance over them. */
export function frankeField({ points }: Mesh, side: number, mean: number, variance: number): Float64Array {
  const values = new Float64Array(points.shape[0]).map((_, i) =>
    franke(points.data[2 * i] / side, points.data[2 * i + 1] / side),
  );
  return standardized(values, mean, variance);
}
