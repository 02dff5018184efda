import { InputError, type IterationOptions, type IterationStats, type IterationStatus, NumericalError } from "@ao/core";
import { checkFunction, norm, unlessSingular } from "@ao/core/internal";
import { Limits, STOPPING_OPTIONS } from "@ao/krylov/internal";
import type { LinearProblem } from "./api.js";
import { Likelihood } from "./likelihood.js";
import { ParameterSpace } from "./parameter-space.js";
import { pose, type Posed } from "./problem.js";
import { ScoringModel } from "./scoring.js";

/** The step of a difference, in a parameter's logarithm: about the root of an iterative covariance's error. */
const DIFFERENCE = 1e-4;
const DEFAULT_TOLERANCE = 1e-3;
const DEFAULT_ITERATIONS = 100;
/** Trust radii, in the logarithms. */
const RADIUS = { first: 1, largest: 4, least: 1e-6 };
/** Changes in the log-likelihood below this may be rounding error. */
const UNRESOLVED = 1e-7;

/** The options of {@link estimateParameters}. */
export interface EstimateOptions<Name extends string = string> extends Pick<
  IterationOptions,
  "maxIterations" | "callback" | "signal"
> {
  /** The least and the greatest value of some parameters; 0 and Infinity by default. Equal bounds fix one. */
  bounds?: { readonly [name in Name]?: readonly [number, number] };
  /** Stop when a further step promises less than this rise in the log-likelihood; 1e-3 by default. */
  tolerance?: number;
}

/** What {@link estimateParameters} returns. */
export interface ParameterEstimate<Name extends string = string> {
  /** The most likely values. */
  readonly parameters: Record<Name, number>;
  /** The standard errors of their logarithms, from the Fisher information. Above about 1, the data say little. */
  readonly relativeErrors: Record<Name, number>;
  /** The restricted log-likelihood there. Compare it only between problems with the same data and drift. */
  readonly logLikelihood: number;
  /** The problem with these parameters. */
  readonly problem: LinearProblem;
  /** How the search ended. The residual is the rise that a further step promises. */
  readonly stats: IterationStats;
}

/** Restricted likelihoods compare only if they are of the same contrasts. */
function checkComparable(first: Posed, other: Posed): void {
  const isSame = (column: Float64Array, j: number): boolean =>
    norm(column.map((entry, i) => entry - first.driftData[j][i])) <= 1e-9 * norm(column);
  if (other.b.length !== first.b.length) {
    throw new InputError(`The problem has ${other.b.length} data, expected ${first.b.length} for all parameters.`);
  }
  if (other.drift.length !== first.drift.length || !other.driftData.every(isSame)) {
    throw new InputError("The drift's data change with the parameters, expected them to stay the same.");
  }
}

/** A trust-region search, which holds its best point and the likelihood's quadratic model there. */
class Search<Name extends string> {
  values: readonly number[];
  likelihood: Likelihood;
  model: ScoringModel;
  private readonly space: ParameterSpace<Name>;
  private readonly problemFor: (parameters: Record<Name, number>) => LinearProblem;
  private first: Posed | undefined;
  private radius = RADIUS.first;

  constructor(space: ParameterSpace<Name>, problemFor: (parameters: Record<Name, number>) => LinearProblem) {
    this.space = space;
    this.problemFor = problemFor;
    this.values = space.start;
    const posed = this.build(space.start);
    if (posed.isExplained) {
      throw new NumericalError("The mean and the drift fit the data exactly, expected some scatter to estimate from.");
    }
    this.likelihood = new Likelihood(posed);
    this.model = this.differentiate();
  }

  /**
   * The rise that the model promises. To first order a step of −1 reaches zero, and nothing is gained beyond. Upwards
   * there is no such end: a parameter that is far too small has a flat logarithm, and must not pass for converged.
   */
  promise(): number {
    return this.model.bestStep(this.space.room(this.values, 1, Infinity)).rise;
  }

  /** Moves to a likelier point, or says why not. */
  advance(signal: AbortSignal | undefined): IterationStatus | undefined {
    const { space, likelihood: before } = this;
    while (this.radius >= RADIUS.least) {
      if (signal?.aborted) return "aborted";
      const { step, rise } = this.model.bestStep(space.room(this.values, this.radius, this.radius));
      const values = space.moved(this.values, step);
      // A trial point may have no likelihood, and then the step is shortened.
      const trial = unlessSingular(() => new Likelihood(this.build(values), before));
      const agreement = trial ? (trial.value - before.value + UNRESOLVED) / (rise + UNRESOLVED) : 0;
      if (agreement > 0.75) this.radius = Math.min(2 * this.radius, RADIUS.largest);
      else if (!(agreement > 0.25)) this.radius = Math.max(...step.map(Math.abs)) / 3;
      if (!trial || !(agreement > 0)) continue;
      this.values = values;
      this.likelihood = trial;
      this.model = this.differentiate();
      return undefined;
    }
    return "breakdown";
  }

  private build(values: readonly number[]): Posed {
    const problem = this.problemFor(this.space.named(values));
    const posed = pose(problem);
    if (problem.noise === undefined) throw new InputError("The problem has no noise, expected a level or a parameter.");
    checkComparable((this.first ??= posed), posed);
    return posed;
  }

  private differentiate(): ScoringModel {
    const { space, values } = this;
    const { lower, upper } = space.room(values, DIFFERENCE, DIFFERENCE);
    const slopes = values.map((_, j) => {
      const length = upper[j] >= -lower[j] ? upper[j] : lower[j];
      if (length === 0) return undefined;
      const step = values.map((_, i) => (i === j ? length : 0));
      return this.likelihood.slope(this.build(space.moved(values, step)), length);
    });
    return new ScoringModel(slopes);
  }
}

/**
 * Finds the positive parameters under which the data are most likely, with the field and any drift integrated out
 * (REML), by Fisher scoring in a trust region. `problemFor` builds the problem for given values. An iteration takes one
 * product with the prior's covariance for each datum, and as many again for each parameter that changes its shape.
 */
export function estimateParameters<Name extends string>(
  start: Readonly<Record<Name, number>>,
  problemFor: (parameters: Record<Name, number>) => LinearProblem,
  options: EstimateOptions<NoInfer<Name>> = {},
): ParameterEstimate<Name> {
  const limits = new Limits("float64", [...STOPPING_OPTIONS, "bounds"]);
  limits.read(options, DEFAULT_ITERATIONS);
  checkFunction("problemFor", problemFor);
  const { tolerance = DEFAULT_TOLERANCE, callback, signal } = options;
  const space = new ParameterSpace(start, options.bounds);
  const search = new Search(space, problemFor);
  for (let iterations = 0; ; iterations++) {
    const residual = search.promise();
    let status: IterationStatus | undefined;
    if (iterations > 0 && callback?.({ iterations, residual }) === false) status = "aborted";
    else if (!Number.isFinite(residual)) status = "non-finite";
    else if (residual <= tolerance) status = "converged";
    else status = iterations === limits.maxIterations ? "max-iterations" : search.advance(signal);
    if (status === undefined) continue;
    return {
      parameters: space.named(search.values),
      relativeErrors: space.named(search.model.standardErrors()),
      logLikelihood: search.likelihood.value,
      // Built last, in case the caller's problems share storage.
      problem: problemFor(space.named(search.values)),
      stats: { status, iterations, residual },
    };
  }
}
