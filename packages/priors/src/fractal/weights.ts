// The weights of the fractal operator K of Thiébaut and Tallon (2010, §3 and Appendix A). The paper's covariances
// nearly cancel on a fine grid, so its formulae are rewritten here in the structure function f, which does not.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";

/** A stationary field on (2^scales + 1)² points. */
export interface FractalModel {
  readonly scales: number;
  readonly spacing: number;
  readonly structureFunction: (distance: number) => number;
  /** By default that which leaves opposite corners uncorrelated (Eq. 20). */
  readonly variance?: number;
  /** Lane's weights sum to one (Eq. 25), and so let the variance drift. They are for comparison. */
  readonly rule?: "equal-variance" | "lane";
}

/** A new point is `own` times its white noise, plus `neighbour` times each of four earlier points. */
interface FourPointWeights {
  readonly own: number;
  readonly neighbour: number;
}

/** On the grid's edge it has two neighbours along the edge, and one inward. */
interface EdgeWeights {
  readonly own: number;
  readonly along: number;
  readonly inward: number;
}

export interface ScaleWeights {
  readonly square: FourPointWeights;
  readonly edge: EdgeWeights;
  readonly diamond: FourPointWeights;
}

export interface FractalWeights {
  /** K_out and its inverse, row by row. The corners go round the grid: first along row 0, then down the last column. */
  readonly corners: readonly number[];
  readonly inverseCorners: readonly number[];
  /** From the coarsest. */
  readonly scales: readonly ScaleWeights[];
}

function deviation(variance: number, distance: number): number {
  if (variance > 0 && variance < Infinity) return Math.sqrt(variance);
  throw new InputError(
    `The structure function and the variance leave ${variance} as the variance of new detail at a distance of ${distance}, expected a positive one; the variance is too small, or the function grows as fast as the distance squared.`,
  );
}

/** Eqs. 21 and 22. */
function cornerBlocks(f: (distance: number) => number, side: number, variance: number): [number[], number[]] {
  const [near, far] = [f(side), f(Math.SQRT2 * side)];
  const least = near / 4 + far / 8;
  if (!(variance > least)) {
    throw new InputError(`variance is ${variance}, expected more than ${least} for this structure function and grid.`);
  }
  const [a, b, c] = [4 * (variance - least), near - far / 2, far].map((value) => deviation(value, side));
  const half = (rows: number[][]): number[] => rows.flat().map((value) => value / 2);
  return [
    half([
      [a, -b, -c, 0],
      [a, b, 0, -c],
      [a, -b, c, 0],
      [a, b, 0, c],
    ]),
    half([
      [1 / a, 1 / a, 1 / a, 1 / a],
      [-1 / b, 1 / b, -1 / b, 1 / b],
      [-2 / c, 0, 2 / c, 0],
      [0, -2 / c, 0, 2 / c],
    ]),
  ];
}

/**
 * Eq. 27 for a point that is equally far from all its neighbours. `reach` is half of f at that distance, and `spread`
 * half its mean between neighbours, weighted by their shares. Gives the sum of their weights, and the variance left.
 */
function regression(reach: number, spread: number, variance: number): [number, number] {
  const excess = reach - spread;
  const shortfall = excess / (variance - spread);
  return [1 - shortfall, reach + excess - excess * shortfall];
}

/** Eq. A2 for a square of this side, and Eq. A4 for a diamond. */
function fourPointWeights(f: (distance: number) => number, side: number, variance: number): FourPointWeights {
  const [sum, left] = regression(f(side / Math.SQRT2) / 2, f(side) / 4 + f(Math.SQRT2 * side) / 8, variance);
  return { own: deviation(left, side), neighbour: sum / 4 };
}

/** Eq. A3. */
function edgeWeights(f: (distance: number) => number, side: number, variance: number): EdgeWeights {
  const [slant, ends] = [f(side / Math.SQRT2) / 2, f(side) / 2];
  const share = slant / (4 * slant - ends);
  const [sum, left] = regression(f(side / 2) / 2, 2 * share * slant, variance);
  return { own: deviation(left, side), along: sum * share, inward: sum * (1 - 2 * share) };
}

export function fractalWeights(model: FractalModel): FractalWeights {
  const f = (distance: number): number => {
    const value = model.structureFunction(distance);
    if (Number.isFinite(value) && value > 0) return value;
    throw new InputError(`structureFunction(${distance}) is ${describe(value)}, expected a finite, positive number.`);
  };
  const width = model.spacing * 2 ** model.scales;
  const { variance = f(Math.SQRT2 * width) / 2 } = model;
  const [corners, inverseCorners] = cornerBlocks(f, width, variance);
  // Lane's rule is the limit of Eq. 27 as the variance grows.
  const kept = model.rule === "lane" ? Infinity : variance;
  const scales = Array.from({ length: model.scales }, (_, scale) => {
    const side = width / 2 ** scale;
    return {
      square: fourPointWeights(f, side, kept),
      edge: edgeWeights(f, side, kept),
      diamond: fourPointWeights(f, side / Math.SQRT2, kept),
    };
  });
  return { corners, inverseCorners, scales };
}

/** The weights as assembly/fractal.ts reads them: K's, and then those of its inverse (Eq. 29). */
export function fractalTable({ corners, inverseCorners, scales }: FractalWeights): Float64Array {
  const stencils = scales.flatMap(({ square, edge, diamond }) => [
    [square.own, square.neighbour],
    [edge.own, edge.along, edge.inward],
    [diamond.own, diamond.neighbour],
  ]);
  const inverses = stencils.map(([own, ...others]) => [1 / own, ...others.map((weight) => -weight / own)]);
  return Float64Array.from([corners, ...stencils, inverseCorners, ...inverses].flat());
}
