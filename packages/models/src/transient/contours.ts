// Trapezoid rules for the Bromwich integral, on contours that wrap round the negative real axis.
import { type Complex, InputError } from "@ao/core";
import { checkInteger, checkOptions, describe } from "@ao/core/internal";
import { scaled } from "@ao/krylov/internal";
import type { Contour } from "./api.js";

/** Beyond this the weights amplify rounding more than the nodes gain. */
const MAX_SINGLE_TIME_NODES = 100;

/** The midpoint rule for (1 / 2πi) ∫ exp(z t) F(z) z′ du, where u > 0 stands for both halves. */
function midpointRule(
  count: number,
  step: number,
  path: (u: number) => [z: Complex, slope: Complex],
): Contour["nodes"] {
  return Array.from({ length: count / 2 }, (_, k) => {
    const [node, slope] = path((k + 0.5) * step);
    return { node, weight: scaled({ re: slope.im, im: -slope.re }, step / Math.PI) };
  });
}

function checkCount(nodes: number, most = Infinity): void {
  checkInteger("nodes", nodes, 2);
  if (nodes % 2 !== 0) throw new InputError(`nodes is ${nodes}, expected an even number.`);
  if (nodes > most) throw new InputError(`nodes is ${nodes}, expected at most ${most}, since more only add rounding.`);
}

function checkRatio(ratio: number): void {
  if (Number.isFinite(ratio) && ratio >= 1) return;
  throw new InputError(`ratio is ${describe(ratio)}, expected a number of at least 1.`);
}

/**
 * The modified Talbot contour of Trefethen, Weideman and Schmelzer (2006), for one time. Its error falls 3.89-fold with
 * each node, up to about 26. Half of the `nodes` are solved for.
 */
export function talbotContour(nodes = 20): Contour {
  checkCount(nodes, MAX_SINGLE_TIME_NODES);
  const [offset, size, stretch, height] = [-0.6122, 0.5017, 0.6407, 0.2645];
  const path = (theta: number): [Complex, Complex] => {
    const cotangent = 1 / Math.tan(stretch * theta);
    return [
      scaled({ re: offset + size * theta * cotangent, im: height * theta }, nodes),
      scaled({ re: size * (cotangent - stretch * theta * (1 + cotangent ** 2)), im: height }, nodes),
    ];
  };
  return { nodes: midpointRule(nodes, (2 * Math.PI) / nodes, path), ratio: 1 };
}

/**
 * The parabola μ (1 + iu)² of Weideman and Trefethen (2007), for times that differ by up to `ratio`. Its error is about
 * exp(−π `nodes` / √(8 `ratio` + 1)). Half of the `nodes` are solved for.
 */
export function parabolicContour(nodes = 24, ratio = 1): Contour {
  checkRatio(ratio);
  const root = Math.sqrt(8 * ratio + 1);
  checkCount(nodes, Math.floor((MAX_SINGLE_TIME_NODES * root) / 3));
  const mu = (Math.PI * nodes) / (8 * ratio * root);
  const path = (u: number): [Complex, Complex] => [
    { re: mu * (1 - u * u), im: 2 * mu * u },
    { re: -2 * mu * u, im: 2 * mu },
  ];
  return { nodes: midpointRule(nodes, (2 * root) / nodes, path), ratio };
}

/**
 * The hyperbola μ (1 + sin(iu − α)) of Weideman and Trefethen (2007), for times that differ by up to `ratio`. The nodes
 * that it needs grow only with the logarithm of that. Half of the `nodes` are solved for.
 */
export function hyperbolicContour(nodes = 24, ratio = 1): Contour {
  checkRatio(ratio);
  checkCount(nodes, Math.floor(MAX_SINGLE_TIME_NODES * (1 + Math.log(ratio))));
  // Where the rule is cut off when its three errors balance, and the rate at which they then fall with the nodes.
  const reach = (a: number): number =>
    Math.acosh(((Math.PI - 2 * a) * ratio + 4 * a - Math.PI) / ((4 * a - Math.PI) * Math.sin(a)));
  const rate = (a: number): number => (Math.PI - 2 * a) / reach(a);
  const angles = Array.from({ length: 199 }, (_, i) => (Math.PI / 4) * (1 + (i + 1) / 200));
  const alpha = angles.reduce((best, angle) => (rate(angle) > rate(best) ? angle : best));
  const mu = (Math.PI * (4 * alpha - Math.PI) * nodes) / (2 * reach(alpha) * ratio);
  const [sine, cosine] = [mu * Math.sin(alpha), mu * Math.cos(alpha)];
  const path = (u: number): [Complex, Complex] => [
    { re: mu - sine * Math.cosh(u), im: cosine * Math.sinh(u) },
    { re: -sine * Math.sinh(u), im: cosine * Math.cosh(u) },
  ];
  return { nodes: midpointRule(nodes, (2 * reach(alpha)) / nodes, path), ratio };
}

export const isComplex = (z: Complex): boolean => Number.isFinite(z?.re) && Number.isFinite(z.im);

export function checkContour(contour: Contour): void {
  if (!Array.isArray(contour?.nodes) || contour.nodes.length === 0) {
    throw new InputError(`contour is ${describe(contour)}, expected { nodes, ratio }, such as talbotContour() makes.`);
  }
  checkOptions(contour, ["nodes", "ratio"]);
  checkRatio(contour.ratio);
  const bad = (contour.nodes as Contour["nodes"]).findIndex(
    (point) => !isComplex(point?.node) || !isComplex(point.weight) || (point.node.im === 0 && point.node.re <= 0),
  );
  if (bad < 0) return;
  throw new InputError(
    `contour.nodes[${bad}] is not a usable point, expected a finite complex weight and a node off the negative real axis.`,
  );
}
