import type { NdArray } from "@ao/core";
import { dot, norm } from "@ao/core/internal";
import { fromRows, rowsOf } from "../operators.js";
import { modesOf } from "./gram-pair.js";
import { leastThat } from "./weight-rules.js";

/** An eigenvalue of the scaled matrix below this share of the largest is rounding error. */
const UNDETERMINED = 1e-13;
/** A parameter with more than this share in such an eigenvector has no standard error. */
const INVOLVED = 1e-4;
/** No damping is above this, or below its reciprocal. */
const EXTREME = 1e150;

/** Jᵀ W J x = Jᵀ W r for a few parameters, through the eigenvectors of the matrix once each is multiplied by its scale. */
export class NormalEquations {
  /** One over each scale. */
  private readonly units: Float64Array;
  private readonly values: Float64Array;
  private readonly vectors: Float64Array[];

  /** A parameter whose scale is 0 is held fixed. */
  constructor(matrix: readonly Float64Array[], scales: Float64Array) {
    const units = (this.units = scales.map((scale) => scale && 1 / scale));
    const scaled = matrix.map((row, i) => row.map((entry, j) => entry * units[i] * units[j]));
    const { values, vectors } = modesOf(fromRows(scaled, units.length));
    this.values = values.map((value) => (value > UNDETERMINED * values[0] ? value : 0));
    this.vectors = rowsOf(vectors);
  }

  /** x, with this added to the scaled matrix's diagonal. It has no part that the data do not determine. */
  solve(rightSide: Float64Array, damping = 0): Float64Array {
    const { units, values, vectors } = this;
    const b = rightSide.map((entry, i) => entry * units[i]);
    const along = values.map((value, k) => value && dot(vectors[k], b) / (value + damping));
    return units.map((unit, i) => unit * along.reduce((sum, entry, k) => sum + entry * vectors[k][i], 0));
  }

  /** With each entry times its scale. */
  lengthOf(x: Float64Array): number {
    return norm(this.units.map((unit, i) => unit && x[i] / unit));
  }

  /** About the least damping whose x is short enough. */
  dampingFor(rightSide: Float64Array, isShort: (x: Float64Array) => boolean): number {
    const passes = (damping: number): boolean => isShort(this.solve(rightSide, damping));
    return passes(0) ? 0 : leastThat(passes, 1 / EXTREME, EXTREME);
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
