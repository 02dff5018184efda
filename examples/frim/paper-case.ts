// The case of Thiébaut and Tallon (2010, §5.B): Kolmogorov turbulence, subapertures of r0, and an obscuration of a third.
import type { Random } from "@ao/core";
import type { System } from "@ao/optics";
import { ARCSEC, geometryOf } from "@ao/optics/internal";
import { fractalPrior } from "@ao/priors";
import { friedSensor, frimEngine } from "@ao/tomography/internal";

const R0 = 0.2;
/** Metres of path in a radian of phase at 500 nm. */
const RADIAN = 500e-9 / (2 * Math.PI);
const structureFunction = (distance: number): number => 6.88 * (distance / R0) ** (5 / 3) * RADIAN ** 2;

export const median = (values: readonly number[]): number => {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.ceil((sorted.length - 1) / 2)]) / 2;
};

/** `noise` is in radians of phase across a subaperture. */
export function paperCase(side: number, noise: number) {
  const deviation = (noise * RADIAN) / R0;
  const diameter = (side - 1) * R0;
  const system: System = {
    telescope: { diameter, obscuration: 1 / 3 },
    atmosphere: { r0: R0, outerScale: 10 * diameter, layers: [{ altitude: 0, fraction: 1 }] },
    sensors: [{ subapertures: side - 1, noiseArcsec: deviation / ARCSEC }],
  };
  // A system has an outer scale, so the paper's statistics take the place of its own.
  const own = geometryOf(system);
  const variance = structureFunction(Math.SQRT2 * diameter) / 2;
  const geometry = { ...own, turbulence: { ...own.turbulence, structureFunction, variance } };
  const { S, pupil } = friedSensor(geometry);
  const prior = fractalPrior({ counts: [side, side], spacing: R0 }, { structureFunction });
  const problem = { S, prior, variances: new Float64Array(S.rows).fill(deviation ** 2) };

  /** The variance of a difference over the pupil, without piston, in rad². */
  function errorOf(estimate: Float64Array, truth: Float64Array): number {
    let [sum, squares] = [0, 0];
    for (const at of pupil) {
      sum += estimate[at] - truth[at];
      squares += (estimate[at] - truth[at]) ** 2;
    }
    return (squares / pupil.length - (sum / pupil.length) ** 2) / RADIAN ** 2;
  }

  function screen(random: Random): Float64Array {
    const truth = new Float64Array(side * side);
    prior.root.apply(random.fillNormal(truth.slice()), truth);
    return truth;
  }

  function measure(truth: Float64Array, random: Random): Float64Array {
    const slopes = new Float64Array(S.rows);
    S.apply(truth, slopes);
    return slopes.map((slope) => slope + deviation * random.normal());
  }

  let record = (): void => {};
  const model = { gradient: "fried", oversampling: 1, interpolation: "bilinear", priorWeight: 1 } as const;
  const limits = { threads: 1, tolerance: 0, maxIterations: Math.round(20 + 5 / noise) };
  const engine = frimEngine(geometry, { ...model, ...limits, preconditioner: "diagonal", onIteration: () => record() });

  /** The method's error at the start and after each iteration, by default until it has levelled off. */
  function errorCurve(truth: Float64Array, slopes: Float64Array, iterations = 0): number[] {
    const curve: number[] = [];
    record = () => void curve.push(errorOf(engine.layers()[0].path.data, truth));
    engine.reset();
    engine.solve(slopes, new Float64Array(side * side), iterations, {
      status: "converged",
      iterations: 0,
      residual: 0,
      dropped: 0,
    });
    return curve;
  }

  return { system, problem, errorOf, screen, measure, errorCurve };
}
