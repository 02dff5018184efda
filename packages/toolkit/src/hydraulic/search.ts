// A start for the uniform fit, with no guess. Drawdown is 1/T times a function of the diffusivity T/S and of the leakage's
// time scale S/L, so a grid over those two, with T by linear least squares, covers every uniform aquifer.
import { fromDense, NumericalError } from "@ao/core";
import { difference, dot } from "@ao/core/internal";
import type { Model } from "@ao/inverse";
import type { Layout } from "./layout.js";
import { fitLogarithms, type Weighted, weighted } from "./small-fit.js";
import type { Survey, UniformAquifer } from "./survey.js";
import type { Unknowns } from "./unknowns.js";

/** The grid's step in each logarithm, for a formula and for a finite element model. */
export const STEPS = { analytic: [0.5, 1], numerical: [1.5, 3] } as const;
/** How many of the grid's local minima are polished, and in how many iterations. */
const POLISHED = 3;
const ITERATIONS = 60;
const DIFFERENCE = 1e-5;

/** Data, and what a uniform aquifer gives for them. */
export interface Target extends Weighted {
  dataOf(aquifer: UniformAquifer): Float64Array;
}

interface Candidate {
  readonly x: Float64Array;
  readonly cost: number;
}

function responseOf(target: Target, aquifer: UniformAquifer): Float64Array | undefined {
  try {
    return target.dataOf(aquifer);
  } catch (error) {
    if (error instanceof NumericalError) return undefined;
    throw error;
  }
}

function logarithmicRange(low: number, high: number, step: number): number[] {
  return Array.from({ length: Math.ceil(Math.log(high / low) / step) + 1 }, (_, i) => low * Math.exp(i * step));
}

/** The best of each diffusivity, at the local minima among them, best first. */
export function scan(
  target: Target,
  unknowns: Unknowns,
  { layout, timeScales: [first, last] }: { layout: Layout } & Pick<Survey, "timeScales">,
  steps: readonly [number, number],
): Float64Array[] {
  const { storativity: knownS, leakance: knownL } = unknowns.known;
  const distances = layout.pairs.map(([pump, well]) => layout.distance(pump, well));
  const [near, far] = [distances.reduce((a, b) => Math.min(a, b)), distances.reduce((a, b) => Math.max(a, b))];
  // From a signal that has barely reached the nearest well at the end, to one that is long past the furthest at the start.
  const diffusivities = logarithmicRange(near ** 2 / (30 * last), (1e3 * far ** 2) / first, steps[0]);
  const isLeakageFixed = knownL === 0 || (knownL !== undefined && knownS !== undefined);
  const delays = isLeakageFixed ? [(knownS ?? 1) / knownL] : logarithmicRange(first / 30, 100 * last, steps[1]);
  const data = weighted(target.data, target.weights);

  function attempt(diffusivity: number, delay: number): Candidate {
    const unit = { transmissivity: 1, storativity: 1 / diffusivity, leakance: 1 / (diffusivity * delay) };
    const response = responseOf(target, unit);
    if (!response) return { x: unknowns.logarithms(unit), cost: Infinity };
    const shape = weighted(response, target.weights);
    let T = dot(shape, shape) / dot(shape, data);
    if (knownS !== undefined) T = knownS / unit.storativity;
    else if (knownL) T = knownL / unit.leakance;
    const cost = data.reduce((sum, datum, i) => sum + (datum - shape[i] / T) ** 2, 0);
    const aquifer = { transmissivity: T, storativity: T * unit.storativity, leakance: T * unit.leakance };
    return { x: unknowns.logarithms(aquifer), cost: T > 0 && cost < Infinity ? cost : Infinity };
  }

  const profile = diffusivities.map((diffusivity) =>
    delays.map((delay) => attempt(diffusivity, delay)).reduce((best, one) => (one.cost < best.cost ? one : best)),
  );
  return profile
    .filter(({ cost }, i) => cost < (profile[i - 1]?.cost ?? Infinity) && cost <= (profile[i + 1]?.cost ?? Infinity))
    .sort((a, b) => a.cost - b.cost)
    .map(({ x }) => x);
}

/** The least of the minima that lie below these starts. Derivatives are by differences, so the model must be cheap. */
export function polish(target: Target, unknowns: Unknowns, starts: readonly Float64Array[]): Float64Array {
  const [dataCount, parameterCount] = [target.data.length, unknowns.names.length];
  const dataAt = (x: Float64Array): Float64Array => target.dataOf(unknowns.aquifer(x));
  const model: Model = {
    dataCount,
    parameterCount,
    solve(x) {
      const moved = (j: number, step: number): Float64Array => dataAt(x.map((v, i) => (i === j ? v + step : v)));
      const changes = unknowns.names.map((_, j) => difference(moved(j, DIFFERENCE), moved(j, -DIFFERENCE)));
      const slope = (at: number): number => changes[at % x.length][Math.floor(at / x.length)] / (2 * DIFFERENCE);
      const data = Float64Array.from({ length: dataCount * parameterCount }, (_, at) => slope(at));
      return { data: dataAt(x), jacobian: fromDense({ data, shape: [dataCount, parameterCount] }) };
    },
  };
  return starts
    .slice(0, POLISHED)
    .map((start) => fitLogarithms(model, target, unknowns, { start, maxIterations: ITERATIONS }))
    .reduce((best, one) => (one.stats.misfit < best.stats.misfit ? one : best)).parameters;
}
