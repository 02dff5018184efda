/** A point of a quadrature rule. */
export interface QuadratureNode {
  readonly at: number;
  readonly weight: number;
}

/** Legendre's polynomial and its derivative, inside (−1, 1). */
function legendre(degree: number, x: number): [value: number, slope: number] {
  let [previous, value] = [1, x];
  for (let k = 2; k <= degree; k++) [previous, value] = [value, ((2 * k - 1) * x * value - (k - 1) * previous) / k];
  return [value, (degree * (x * value - previous)) / (x * x - 1)];
}

/** Gauss's rule for the integral from `start` to `end`; it is exact below degree 2 · points. */
export function gaussLegendre(points: number, start: number, end: number): QuadratureNode[] {
  return Array.from({ length: points }, (_, i) => {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (points + 0.5));
    // From this start, Newton's method needs five steps at most.
    for (let step = 0; step < 6; step++) {
      const [value, slope] = legendre(points, x);
      x -= value / slope;
    }
    const weight = (end - start) / ((1 - x * x) * legendre(points, x)[1] ** 2);
    return { at: start + ((end - start) * (x + 1)) / 2, weight };
  });
}
