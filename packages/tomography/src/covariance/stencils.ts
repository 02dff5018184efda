// Covariances on one layer, by quadrature in real space: a gridded spectrum would alias the outer scale.
// Each involves a difference of phases, so −½ the structure function serves as the covariance and loses no digits.
import type { VonKarman } from "@ao/priors";
import type { SideAverage } from "./gradient-models.js";

/** A covariance as a function of the separation on the layer, first point minus second. */
export type Covariance = (x: number, y: number) => number;

type Term = readonly [dx: number, dy: number, weight: number];

/** The structure function has a cusp at 0, so near pairs need more points. Reaches are in subaperture sides. */
const ORDERS = [
  { reach: 2, order: 10 },
  { reach: 5, order: 4 },
  { reach: 16, order: 3 },
  { reach: Infinity, order: 2 },
];

const SIGNS = [-1, 1];
const SIGN_PAIRS = SIGNS.flatMap((a) => SIGNS.map((b) => [a, b]));

function integrate(turbulence: VonKarman, side: number, termsOf: (order: number) => Term[]): Covariance {
  const stencils = ORDERS.map(({ order }) => Float64Array.from(termsOf(order).flat()));
  return (x, y) => {
    const distance = Math.max(Math.abs(x), Math.abs(y)) / side;
    let tier = 0;
    while (distance > ORDERS[tier].reach + 1e-6) tier++;
    const stencil = stencils[tier];
    let sum = 0;
    for (let i = 0; i < stencil.length; i += 3) {
      const dx = x + stencil[i];
      const dy = y + stencil[i + 1];
      sum += stencil[i + 2] * turbulence.structureFunction(Math.sqrt(dx * dx + dy * dy));
    }
    return -sum / 2;
  };
}

// A "step" is a slope times its subaperture's width. `a`, `b` and `side` are the subapertures' sides on the layer.
// Exchanging x and y gives the other axis.

/** Of two steps along x. */
export function parallelSteps(turbulence: VonKarman, average: SideAverage, a: number, b: number): Covariance {
  const gaps = new Map<number, number>();
  for (const [signA, signB] of SIGN_PAIRS) {
    const gap = (signA * a - signB * b) / 2;
    gaps.set(gap, (gaps.get(gap) ?? 0) + signA * signB);
  }
  return integrate(turbulence, Math.max(a, b), (order) =>
    [...gaps].flatMap(([gap, sign]) =>
      average.differences(order, a, b).map(({ at, weight }): Term => [gap, at, sign * weight]),
    ),
  );
}

/** Of a step along x and one along y. */
export function crossedSteps(turbulence: VonKarman, average: SideAverage, a: number, b: number): Covariance {
  return integrate(turbulence, Math.max(a, b), (order) => {
    const nodes = average.nodes(order);
    return SIGN_PAIRS.flatMap(([signA, signB]) =>
      nodes.flatMap((onA) =>
        nodes.map((onB): Term => [
          (signA * a) / 2 - b * onB.at,
          a * onA.at - (signB * b) / 2,
          signA * signB * onA.weight * onB.weight,
        ]),
      ),
    );
  });
}

/** Of the phase at a point and a step along x. */
export function pointAndStep(turbulence: VonKarman, average: SideAverage, side: number): Covariance {
  return integrate(turbulence, side, (order) =>
    SIGNS.flatMap((sign) =>
      average.nodes(order).map(({ at, weight }): Term => [(-sign * side) / 2, -side * at, sign * weight]),
    ),
  );
}
