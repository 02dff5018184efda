// The objective to first order about one point.
import {
  adjoint,
  compose,
  type FloatArray,
  fromDense,
  InputError,
  type NdArray,
  type Operator,
  type OperatorWithAdjoint,
  toDense,
} from "@ao/core";
import { dot, lazy, norm, scaleInPlace, times } from "@ao/core/internal";
import { OrthonormalColumns } from "@ao/krylov/internal";
import { matmul } from "@ao/linalg";
import { orthonormalizeDrift } from "../drift.js";
import { fromRows, mapRows, rowsOf } from "../operators.js";
import { badCovariance, DataBasis, NEGATIVE } from "./data-basis.js";
import { DriftFrame } from "./drift-frame.js";
import type { Objective, Point, Step } from "./objective.js";

/** The relative errors of an adjoint that are let pass: beside the products compared, and beside their bound. */
const [ADJOINT_ERROR, CANCELLATION] = [0.01, 1e-6];

export class Linearization {
  readonly objective: Objective;
  readonly point: Point;
  /** J, if it is used as a matrix. */
  readonly matrix: NdArray | undefined;
  /** The drift under the Gauss-Newton Hessian. */
  readonly frame: DriftFrame;
  /** The combinations of the data that matter, which are found as they are needed. */
  readonly basis: () => DataBasis;
  private readonly J: OperatorWithAdjoint;
  /** Jᵀ W r. */
  private readonly pull: Float64Array;

  constructor(objective: Objective, point: Point, usesMatrix: boolean, seed: number) {
    const { drift, weight, prior } = (this.objective = objective);
    const { solution } = (this.point = point);
    this.matrix = usesMatrix ? solution.jacobianMatrix?.() : undefined;
    this.J = this.matrix ? fromDense(this.matrix) : solution.jacobian;

    const directions = new OrthonormalColumns(weight.rows, weight);
    const X = fromRows(drift, prior.size);
    const mixture = orthonormalizeDrift(drift.length > 0 ? rowsOf(this.forward(X)) : [], directions);
    const [pull, ...images] = rowsOf(
      this.backward(fromRows([point.weighted, ...directions.images.list()], weight.rows)),
    );
    this.pull = pull;
    this.frame = new DriftFrame(rowsOf(matmul(toDense(mixture), X)), images);
    this.basis = lazy(() => new DataBasis(this, directions, seed));
  }

  /** The dot test along the misfit's gradient. With a wrong adjoint a search can converge, but to the wrong point. */
  checkAdjoint(): void {
    const { J, pull, point } = this;
    const x = norm(pull) > 0 ? pull : pull.map(() => 1);
    const image = times(J, x);
    const [forward, backward] = [dot(image, point.weighted), dot(x, pull)];
    const [gap, size] = [Math.abs(forward - backward), Math.max(Math.abs(forward), backward)];
    if (!(gap > ADJOINT_ERROR * size + CANCELLATION * norm(image) * norm(point.weighted))) return;
    const received = `The model's jacobian.applyAdjoint has a relative error of ${(gap / size).toExponential(1)}`;
    throw new InputError(`${received}, expected the transpose of apply: run checkModel.`);
  }

  /** J x for each row x. */
  forward(rows: NdArray): NdArray {
    return this.matrix ? matmul(rows, this.matrix, { transposeB: true }) : mapRows(this.J, rows);
  }

  /** Jᵀ y for each row y. */
  backward(rows: NdArray): NdArray {
    return this.matrix ? matmul(rows, this.matrix) : mapRows(adjoint(this.J), rows);
  }

  /** Minus the gradient. */
  descent(lambda: number): Float64Array {
    return this.pull.map((entry, i) => entry - lambda ** 2 * this.point.dual[i]);
  }

  /** C g, for the covariance C = Πᵀ Q Π / λ² + Z Zᵀ that is left when the data have fixed only the drift. */
  precondition(g: FloatArray, lambda: number, out: Step): Step {
    const { change, dual } = out;
    dual.set(g);
    const along = this.frame.deflate(dual);
    scaleInPlace(dual, lambda ** -2);
    this.objective.prior.covariance.apply(dual, change);
    this.frame.complete(change, along);
    return out;
  }

  /** √(gᵀ C g), which does not depend on the mesh. It bounds the Gauss-Newton step's length under the Hessian. */
  gradientNorm(lambda: number): number {
    const g = this.descent(lambda);
    const { change } = this.precondition(g, lambda, { change: g.slice(), dual: g.slice() });
    const square = dot(g, change);
    if (!(square >= -NEGATIVE * norm(g) * norm(change) && square < Infinity)) throw badCovariance();
    return Math.sqrt(Math.max(square, 0));
  }

  /** The misfit's Hessian. */
  hessian(isExact: boolean): Operator {
    const { J, point, objective } = this;
    if (!isExact) return compose(adjoint(J), objective.weight, J);
    const w = point.weighted.map((entry) => -entry);
    const H = point.solution.hessian?.(w, objective.weight);
    if (!H) throw new InputError("The model's solution has no hessian, expected one or a Gauss-Newton method.");
    return H;
  }
}
