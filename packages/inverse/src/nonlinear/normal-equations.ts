import type { NdArray } from "@ao/core";
import { dot } from "@ao/core/internal";
import { fromRows, rowsOf } from "../operators.js";
import { modesOf } from "./gram-pair.js";

/** An eigenvalue of the scaled matrix below this share of the largest is rounding error. */
const UNDETERMINED = 1e-13;
/** A parameter with more than this share in such an eigenvector has no standard error. */
const INVOLVED = 1e-4;

/** Jᵀ W J x = Jᵀ W r for a few parameters, through the eigenvectors of the matrix once each is multiplied by its scale. */
export class NormalEquations {
  /** One over each scale. */
  private readonly units: Float64Array;
  private readonly values: Float64Array;
  private readonly vectors: Float64Array[];
  /** The right-hand side along each eigenvector, and zero along those that the data do not determine. */
  private readonly shares: Float64Array;

  /** A parameter whose scale is 0 is held fixed. */
  constructor(matrix: readonly Float64Array[], rightSide: Float64Array, scales: Float64Array) {
    const units = (this.units = scales.map((scale) => scale && 1 / scale));
    const scaled = matrix.map((row, i) => row.map((entry, j) => entry * units[i] * units[j]));
    const { values, vectors } = modesOf(fromRows(scaled, units.length));
    this.values = values.map((value) => (value > UNDETERMINED * values[0] ? value : 0));
    this.vectors = rowsOf(vectors);
    const b = rightSide.map((entry, i) => entry * units[i]);
    this.shares = this.values.map((value, k) => value && dot(this.vectors[k], b));
  }

  /** x, with this added to the scaled matrix's diagonal. */
  solve(damping: number): Float64Array {
    const { units, values, vectors, shares } = this;
    const along = shares.map((share, k) => share && share / (values[k] + damping));
    return units.map((unit, i) => unit * along.reduce((sum, entry, k) => sum + entry * vectors[k][i], 0));
  }

  uncertainty(noiseScale: number): { covariance: NdArray; standardErrors: Float64Array } {
    const { units, values, vectors } = this;
    const entry = (i: number, j: number): number =>
      values.reduce((sum, value, k) => sum + (value && (vectors[k][i] * vectors[k][j]) / value), 0);
    const rows = Array.from(units, (a, i) => units.map((b, j) => noiseScale * a * (noiseScale * b) * entry(i, j)));
    const isFree = (i: number): boolean => values.some((value, k) => value === 0 && Math.abs(vectors[k][i]) > INVOLVED);
    return {
      covariance: fromRows(rows, units.length),
      standardErrors: units.map((_, i) => (isFree(i) ? Infinity : Math.sqrt(rows[i][i]))),
    };
  }
}
