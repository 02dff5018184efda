/** A sum of products of barycentric coordinates: 4 λ₀ λ₂ is `{ weight: 4, factors: [0, 2] }`. */
export type Polynomial = readonly { readonly weight: number; readonly factors: readonly number[] }[];

export const monomial = (weight: number, ...factors: number[]): Polynomial => [{ weight, factors }];

/** The derivative along the reference axis that leads from vertex 0 to vertex `axis + 1`. */
export function alongAxis(polynomial: Polynomial, axis: number): Polynomial {
  return polynomial.flatMap(({ weight, factors }) =>
    factors.flatMap((factor, i) => {
      const rest = factors.filter((_, j) => j !== i);
      return factor === axis + 1 ? monomial(weight, ...rest) : factor === 0 ? monomial(-weight, ...rest) : [];
    }),
  );
}

export function valueAt(polynomial: Polynomial, point: readonly number[]): number {
  return polynomial.reduce((sum, { weight, factors }) => sum + factors.reduce((a, k) => a * point[k], weight), 0);
}

export function degreeOf(polynomials: readonly Polynomial[]): number {
  return Math.max(0, ...polynomials.flat().map(({ factors }) => factors.length));
}
