// Moré, "The Levenberg-Marquardt algorithm: implementation and theory" (1978), with the damping rule of Nielsen (1999).
import { identity, InputError, toDense } from "@ao/core";
import { checkOptions, describe, dot, norm } from "@ao/core/internal";
import { mapRows, rowsOf, times } from "../operators.js";
import { readVector } from "../problem.js";
import type { FitOptions, FitProblem, ModelFit } from "./api.js";
import { readCheckpoint } from "./checkpoint.js";
import { ifSolvable } from "./counted-model.js";
import { largestChange } from "./line-search.js";
import { type Evaluation, Misfit } from "./misfit.js";
import { NormalEquations } from "./normal-equations.js";
import { MODEL_ERROR, type Plan, readSettings, search, SEARCH_OPTIONS, type Settings, type Stepper } from "./search.js";

/** The damping that is tried when there was none, and a step has failed. */
const FIRST_DAMPING = 1e-3;
const MAX_TRIALS = 30;
/** A step is taken if it gains this share of what the linearised model promised. */
const LEAST_GAIN = 0.01;
/** A parameter has lost its effect when that is this share both of what it once was and of the noise. */
const FADED = 1e-3;

type Bounds = NonNullable<FitOptions["bounds"]>;

class LevenbergMarquardt implements Stepper {
  readonly kind = "least-squares";
  point: Evaluation;
  private readonly misfit: Misfit;
  private readonly settings: Settings & { bounds: Bounds };
  private damping: number;
  /** Jᵀ W J and Jᵀ W r. */
  private normal: Float64Array[] = [];
  private descent: Float64Array = new Float64Array(0);
  /** The length of each column of J, or 0 if it has faded, as that of a logarithm does on its way to −∞. */
  private lengths: Float64Array = new Float64Array(0);
  /** The longest that each has been, which damps a parameter that is losing its effect. */
  private scales: Float64Array;

  constructor(misfit: Misfit, settings: Settings & { bounds: Bounds }, vectors: readonly Float64Array[], damping = 0) {
    this.misfit = misfit;
    this.settings = settings;
    this.point = misfit.evaluate(vectors[0]);
    this.scales = vectors[1];
    this.damping = damping;
  }

  get noiseScale(): number {
    const { residual, parameters, squaredMisfit } = this.point;
    return this.settings.estimateNoise ? Math.sqrt(squaredMisfit / (residual.length - parameters.length)) : 1;
  }

  uncertainty() {
    return new NormalEquations(this.normal, this.descent, this.lengths).uncertainty(this.noiseScale);
  }

  save() {
    return { scalars: [this.damping], vectors: [this.point.parameters, this.scales] };
  }

  linearize(): number {
    const { solution, parameters, weighted } = this.point;
    const columns = rowsOf(mapRows(solution.jacobian, toDense(identity(parameters.length))));
    this.normal = columns.map((column) => {
      const image = times(this.misfit.weight, column);
      return Float64Array.from(columns, (other) => dot(other, image));
    });
    this.descent = Float64Array.from(columns, (column) => dot(column, weighted));
    const lengths = Float64Array.from(this.normal, (row, j) => Math.sqrt(row[j]));
    this.scales = lengths.map((length, j) => Math.max(length, this.scales[j]));
    const noise = (j: number): number => this.noiseScale / Math.max(Math.abs(parameters[j]), 1);
    this.lengths = lengths.map((length, j) => (length < FADED * Math.min(this.scales[j], noise(j)) ? 0 : length));
    return norm(this.whereFree(this.scales).map((scale, j) => scale && this.descent[j] / scale));
  }

  plan(): Plan {
    const step = new NormalEquations(this.normal, this.descent, this.whereFree(this.lengths)).solve(0);
    const length = Math.sqrt(Math.max(dot(step, this.descent), 0));
    // Data without noise have standard errors of rounding's size, which no step could match.
    const isExact = this.settings.estimateNoise && length <= MODEL_ERROR * this.misfit.dataNorm;
    // Where the model responds to nothing, no step is promised, but nor is this a fit.
    const isFinal = this.lengths.some((entry) => entry > 0);
    const distance = !isFinal ? Infinity : isExact ? 0 : length / this.noiseScale;
    return { distance, isFinal, advance: () => isFinal && this.advance() };
  }

  /** Zeroes the entries of parameters that have faded, or that press against a bound. */
  private whereFree(values: Float64Array): Float64Array {
    const { point, descent, lengths, settings } = this;
    const isHeld = (j: number): boolean => point.parameters[j] === settings.bounds[j][Number(descent[j] > 0)];
    return values.map((value, j) => (lengths[j] === 0 || isHeld(j) ? 0 : value));
  }

  private advance(): boolean {
    const { point, misfit, normal, descent } = this;
    const { bounds, maxStep } = this.settings;
    const system = new NormalEquations(normal, descent, this.whereFree(this.scales));
    let [damping, growth] = [this.damping, 2];
    for (let trial = 0; trial < MAX_TRIALS; trial++, damping = Math.max(damping * growth, FIRST_DAMPING), growth *= 2) {
      let held = damping;
      while (largestChange(system.solve(held)) > maxStep) held = 1.2 * held || Number.EPSILON;
      const step = system.solve(held);
      const moved = point.parameters.map((value, j) => Math.min(Math.max(value + step[j], bounds[j][0]), bounds[j][1]));
      const change = moved.map((value, j) => value - point.parameters[j]);
      const promised = change.reduce((sum, entry, j) => sum + entry * (2 * descent[j] - dot(normal[j], change)), 0);
      const next = promised > 0 ? ifSolvable(() => misfit.evaluate(moved)) : undefined;
      const ratio = next ? (point.squaredMisfit - next.squaredMisfit) / promised : -Infinity;
      if (next && ratio >= LEAST_GAIN) {
        this.point = next;
        this.damping = damping > 0 || ratio > 0.25 ? damping * Math.max(0.1, 1 - (2 * ratio - 1) ** 3) : FIRST_DAMPING;
        return true;
      }
      if (next && promised <= misfit.roundingOf(point)) break;
      damping = held;
    }
    return false;
  }
}

function readBounds(bounds: Bounds | undefined, start: Float64Array): Bounds {
  if (bounds === undefined) return Array.from(start, () => [-Infinity, Infinity]);
  if (!Array.isArray(bounds) || bounds.length !== start.length) {
    throw new InputError(`bounds is ${describe(bounds)}, expected a list of ${start.length} pairs.`);
  }
  start.forEach((value, j) => {
    const pair: unknown = bounds[j];
    if (!Array.isArray(pair) || pair.length !== 2 || !pair.every((end) => typeof end === "number")) {
      throw new InputError(`bounds[${j}] is ${describe(pair)}, expected two numbers.`);
    }
    if (value >= pair[0] && value <= pair[1]) return;
    throw new InputError(`start[${j}] is ${value}, expected a value from ${pair[0]} to ${pair[1]}.`);
  });
  return bounds as Bounds;
}

/**
 * Fits a few parameters with no prior, by damped least squares, and gives their standard errors. An iteration takes one
 * linearised solve for each parameter, and time in proportion to the data.
 */
export function fitModel(problem: FitProblem, options: FitOptions): ModelFit {
  const misfit = new Misfit(problem);
  checkOptions(options, [...SEARCH_OPTIONS, "bounds"]);
  const { parameterCount, dataCount } = misfit.model;
  const start = readVector("start", options.start, parameterCount);
  const settings = { ...readSettings(problem, options, 1e-3), bounds: readBounds(options.bounds, start) };
  const least = parameterCount + Number(settings.estimateNoise);
  if (dataCount < least) {
    const unknowns = `${parameterCount} parameters${settings.estimateNoise ? " and the noise's level" : ""}`;
    throw new InputError(`data has length ${dataCount}, expected at least ${least} for ${unknowns}.`);
  }
  const resumed = options.resume === undefined ? undefined : readCheckpoint(options.resume, 1, 2, parameterCount);
  const vectors = resumed?.vectors ?? [start, new Float64Array(parameterCount)];
  const stepper = new LevenbergMarquardt(misfit, settings, vectors, resumed?.scalars[0]);
  const found = search(misfit, stepper, settings, resumed);
  return { ...found, noiseScale: stepper.noiseScale, ...stepper.uncertainty() };
}
