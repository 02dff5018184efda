import type { NdArray } from "@ao/core";
import { Columns } from "@ao/krylov/internal";
import { matmul, symmetricEigen, transpose } from "@ao/linalg";
import { fromRows, rowsOf } from "../operators.js";

/** Eigenvalues below this share of the largest have lost half of their digits. */
const FAINT = 1e-8;
/** One pass gives four digits of eigenvalues this far below the largest. */
const WIDEST_RANGE = 1e11;

/** Eigenvalues in descending order, and their vectors as rows. */
export interface Modes {
  readonly values: Float64Array;
  readonly vectors: NdArray;
}

/** Of a symmetric matrix, from its lower triangle. */
export function modesOf(matrix: NdArray): Modes {
  const [size] = matrix.shape;
  if (size === 0) return { values: new Float64Array(0), vectors: matrix };
  const { values, vectors } = symmetricEigen(matrix);
  for (const row of rowsOf(vectors)) row.reverse();
  return { values: values.reverse(), vectors: transpose(vectors) };
}

/** Two wide matrices A and B, grown by blocks of rows, whose product T = A Bᵀ is symmetric. */
export class GramPair {
  /** Aᵀ and Bᵀ. */
  readonly left: Columns;
  readonly right: Columns;
  private readonly width: number;
  /** The rows of T, each as far as the end of its block. */
  private readonly rows: Float64Array[] = [];
  private cached: Modes | undefined;
  private isRefined = false;

  constructor(width: number) {
    this.left = new Columns(width);
    this.right = new Columns(width);
    this.width = width;
  }

  get count(): number {
    return this.left.count;
  }

  /** Adds rows to A and B, and returns the new diagonal block of T. `known` gives the new rows of T, if that is cheaper. */
  push(left: NdArray, right: NdArray, known?: Float64Array[]): NdArray {
    const first = this.count;
    for (const row of rowsOf(left)) this.left.push(row);
    rowsOf(right).forEach((row, i) => {
      const products = known?.[i] ?? new Float64Array(this.count);
      if (!known) this.left.project(row, products);
      this.right.push(row);
      this.rows.push(products);
    });
    [this.cached, this.isRefined] = [undefined, false];
    const block = this.rows.slice(first).map((row) => row.subarray(first));
    return fromRows(block, block.length);
  }

  /** The eigenpairs of T, with errors far below `unit` even if the largest eigenvalue is 1e20 times that. */
  modes(unit: number): Modes {
    this.cached ??= modesOf(fromRows(this.rows, this.count));
    if (!this.isAccurate(unit)) [this.cached, this.isRefined] = [this.refine(this.cached), true];
    return this.cached;
  }

  /** Whether the last `modes` are all that can be had for this unit. */
  isAccurate(unit: number): boolean {
    return this.isRefined || !(this.cached && this.cached.values[0] > WIDEST_RANGE * unit);
  }

  /** The combinations of the rows of A or B that the rows of `mixture` give. */
  mix(mixture: NdArray, side: Columns): NdArray {
    return matmul(mixture, fromRows(side.list(), this.width));
  }

  /** Forms T again from the faint modes' own rows, which hold none of the large terms whose rounding hid them. */
  private refine({ values, vectors }: Modes): Modes {
    const { count } = this;
    const isFaint = (value: number): boolean => Math.abs(value) < FAINT * values[0];
    const [first, size] = [values.findIndex(isFaint), values.filter(isFaint).length];
    if (size === 0) return { values, vectors };
    const faint = { data: vectors.data.subarray(first * count, (first + size) * count), shape: [size, count] };
    const inner = modesOf(matmul(this.mix(faint, this.left), this.mix(faint, this.right), { transposeB: true }));
    const better = { values: values.slice(), vectors: { data: vectors.data.slice(), shape: vectors.shape } };
    better.values.set(inner.values, first);
    better.vectors.data.set(matmul(inner.vectors, faint).data, first * count);
    return better;
  }
}
