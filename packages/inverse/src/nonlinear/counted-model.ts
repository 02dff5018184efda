// A user's model, with its results checked and its solves counted.
import {
  type FloatArray,
  InputError,
  type NdArray,
  NumericalError,
  type Operator,
  type OperatorWithAdjoint,
} from "@ao/core";
import {
  checkArray,
  checkFunction,
  checkInteger,
  checkLength,
  checkOperator,
  describe,
  formatShape,
  symmetric,
} from "@ao/core/internal";
import type { Model, ModelSolution } from "../model.js";
import { operatorOf } from "../operators.js";
import type { SolveCounts } from "./api.js";

const NO_SOLVES: SolveCounts = { forward: 0, linearized: 0, adjoint: 0, jacobianMatrices: 0 };

export function solvesBetween(before: SolveCounts, after: SolveCounts): SolveCounts {
  return {
    forward: after.forward - before.forward,
    linearized: after.linearized - before.linearized,
    adjoint: after.adjoint - before.adjoint,
    jacobianMatrices: after.jacobianMatrices - before.jacobianMatrices,
  };
}

function checkResult(name: string, values: ArrayLike<number>, expected = "finite values"): void {
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    throw new NumericalError(`The model's ${name} gave ${describe(values[i])} at index ${i}, expected ${expected}.`);
  }
}

/** The product may change its input. One that returns its result, or adds it to `out`, leaves NaN there and is caught. */
function checkedProduct(name: string, product: (input: FloatArray) => void, x: FloatArray, out: FloatArray): void {
  const input = x.slice();
  out.fill(NaN);
  product(input);
  checkResult(name, out, "it to overwrite all of its second argument with finite values");
}

/** What `attempt` returns, or undefined where the model has no solution. */
export function ifSolvable<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    // By its code, since the model may use another copy of @ao/core.
    if ((error as NumericalError | undefined)?.code === "numerical") return undefined;
    throw error;
  }
}

export class CountedModel implements Model {
  readonly parameterCount: number;
  readonly dataCount: number;
  private counts = { ...NO_SOLVES };
  private readonly model: Model;

  constructor(model: Model) {
    if (typeof model !== "object" || model === null) {
      throw new InputError(`model is ${describe(model)}, expected { parameterCount, dataCount, solve }.`);
    }
    checkFunction("model.solve", Reflect.get(model, "solve"));
    checkInteger("model.parameterCount", (this.parameterCount = model.parameterCount), 1);
    checkInteger("model.dataCount", (this.dataCount = model.dataCount), 1);
    this.model = model;
  }

  get solves(): SolveCounts {
    return { ...this.counts };
  }

  set solves(solves: SolveCounts) {
    this.counts = { ...solves };
  }

  solve(m: Float64Array): ModelSolution {
    this.counts.forward++;
    const solution = this.model.solve(m.slice());
    if (solution?.data === undefined) {
      throw new InputError(`model.solve gave ${describe(solution)}, expected { data, jacobian }.`);
    }
    checkLength("The model's data", solution.data, this.dataCount);
    checkResult("solve", solution.data);
    for (const name of ["jacobianMatrix", "hessian"]) {
      const member: unknown = Reflect.get(solution, name);
      if (member) checkFunction(`The model's ${name}`, member);
    }
    return {
      data: Float64Array.from(solution.data),
      jacobian: this.jacobianOf(solution),
      ...("jacobianMatrix" in solution && solution.jacobianMatrix && { jacobianMatrix: () => this.matrixOf(solution) }),
      ...("hessian" in solution && solution.hessian && { hessian: (w, W) => this.hessianOf(solution, w, W) }),
    };
  }

  /** The model's own is asked for only when it is used, as most trial points need none. */
  private jacobianOf(solution: ModelSolution): OperatorWithAdjoint {
    const { dataCount, parameterCount } = this;
    const own = (): OperatorWithAdjoint => {
      const { jacobian } = solution;
      checkOperator("The model's jacobian", jacobian, dataCount, parameterCount);
      checkFunction("The model's jacobian.applyAdjoint", Reflect.get(jacobian, "applyAdjoint"));
      return jacobian;
    };
    return operatorOf(
      dataCount,
      parameterCount,
      (x, out) => {
        this.counts.linearized++;
        checkedProduct("jacobian.apply", (input) => own().apply(input, out), x, out);
      },
      (y, out) => {
        this.counts.adjoint++;
        checkedProduct("jacobian.applyAdjoint", (input) => own().applyAdjoint(input, out), y, out);
      },
    );
  }

  private matrixOf(solution: ModelSolution): NdArray {
    this.counts.jacobianMatrices++;
    const matrix = solution.jacobianMatrix?.() as NdArray;
    checkArray("The model's jacobianMatrix", matrix, 2);
    const [shape, expected] = [matrix.shape, [this.dataCount, this.parameterCount]].map(formatShape);
    if (shape !== expected) throw new InputError(`The model's jacobianMatrix is ${shape}, expected ${expected}.`);
    checkResult("jacobianMatrix", matrix.data);
    return matrix;
  }

  private hessianOf(solution: ModelSolution, w: Float64Array, W: Operator): Operator {
    const hessian = solution.hessian?.(w, W) as Operator;
    checkOperator("The model's hessian", hessian, this.parameterCount);
    return symmetric(this.parameterCount, (x, out) => {
      this.counts.linearized++;
      this.counts.adjoint++;
      checkedProduct("hessian", (input) => hessian.apply(input, out), x, out);
    });
  }
}
