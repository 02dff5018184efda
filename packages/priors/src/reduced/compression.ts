// Three ways to the leading left singular vectors of snapshots that arrive in blocks.
import { createRandom, type NdArray, type Random } from "@ao/core";
import { norm } from "@ao/core/internal";
import { leastSquares, matmul, qr, svd, type ThreadOptions, transpose } from "@ao/linalg";
import { corner, joinRows, zeros } from "./dense.js";

/** The leading vectors, as columns, and all the singular values that were found. */
export interface Compressed {
  readonly vectors: NdArray;
  readonly values: Float64Array;
}

export interface Compression {
  /** Takes a block with a snapshot in each row, and may overwrite it. */
  add(block: NdArray): void;
  /** At most `size` vectors. It needs at least one snapshot. */
  finish(size: number): Compressed;
}

const leading = (A: NdArray, count: number): NdArray => corner(A, A.shape[0], Math.min(count, A.shape[1]));

/** The baseline, which keeps every snapshot. It drops singular values below `threshold` times a typical snapshot. */
export function storedSvd(threshold: number, threads: ThreadOptions): Compression {
  const blocks: NdArray[] = [];
  return {
    add: (block) => void blocks.push(block),
    finish(size) {
      const snapshots = joinRows(blocks.splice(0));
      const { values, V } = svd(snapshots, threads);
      const least = (threshold * norm(values)) / Math.sqrt(snapshots.shape[0]);
      return { vectors: leading(V, Math.min(size, values.filter((value) => value >= least).length)), values };
    },
  };
}

/** The single-pass sketch of Tropp, Yurtsever, Udell and Cevher (2017), as in Antil and Saibaba (2022), §2.3. */
export class Sketch implements Compression {
  /** Y₁ = S Ω. */
  readonly range: NdArray;
  /** The blocks of rows of Y₂ = Sᵀ Ψ. */
  readonly corange: NdArray[] = [];
  /** The largest array of all. Rounding it to float32 halves it, and leaves it as random. */
  private readonly psi: NdArray<Float32Array>;
  private readonly random: Random;
  private readonly threads: ThreadOptions;

  constructor(length: number, size: number, seed: number, threads: ThreadOptions = {}) {
    const width = Math.min(2 * size + 1, length);
    this.random = createRandom(seed);
    this.range = zeros(length, width);
    this.psi = {
      data: this.random.fillNormal(new Float32Array(length * (2 * width + 1))),
      shape: [length, 2 * width + 1],
    };
    this.threads = threads;
  }

  add(block: NdArray): void {
    const omega = zeros(block.shape[0], this.range.shape[1]);
    this.random.fillNormal(omega.data);
    matmul(block, omega, { transposeA: true, beta: 1, out: this.range, ...this.threads });
    this.corange.push(this.timesPsi(block, false));
  }

  /** S ≈ Q W, with W = (ΨᵀQ)† Y₂ᵀ. */
  factors(): { Q: NdArray; W: NdArray } {
    const Q = qr(this.range, this.threads).q();
    return { Q, W: leastSquares(transpose(this.timesPsi(Q, true)), transpose(joinRows(this.corange)), this.threads).x };
  }

  finish(size: number): Compressed {
    const { Q, W } = this.factors();
    const { U, values } = svd(W, this.threads);
    return { vectors: matmul(Q, leading(U, size), this.threads), values };
  }

  /** A Ψ or Aᵀ Ψ, which is float64 because A is. */
  private timesPsi(A: NdArray, transposeA: boolean): NdArray {
    return matmul<Float64Array | Float32Array>(A, this.psi, { transposeA, ...this.threads }) as NdArray;
  }
}

/** Grows an orthonormal basis by what each block adds above `threshold` times its typical row, so it needs no size. */
export class IncrementalSvd implements Compression {
  /** A vector in each row. */
  private basis: NdArray;
  /** Each block's rows in the basis as it then stood. */
  private readonly coordinates: NdArray[] = [];
  private readonly threshold: number;
  private readonly threads: ThreadOptions;

  constructor(length: number, threshold: number, threads: ThreadOptions = {}) {
    this.basis = zeros(0, length);
    this.threshold = threshold;
    this.threads = threads;
  }

  add(block: NdArray): void {
    const [rows, length] = block.shape;
    const least = (this.threshold * norm(block.data)) / Math.sqrt(rows);
    const remainder = this.deflate({ data: block.data.slice(), shape: block.shape });
    if (norm(remainder.data) > least) {
      const { values, V } = svd(remainder, this.threads);
      const count = Math.min(values.filter((value) => value > least).length, length - this.basis.shape[0]);
      if (count > 0) {
        // Dividing by small singular values has magnified what rounding left of the old directions.
        const fresh = transpose(this.deflate(transpose(leading(V, count))));
        this.basis = joinRows([this.basis, transpose(qr(fresh, this.threads).q())]);
      }
    }
    this.coordinates.push(matmul(block, this.basis, { transposeB: true, ...this.threads }));
  }

  finish(size: number): Compressed {
    const { values, V } = svd(joinRows(this.coordinates), this.threads);
    return { vectors: matmul(this.basis, leading(V, size), { transposeA: true, ...this.threads }), values };
  }

  /** Takes from each row its part in the basis. */
  private deflate(rows: NdArray): NdArray {
    if (this.basis.shape[0] === 0) return rows;
    const parts = matmul(rows, this.basis, { transposeB: true, ...this.threads });
    return matmul(parts, this.basis, { alpha: -1, beta: 1, out: rows, ...this.threads });
  }
}
