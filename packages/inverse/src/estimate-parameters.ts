import { InputError, type IterationOptions, type IterationStats, type IterationStatus, NumericalError } from "@ao/core";
import { checkChoice, checkFunction, checkPositive, describe, dot, norm } from "@ao/core/internal";
import { Limits, STOPPING_OPTIONS } from "@ao/krylov/internal";
import type { LinearProblem } from "./api.js";
import { information, Likelihood } from "./likelihood.js";
import { pose, type Posed } from "./problem.js";
import { standardErrors, stepWithin } from "./scoring.js";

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

function readBounds(start: Record<string, number>, bounds: EstimateOptions["bounds"] = {}): (readonly number[])[] {
  if (typeof start !== "object" || start === null || Array.isArray(start) || ArrayBuffer.isView(start)) {
    throw new InputError(`start is ${describe(start)}, expected an object of named positive numbers.`);
  }
  if (typeof bounds !== "object" || bounds === null) {
    throw new InputError(`bounds is ${describe(bounds)}, expected an object of pairs.`);
  }
  const names = Object.keys(start);
  if (names.length === 0) throw new InputError("start is empty, expected at least one parameter.");
  for (const name of Object.keys(bounds)) checkChoice("A name in bounds", name, names);
  return names.map((name) => {
    checkPositive(`start.${name}`, start[name]);
    const pair = (Object.hasOwn(bounds, name) ? bounds[name] : undefined) ?? [0, Infinity];
    if (!Array.isArray(pair) || pair.length !== 2 || !pair.every((end) => typeof end === "number" && end >= 0)) {
      throw new InputError(`bounds.${name} is ${describe(pair)}, expected two numbers of at least 0.`);
    }
    if (start[name] >= pair[0] && start[name] <= pair[1]) return pair;
    throw new InputError(`start.${name} is ${start[name]}, expected a value from ${pair[0]} to ${pair[1]}.`);
  });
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
  const bounds = readBounds(start, options.bounds);
  const names = Object.keys(start) as Name[];
  const named = (values: readonly number[]) =>
    Object.fromEntries(names.map((name, j) => [name, values[j]])) as Record<Name, number>;

  let first: Posed | undefined;
  const build = (values: readonly number[]) => {
    const problem = problemFor(named(values));
    const posed = pose(problem);
    if (problem.noise === undefined) throw new InputError("The problem has no noise, expected a level or a parameter.");
    checkComparable((first ??= posed), posed);
    return { values, problem, posed };
  };
  const visit = (values: readonly number[], previous?: Likelihood) => {
    const point = build(values);
    if (!previous && point.posed.isExplained) {
      throw new NumericalError("The mean and the drift fit the data exactly, expected some scatter to estimate from.");
    }
    return { ...point, likelihood: new Likelihood(point.posed, previous) };
  };
  let here = visit(names.map((name) => start[name]));
  const moved = (step: ArrayLike<number>): number[] =>
    here.values.map((value, j) => Math.min(Math.max(value * Math.exp(step[j]), bounds[j][0]), bounds[j][1]));

  let radius = RADIUS.first;
  for (let iterations = 0; ; iterations++) {
    const [below, above] = [0, 1].map((end) => bounds.map((pair, j) => Math.log(pair[end] / here.values[j])));
    const slopes = names.map((_, j) => {
      const step =
        above[j] >= -below[j] || above[j] >= DIFFERENCE
          ? Math.min(DIFFERENCE, above[j])
          : Math.max(-DIFFERENCE, below[j]);
      return step === 0
        ? undefined
        : here.likelihood.slope(build(moved(names.map((_, i) => (i === j ? step : 0)))).posed, step);
    });
    const score = Float64Array.from(slopes, (slope) => slope?.score ?? 0);
    const fisher = slopes.map((a) => Float64Array.from(slopes, (b) => (a && b ? information(a, b) : 0)));
    const propose = (down: number, up: number) => {
      const step = stepWithin(
        score,
        fisher,
        below.map((room) => Math.max(room, -down)),
        above.map((room) => Math.min(room, up)),
      );
      return { step, rise: step.reduce((total, entry, j) => total + entry * (score[j] - dot(fisher[j], step) / 2), 0) };
    };
    // To first order a step of −1 reaches zero, and nothing is gained beyond. Upwards there is no such end: a parameter
    // that is far too small has a flat logarithm, and must not pass for converged.
    const residual = propose(1, Infinity).rise;

    let status: IterationStatus | undefined;
    if (iterations > 0 && callback?.({ iterations, residual }) === false) status = "aborted";
    else if (!Number.isFinite(residual)) status = "non-finite";
    else if (residual <= tolerance) status = "converged";
    else if (iterations === limits.maxIterations) status = "max-iterations";
    while (status === undefined) {
      if (signal?.aborted) status = "aborted";
      else if (radius < RADIUS.least) status = "breakdown";
      if (status) break;
      const { step, rise } = propose(radius, radius);
      const there = unlessSingular(() => visit(moved(step), here.likelihood));
      const gained = there ? there.likelihood.value - here.likelihood.value : -Infinity;
      const agreement = (gained + UNRESOLVED) / (rise + UNRESOLVED);
      if (agreement < 0.25) radius = Math.max(...step.map(Math.abs)) / 3;
      else if (agreement > 0.75) radius = Math.min(2 * radius, RADIUS.largest);
      if (there && agreement > 0) {
        here = there;
        break;
      }
    }
    if (status === undefined) continue;
    return {
      parameters: named(here.values),
      relativeErrors: named(standardErrors(fisher).map((error, j) => (slopes[j] ? error : 0))),
      logLikelihood: here.likelihood.value,
      problem: here.problem,
      stats: { status, iterations, residual },
    };
  }
}

/** A trial point may have no likelihood, and then the step is shortened. */
function unlessSingular<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if ((error as NumericalError | undefined)?.code === "numerical") return undefined;
    throw error;
  }
}
