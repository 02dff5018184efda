// In every model a slope is the difference between two opposite sides of the subaperture, over its width.
// The models differ in how they average along a side (Ono et al. 2018, Appendix).
import { gaussLegendre, type QuadratureNode, sinc } from "@ao/core/internal";
import type { GradientModel } from "@ao/optics";

export interface SideAverage {
  /** The points on a side of unit length, centred on 0. `order` is for an average that is an integral. */
  nodes(order: number): QuadratureNode[];
  /** The distribution of a − b for points on two parallel sides of these lengths. */
  differences(order: number, lengthA: number, lengthB: number): QuadratureNode[];
  /** What it makes of a wave of so many cycles per side. */
  transfer(cycles: number): number;
  /** How many aliases on each side of a frequency matter; an average over points damps them less. */
  readonly aliases: number;
}

function overPoints(points: number[]): SideAverage {
  const nodes = points.map((at) => ({ at, weight: 1 / points.length }));
  return {
    nodes: () => nodes,
    differences: (_, lengthA, lengthB) =>
      nodes.flatMap((a) => nodes.map((b) => ({ at: lengthA * a.at - lengthB * b.at, weight: a.weight * b.weight }))),
    transfer: (cycles) => nodes.reduce((sum, { at, weight }) => sum + weight * Math.cos(2 * Math.PI * cycles * at), 0),
    aliases: 3,
  };
}

const overLength: SideAverage = {
  nodes: (order) => gaussLegendre(order, -0.5, 0.5),
  // The difference of two uniform points has a trapezoid for its density, so one integral replaces two.
  differences(order, lengthA, lengthB) {
    const foot = (lengthA + lengthB) / 2;
    const shoulder = Math.abs(lengthA - lengthB) / 2;
    const density = (at: number): number => (foot - Math.max(Math.abs(at), shoulder)) / (lengthA * lengthB);
    const breaks = [...new Set([-foot, -shoulder, shoulder, foot])];
    return breaks
      .slice(1)
      .flatMap((end, i) => gaussLegendre(order, breaks[i], end))
      .map(({ at, weight }) => ({ at, weight: weight * density(at) }));
  },
  transfer: sinc,
  aliases: 1,
};

export const SIDE_AVERAGES: Record<GradientModel, SideAverage> = {
  area: overLength,
  hudgin: overPoints([0]),
  fried: overPoints([-0.5, 0.5]),
};
