import { gaussLegendre } from "@ao/core/internal";

/** Points of a simplex in barycentric coordinates, with weights that sum to one. */
export interface Rule {
  readonly points: readonly (readonly number[])[];
  readonly weights: readonly number[];
}

/** A weight, and all but the last coordinate of a point that stands for all its permutations. */
type Orbit = readonly [weight: number, ...coordinates: number[]];

const twice = (weight: number, a: number): Orbit => [weight, a, a];
const thrice = (weight: number, a: number): Orbit => [weight, a, a, a];

/** Symmetric rules with positive weights, by degree: Dunavant (1985); Keast (1986) and Walkington (2000). */
const SYMMETRIC: Record<number, readonly (readonly [degree: number, ...orbits: Orbit[]])[]> = {
  2: [
    [2, twice(1 / 3, 1 / 6)],
    [4, twice(0.22338158967801147, 0.4459484909159649), twice(0.10995174365532187, 0.09157621350977074)],
    [
      5,
      twice(0.225, 1 / 3),
      twice((155 + Math.sqrt(15)) / 1200, (6 + Math.sqrt(15)) / 21),
      twice((155 - Math.sqrt(15)) / 1200, (6 - Math.sqrt(15)) / 21),
    ],
    [
      6,
      twice(0.11678627572637937, 0.24928674517091043),
      twice(0.05084490637020682, 0.06308901449150223),
      [0.08285107561837357, 0.053145049844816945, 0.3103524510337844],
    ],
  ],
  3: [
    [2, thrice(1 / 4, (5 - Math.sqrt(5)) / 20)],
    [
      5,
      thrice(0.11268792571801585, 0.3108859192633006),
      thrice(0.07349304311636196, 0.09273525031089122),
      [0.042546020777081466, 0.04550370412564965, 0.04550370412564965, 0.45449629587435036],
    ],
    [
      6,
      thrice(0.039922750258167494, 0.21460287125915203),
      thrice(0.010077211055320643, 0.04067395853461135),
      thrice(0.055357181543654724, 0.3223378901422755),
      [27 / 560, 0.06366100187501753, 0.06366100187501753, 0.2696723314583158],
    ],
  ],
};

function permutations(values: readonly number[]): number[][] {
  if (values.length === 0) return [[]];
  return values.flatMap((value, i) => {
    const repeated = values.slice(0, i).some((earlier) => Math.abs(earlier - value) < 1e-12);
    return repeated ? [] : permutations(values.filter((_, j) => j !== i)).map((rest) => [value, ...rest]);
  });
}

function fromOrbits(orbits: readonly Orbit[]): Rule {
  const nodes = orbits.flatMap(([weight, ...coordinates]) => {
    const last = coordinates.reduce((rest, coordinate) => rest - coordinate, 1);
    return permutations([...coordinates, last]).map((point) => ({ point, weight }));
  });
  return { points: nodes.map(({ point }) => point), weights: nodes.map(({ weight }) => weight) };
}

/** Gauss's rule along the lines from a vertex to the points of a rule on the facet opposite. */
function conical(dimension: number, degree: number): Rule {
  const base = quadrature(dimension - 1, degree);
  const line = gaussLegendre(Math.ceil((degree + dimension) / 2), 0, 1);
  return {
    points: line.flatMap(({ at }) => base.points.map((point) => [1 - at, ...point.map((share) => share * at)])),
    weights: line.flatMap(({ at, weight }) => base.weights.map((w) => w * weight * dimension * at ** (dimension - 1))),
  };
}

/** A rule with positive weights and inner points that is exact for polynomials of this degree. */
export function quadrature(dimension: number, degree: number): Rule {
  if (dimension === 0 || degree <= 1) {
    return { points: [new Array<number>(dimension + 1).fill(1 / (dimension + 1))], weights: [1] };
  }
  const symmetric = SYMMETRIC[dimension]?.find(([exact]) => exact >= degree);
  if (!symmetric) return conical(dimension, degree);
  const [, ...orbits] = symmetric;
  return fromOrbits(orbits);
}
