// How well a model fits the data, as a function of its parameters.
import { InputError, NumericalError, type Operator } from "@ao/core";
import { checkChoice, describe, dot, times } from "@ao/core/internal";
import type { ModelSolution } from "../model.js";
import { badPrecision, readNoise } from "../noise.js";
import { readVector } from "../problem.js";
import type { FitProblem } from "./api.js";
import { CountedModel } from "./counted-model.js";

/** The relative error of the data of a model that is solved to full precision. */
const ROUNDING = 1e-13;

/** The model at some parameters, beside the data. */
export interface Evaluation {
  readonly parameters: Float64Array;
  readonly solution: ModelSolution;
  /** r, the data less the model's. */
  readonly residual: Float64Array;
  /** W r. */
  readonly weighted: Float64Array;
  /** rᵀ W r. */
  readonly squaredMisfit: number;
}

export class Misfit {
  readonly model: CountedModel;
  readonly data: Float64Array;
  /** W = R⁻¹. */
  readonly weight: Operator;
  /** The data's own norm under W. */
  readonly dataNorm: number;

  /** `keys` are those that the problem may have beside a fit's. */
  constructor(problem: FitProblem, keys: readonly string[] = []) {
    const known = ["model", "data", ...keys, "noise"];
    if (typeof problem !== "object" || problem === null) {
      throw new InputError(`problem is ${describe(problem)}, expected { ${known.join(", ")} }.`);
    }
    for (const key in problem) checkChoice("A key of the problem", key, known);
    this.model = new CountedModel(problem.model);
    this.data = readVector("data", problem.data, this.model.dataCount);
    const { noise: given = 1 } = problem;
    const noise = readNoise(given, this.data.length);
    if (noise.isSingular) throw new InputError("A datum has no noise, expected some in each for a nonlinear model.");
    this.weight = noise.precision();
    this.dataNorm = Math.sqrt(dot(this.data, times(this.weight, this.data)));
  }

  /** Throws a `NumericalError` where the model has no solution. */
  evaluate(parameters: Float64Array): Evaluation {
    const solution = this.model.solve(parameters);
    const residual = this.data.map((datum, i) => datum - solution.data[i]);
    const weighted = times(this.weight, residual);
    const squaredMisfit = dot(residual, weighted);
    if (!Number.isFinite(squaredMisfit)) {
      throw new NumericalError(`The misfit is ${squaredMisfit}, expected data and noise whose ratio fits in float64.`);
    }
    if (squaredMisfit < 0) throw badPrecision();
    return { parameters, solution, residual, weighted, squaredMisfit };
  }

  /** The change in rᵀ W r that the error of the model's data could cause. */
  roundingOf({ squaredMisfit }: Evaluation): number {
    const misfit = Math.sqrt(squaredMisfit);
    return ROUNDING * misfit * (misfit + this.dataNorm);
  }
}
