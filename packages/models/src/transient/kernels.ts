// A mode of the aquifer obeys u′ + λ u = q(t). A rule that gives u(t) for every λ ≥ 0 as Re Σ w / (z + λ) gives the
// whole head as Re Σ w (K + z M)⁻¹ b, so rules are designed and checked on that one equation.
import { type Complex, InputError } from "@ao/core";
import { over, scaled, times } from "@ao/krylov/internal";
import type { Contour } from "./api.js";
import { isComplex, talbotContour } from "./contours.js";

/** A forcing q(t) that starts at time 0. */
export interface Kernel {
  transform(z: Complex): Complex;
  /** u(t) as a function of λ. */
  response(time: number): (lambda: number) => number;
}

export const exp = ({ re, im }: Complex): Complex => scaled({ re: Math.cos(im), im: Math.sin(im) }, Math.exp(re));

export const STEP: Kernel = {
  transform: (z) => over({ re: 1, im: 0 }, z),
  response: (time) => (lambda) => (lambda === 0 ? time : -Math.expm1(-lambda * time) / lambda),
};

/** An initial state is a load that acts for an instant. */
export const IMPULSE: Kernel = {
  transform: () => ({ re: 1, im: 0 }),
  response: (time) => (lambda) => Math.exp(-lambda * time),
};

function invert(contour: Contour, transform: Kernel["transform"], time: number): (lambda: number) => number {
  const shifts = contour.nodes.map(({ node }) => scaled(node, 1 / time));
  const weights = contour.nodes.map(({ node, weight }, k) =>
    times(scaled(times(weight, exp(node)), 1 / time), transform(shifts[k])),
  );
  return (lambda) => {
    let total = 0;
    for (let k = 0; k < shifts.length; k++) {
      const [re, im] = [shifts[k].re + lambda, shifts[k].im];
      total += (weights[k].re * re + weights[k].im * im) / (re * re + im * im);
    }
    return total;
  };
}

/** The number of Talbot nodes whose error is least, and another whose contour is well apart from it. */
const [BEST_NODES, CHECKING_NODES] = [28, 40];
const AGREEMENT = 1e-7;
/** Transforms are checked over this many halvings of the last time. */
const OCTAVES = 30;

/** Tables of weights reach a little past the last time. */
const OVERSHOOT = 1.25;

/** Well after `last` the response is given as zero, so that a longer test that shares the shifts need not fit it. */
export function transformedKernel(transform: Kernel["transform"], last: number): Kernel {
  const contour = talbotContour(BEST_NODES);
  return { transform, response: (time) => (time > OVERSHOOT * last ? () => 0 : invert(contour, transform, time)) };
}

/**
 * Refuses a user's transform for which two contours disagree, as they do when a singularity lies near or between them.
 */
export function checkTransform(name: string, transform: Kernel["transform"], last: number): void {
  const checked = (z: Complex): Complex => {
    const value = transform(z);
    if (isComplex(value)) return value;
    throw new InputError(`${name} is not finite at ${z.re} + ${z.im}i, expected { re, im }; give a delay as "from".`);
  };
  const contours = [talbotContour(BEST_NODES), talbotContour(CHECKING_NODES)];
  const volumes = Array.from({ length: OCTAVES }, (_, octave) => {
    const time = last / 2 ** octave;
    return { time, pair: contours.map((contour) => invert(contour, checked, time)(0)) };
  });
  const largest = Math.max(...volumes.map(({ pair }) => Math.abs(pair[0])));
  const bad = volumes.find(({ pair }) => !(Math.abs(pair[0] - pair[1]) <= AGREEMENT * largest));
  if (!bad) return;
  throw new InputError(
    `${name} has no clear inverse at ${bad.time} s, expected singularities on the negative real axis only; give a delay as "from" and an oscillation as "exponentials".`,
  );
}
