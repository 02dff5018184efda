// Synthetic data, and their inversion by the hybrid solver of §4.3.
import { createRandom, type OperatorWithAdjoint } from "@ao/core";
import type { Mesh } from "@ao/fem";
import { type LinearPosterior, linearPosterior, type LinearPosteriorOptions } from "@ao/inverse";
import type { Prior } from "@ao/priors";
import { atMost, type Figure } from "../support/report.js";
import { atNodes, type Formula, relativeError, rms, square, times } from "./setup.js";

export interface Experiment {
  readonly mesh: Mesh;
  readonly forward: OperatorWithAdjoint;
  readonly truth: Float64Array;
  readonly data: Float64Array;
  /** The standard deviation of the data's noise. */
  readonly noise: number;
}

export interface Reconstruction {
  readonly posterior: LinearPosterior;
  /** Relative, at the nodes. */
  readonly error: number;
}

const NOISE_LEVEL = 0.02;

/** An experiment on n² points. Its data come from a finer mesh that is not nested in that one, with 2% noise. */
export function simulate(n: number, formula: Formula, model: (mesh: Mesh) => OperatorWithAdjoint): Experiment {
  const [mesh, fine] = [square(n), square(2 * n)];
  const clean = times(model(fine), atNodes(fine, formula));
  const noise = NOISE_LEVEL * rms(clean);
  const random = createRandom(1);
  const data = clean.map((value) => value + noise * random.normal());
  return { mesh, forward: model(mesh), truth: atNodes(mesh, formula), data, noise };
}

/** The MAP estimate, with the prior's weight chosen by generalised cross-validation. */
export function reconstruct(
  { forward, data, noise, truth }: Experiment,
  prior: Prior,
  options: LinearPosteriorOptions,
): Reconstruction {
  const posterior = linearPosterior(
    { forward, data, noise, prior },
    { method: "golub-kahan", regularization: "gcv", ...options },
  );
  return { posterior, error: relativeError(posterior.mean, truth) };
}

/** The error after each iteration, as far as `maxIterations` whatever the stopping rule says. */
export function errorHistory(experiment: Experiment, prior: Prior, maxIterations: number): number[] {
  const errors: number[] = [];
  reconstruct(experiment, prior, {
    maxIterations,
    tolerance: 0,
    callback: ({ estimate }) => errors.push(relativeError(estimate(), experiment.truth)),
  });
  return errors;
}

/** Reconstructions as maps, with their errors in their titles. */
export const mapsOf = (runs: readonly (Reconstruction & { name: string })[]) =>
  runs.map(({ name, posterior, error }) => ({ title: `${name}: error ${error.toFixed(3)}`, values: posterior.mean }));

/** An iteration count that holds only if the solver stopped by its own rule. */
export function stopsWithin(name: string, { stats }: LinearPosterior, limit: number, reference?: number): Figure {
  const figure = atMost(name, stats.iterations, limit, reference);
  return {
    ...figure,
    bound: `stops by itself in ${figure.bound}`,
    holds: figure.holds && stats.status === "converged",
  };
}
