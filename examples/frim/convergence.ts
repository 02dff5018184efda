// Figs. 12 and 13: how the error falls, solving for u with the optimal diagonal from a start at zero.
import { createRandom } from "@ao/core";
import { frozenFlow } from "@ao/optics";
import { atMost, between, type Figure, noted, report } from "../support/report.js";
import { median, paperCase } from "./paper-case.js";

/** Tip and tilt make the first variance scatter widely, so the first iterations take the paper's count of screens. */
const [DRAWS, FIRST_ITERATIONS] = [100, 2];
/** Of those, so many are solved to the end. */
const LONG_DRAWS = 30;

/** Each noise in radians, with the iterations allowed to come within 10% of the converged error. */
const NOISES = [
  [1, 12],
  [0.3, 12],
  [0.1, 30],
];

/** The median at each iteration, of the curves that go so far. */
const medianCurve = (curves: readonly number[][]): number[] =>
  curves[0].map((_, k) => median(curves.flatMap((curve) => curve.slice(k, k + 1))));

function figuresOf(curves: readonly number[][], noise: number, allowed: number, isFractal: boolean): Figure[] {
  const errors = medianCurve(curves.slice(0, LONG_DRAWS));
  const gains = medianCurve(curves.map((curve) => curve.map((variance) => curve[0] / variance)));
  const converged = errors[errors.length - 1];
  const gain = (iterations: number, low: number, high: number, paper: number): Figure => {
    const name = `Noise ${noise}: variance falls in ${iterations} by`;
    return isFractal ? between(name, gains[iterations], low, high, paper) : noted(name, gains[iterations], paper);
  };
  return [
    gain(1, 30, 70, 50),
    gain(2, 100, 250, 170),
    noted(`Noise ${noise}: variance falls in 6 by`, gains[6], 1e4),
    atMost(
      `Noise ${noise}: iterations to within 10%`,
      errors.findIndex((variance) => variance <= 1.1 * converged),
      allowed,
      10,
    ),
    noted(`Noise ${noise}: converged variance (rad²)`, converged),
  ];
}

export function convergence(): void {
  for (const side of [65, 129, 257]) {
    const figures = NOISES.flatMap(([noise, allowed]) => {
      const { screen, measure, errorCurve } = paperCase(side, noise);
      const random = createRandom(side);
      const curves = Array.from({ length: DRAWS }, (_, draw) => {
        const truth = screen(random);
        return errorCurve(truth, measure(truth, random), draw < LONG_DRAWS ? 0 : FIRST_ITERATIONS);
      });
      return figuresOf(curves, noise, allowed, true);
    });
    report(`${side} x ${side} points, medians over fractal screens`, figures);
  }
}

/** The paper draws its screens from the prior itself, which flatters the method. */
export function otherScreens(): void {
  const cases = NOISES.map(([noise]) => paperCase(65, noise));
  const truths = Array.from({ length: LONG_DRAWS }, (_, seed) =>
    Float64Array.from(frozenFlow(cases[0].system, { seed }).next().wavefront.data),
  );
  const random = createRandom(1);
  const figures = cases.flatMap(({ measure, errorCurve }, i) => {
    const curves = truths.map((truth) => errorCurve(truth, measure(truth, random)));
    return figuresOf(curves, NOISES[i][0], NOISES[i][1], false);
  });
  report(`65 x 65 points, ${LONG_DRAWS} Fourier screens with an outer scale of ten diameters`, figures);
}
