// A drift X β with a flat prior on β, as in universal kriging. Its data are H = A X.
import { fromDense, type NdArray, NumericalError, type OperatorWithAdjoint } from "@ao/core";
import { addScaled, dot, scaleInPlace, times } from "@ao/core/internal";
import { type Columns, OrthonormalColumns } from "@ao/krylov/internal";
import { adjointTimes, fromRows } from "./operators.js";

export function undetermined(field: number): NumericalError {
  return new NumericalError(`The data cannot determine drift[${field}], expected fields that they can tell apart.`);
}

/** Orthonormalises the drift's data in `span`, which must be empty, and returns Mᵀ, where H M is the result. */
export function orthonormalizeDrift(columns: readonly Float64Array[], span: OrthonormalColumns): OperatorWithAdjoint {
  const mixtures: Float64Array[] = [];
  columns.forEach((column, j) => {
    const mixture = new Float64Array(columns.length);
    mixture[j] = 1;
    mixtures.forEach((earlier, i) => addScaled(mixture, -dot(span.images.at(i), column), earlier));
    const failure = span.append(column.slice());
    if (failure || span.count === j) throw undetermined(j);
    scaleInPlace(mixture, 1 / span.norm);
    mixtures.push(mixture);
  });
  return fromDense(fromRows(mixtures, columns.length));
}

/** The generalised least-squares fit of the drift to white data. */
export interface DriftFit {
  /** Ĥᵀ: the drift's white data, orthonormalised. */
  readonly project: OperatorWithAdjoint;
  /** Mᵀ, where Ĥ = Dᵀ H M. */
  readonly mixture: OperatorWithAdjoint;
}

export function fitDrift(driftData: readonly Float64Array[], reduce: OperatorWithAdjoint): DriftFit {
  const span = new OrthonormalColumns(reduce.rows);
  const mixture = orthonormalizeDrift(
    driftData.map((column) => times(reduce, column)),
    span,
  );
  return { project: fromDense(fromRows(span.vectors.list(), reduce.rows)), mixture };
}

/** Zᵀ, where Z = X M − G Ĥ: an unknown drift adds Z Zᵀ to the covariance. */
export function driftSpread(
  drift: readonly Float64Array[],
  size: number,
  gain: Columns,
  { project, mixture }: DriftFit,
): NdArray {
  const rows = drift.map((_, j) => {
    const unit = Float64Array.from(drift, (_, i) => Number(i === j));
    const field = new Float64Array(size);
    adjointTimes(mixture, unit).forEach((share, i) => addScaled(field, share, drift[i]));
    gain.subtract(adjointTimes(project, unit), field);
    return field;
  });
  return fromRows(rows, size);
}
