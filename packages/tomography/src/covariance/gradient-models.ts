// In every model a slope is the difference between two opposite sides of the subaperture, over its width.
// The models differ in how they average along a side (Ono et al. 2018, Appendix).
import { gaussLegendre, type QuadratureNode, sinc } from "@ao/core/internal";
import type { GradientModel } from "@ao/optics";
import type { Rule } from "./separable.js";

export interface SideAverage {
  /** The points on a side of unit length, centred on 0. `order` is for an average that is an integral. */
  nodes(order: number): QuadratureNode[];
  /** The average along a side of this length, exactly. */
  rule(length: number): Rule;
  /** What it makes of a wave of so many cycles per side. */
  transfer(cycles: number): number;
  /** How many aliases on each side of a frequency matter; an average over points damps them less. */
  readonly aliases: number;
  /** The scale, in sides, of the finest turbulence that adds a millionth to a slope's variance. */
  readonly finest: number;
}

/** The difference between the ends of a length, times `scale`. */
export const endTaps = (length: number, scale: number): Rule["taps"] =>
  [-1, 1].map((sign) => ({ at: (sign * length) / 2, weight: sign * scale }));

function overPoints(points: number[]): SideAverage {
  const nodes = points.map((at) => ({ at, weight: 1 / points.length }));
  return {
    nodes: () => nodes,
    rule: (length) => ({ integrals: 0, taps: nodes.map(({ at, weight }) => ({ at: length * at, weight })) }),
    transfer: (cycles) => nodes.reduce((sum, { at, weight }) => sum + weight * Math.cos(2 * Math.PI * cycles * at), 0),
    aliases: 3,
    finest: 3e-4,
  };
}

const overLength: SideAverage = {
  nodes: (order) => gaussLegendre(order, -0.5, 0.5),
  rule: (length) => ({ integrals: 1, taps: endTaps(length, 1 / length) }),
  transfer: sinc,
  aliases: 1,
  finest: 5e-3,
};

export const SIDE_AVERAGES: Record<GradientModel, SideAverage> = {
  area: overLength,
  hudgin: overPoints([0]),
  fried: overPoints([-0.5, 0.5]),
};
