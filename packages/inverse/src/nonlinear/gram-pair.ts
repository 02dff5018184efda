import type { NdArray } from "@ao/core";
import { matmul, symmetricEigen, transpose } from "@ao/linalg";

/** A matrix that gains rows. */
export class RowStack {
  count = 0;
  private readonly width: number;
  private storage = new Float64Array(0);

  constructor(width: number) {
    this.width = width;
  }

  /** A view of the rows from `first` up to `end`. */
  rows(first = 0, end = this.count): NdArray {
    const { storage, width } = this;
    return { data: storage.subarray(first * width, end * width), shape: [end - first, width] };
  }

  push({ data, shape: [added] }: NdArray): void {
    const used = this.count * this.width;
    if (used + data.length > this.storage.length) {
      const old = this.storage.subarray(0, used);
      this.storage = new Float64Array(Math.ceil(1.5 * used) + 2 * data.length);
      this.storage.set(old);
    }
    this.storage.set(data, used);
    this.count += added;
  }
}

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
  for (let i = 0; i < size; i++) vectors.data.subarray(i * size, (i + 1) * size).reverse();
  return { values: values.reverse(), vectors: transpose(vectors) };
}

/** Eigenvalues below this share of the largest have lost half of their digits. */
const FAINT = 1e-8;
/** One pass gives four digits of eigenvalues this far below the largest. */
const WIDEST_RANGE = 1e11;

/** Two tall matrices A and B, grown by blocks of rows, whose product T = A Bᵀ is symmetric. */
export class GramPair {
  readonly left: RowStack;
  readonly right: RowStack;
  /** Each block's rows of T, as far as its diagonal block. */
  private readonly strips: NdArray[] = [];
  private cached: Modes | undefined;
  private isRefined = false;

  constructor(width: number) {
    this.left = new RowStack(width);
    this.right = new RowStack(width);
  }

  get count(): number {
    return this.left.count;
  }

  /** Adds rows to each, and returns the new diagonal block of T. */
  push(left: NdArray, right: NdArray): NdArray {
    const [first, [added]] = [this.count, left.shape];
    this.left.push(left);
    this.right.push(right);
    const strip = matmul(left, this.right.rows(), { transposeB: true });
    this.strips.push(strip);
    [this.cached, this.isRefined] = [undefined, false];
    const block = Float64Array.from({ length: added * added }, (_, at) => {
      return strip.data[Math.floor(at / added) * this.count + first + (at % added)];
    });
    return { data: block, shape: [added, added] };
  }

  /** The eigenpairs of T, with errors far below `unit` even if the largest eigenvalue is 1e20 times that. */
  modes(unit: number): Modes {
    this.cached ??= modesOf(this.product());
    if (!this.isAccurate(unit)) [this.cached, this.isRefined] = [this.refine(this.cached), true];
    return this.cached;
  }

  /** Whether the last `modes` are all that can be had for this unit. */
  isAccurate(unit: number): boolean {
    return this.isRefined || !(this.cached && this.cached.values[0] > WIDEST_RANGE * unit);
  }

  private product(): NdArray {
    const { count } = this;
    const data = new Float64Array(count * count);
    let row = 0;
    for (const { data: strip, shape } of this.strips) {
      for (let i = 0; i < shape[0]; i++) data.set(strip.subarray(i * shape[1], (i + 1) * shape[1]), count * row++);
    }
    return { data, shape: [count, count] };
  }

  /** Forms T again from the faint modes' own rows, which hold none of the large terms whose rounding hid them. */
  private refine({ values, vectors }: Modes): Modes {
    const { count } = this;
    const isFaint = (value: number): boolean => Math.abs(value) < FAINT * values[0];
    const [first, size] = [values.findIndex(isFaint), values.filter(isFaint).length];
    if (size === 0) return { values, vectors };
    const faint = { data: vectors.data.subarray(first * count, (first + size) * count), shape: [size, count] };
    const [A, B] = [this.left, this.right].map((stack) => matmul(faint, stack.rows()));
    const inner = modesOf(matmul(A, B, { transposeB: true }));
    const better = { values: values.slice(), vectors: { data: vectors.data.slice(), shape: vectors.shape } };
    better.values.set(inner.values, first);
    better.vectors.data.set(matmul(inner.vectors, faint).data, first * count);
    return better;
  }
}
