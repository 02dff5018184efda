// Preconditioned Crank-Nicolson proposals about the Laplace approximation (Pinski, Simpson, Stuart and Weber, 2015). They
// leave that Gaussian invariant, so a proposal is judged only by how the posterior differs from it, on any mesh.
import { createRandom, InputError } from "@ao/core";
import {
  checkFinite,
  checkFunction,
  checkInteger,
  checkLength,
  checkOptions,
  checkSignal,
  describe,
  dot,
} from "@ao/core/internal";
import type { Prior } from "@ao/priors";
import type { Chain, PcnOptions } from "./api.js";
import { ifSolvable, solvesBetween } from "./counted-model.js";
import type { Evaluation } from "./misfit.js";
import { RunningMoments } from "./running-moments.js";
import type { Mode } from "./spread.js";

/** The burn-in steers the acceptance rate to this, from the first step, with gains that fall by this power. */
const [TARGET_RATE, FIRST_STEP, GAIN_DECAY] = [0.3, 0.5, 0.6];
/** A chain has converged when each mean is known to this share of a standard deviation. */
const ENOUGH = 0.1;

/** The Gaussian that proposals keep invariant. */
export interface Reference extends Pick<Prior, "mean" | "sample"> {
  readonly mode: Mode;
  /** xᵀ H x, where H is what its precision has beyond the prior's. */
  energy(x: Float64Array): number;
}

function checkChainOptions(options: PcnOptions): void {
  checkOptions(options, ["samples", "burnIn", "step", "observe", "seed", "callback", "signal"]);
  const { samples, burnIn = 0, step = 1, signal } = options;
  checkInteger("samples", samples, 2);
  checkInteger("burnIn", burnIn, 0);
  if (!(typeof step === "number" && step > 0 && step <= 1)) {
    throw new InputError(`step is ${describe(step)}, expected a number above 0 and at most 1.`);
  }
  for (const name of ["observe", "callback"] as const)
    if (options[name] !== undefined) checkFunction(name, options[name]);
  checkSignal(signal);
}

export function runChain(reference: Reference, options: PcnOptions): Chain {
  checkChainOptions(options);
  const { samples, burnIn = Math.ceil(samples / 5), seed = 0, observe, callback, signal } = options;
  const { mean, mode } = reference;
  const { objective, point } = mode.local;
  const before = objective.model.solves;
  const random = createRandom(seed);
  const [draw, offset] = [mean.slice(), mean.slice()];

  // Minus the log of the posterior's density over the Gaussian's. The prior's quadratic terms cancel.
  const potentialOf = ({ parameters, squaredMisfit }: Evaluation): number => {
    for (let i = 0; i < offset.length; i++) offset[i] = parameters[i] - mean[i];
    const fromPrior = mode.lambda ** 2 * dot(point.dual, offset);
    return ((squaredMisfit - reference.energy(offset)) / 2 + fromPrior) / mode.noiseScale ** 2;
  };
  const stateOf = (evaluation: Evaluation, potential: number) => {
    const parameters = evaluation.parameters.slice();
    const observed = observe ? observe(parameters.slice(), evaluation.solution.data.slice()) : parameters;
    return { parameters, potential, observed };
  };
  let state = stateOf(point, potentialOf(point));
  const size = state.observed?.length;
  if (size === undefined) throw new InputError(`observe gave ${describe(state.observed)}, expected a list of numbers.`);
  const moments = new RunningMoments(size);

  let { step = FIRST_STEP } = options;
  let [iterations, accepted, proposed, isStopped] = [0, 0, 0, false];
  while (iterations < burnIn + samples && !(isStopped ||= signal?.aborted === true)) {
    if (iterations === burnIn) accepted = proposed = 0;
    const memory = Math.sqrt(1 - step * step);
    reference.sample(random, draw);
    for (let i = 0; i < draw.length; i++) {
      draw[i] = mean[i] + memory * (state.parameters[i] - mean[i]) + step * (draw[i] - mean[i]);
    }
    const proposal = ifSolvable(() => objective.evaluate(draw));
    const potential = proposal ? potentialOf(proposal) : Infinity;
    const chance = Math.min(Math.exp(state.potential - potential), 1);
    proposed++;
    if (random.uniform() < chance && proposal) {
      state = stateOf(proposal, potential);
      accepted++;
    }
    const isSample = ++iterations > burnIn;
    if (isSample) {
      checkLength("The result of observe", state.observed, size);
      checkFinite("The result of observe", state.observed);
      moments.add(state.observed);
    } else if (options.step === undefined) {
      step = Math.min(step * Math.exp((chance - TARGET_RATE) / iterations ** GAIN_DECAY), 1);
    }
    const progress = { iterations, isSample, parameters: state.parameters, acceptanceRate: accepted / proposed };
    isStopped = callback?.(progress) === false;
  }

  const [variance, effectiveSampleSize] = [moments.variance(), moments.effectiveSize()];
  // A quantity that stays fixed while the chain moves has no error.
  const fewest = effectiveSampleSize.reduce(
    (least, n, i) => (variance[i] === 0 && accepted > 0 ? least : Math.min(least, n)),
    moments.count,
  );
  const residual = 1 / Math.sqrt(fewest);
  return {
    mean: moments.count > 0 ? moments.mean : moments.mean.fill(NaN),
    variance: moments.count > 1 ? variance : variance.fill(NaN),
    effectiveSampleSize,
    samples: moments.count,
    acceptanceRate: accepted / proposed,
    step,
    solves: solvesBetween(before, objective.model.solves),
    stats: {
      status: isStopped ? "aborted" : residual <= ENOUGH ? "converged" : "max-iterations",
      iterations,
      residual,
    },
  };
}
