/** A small row-major complex matrix. */
export class ComplexMatrix {
  readonly re: Float64Array;
  readonly im: Float64Array;

  constructor(
    readonly rows: number,
    readonly columns: number,
  ) {
    this.re = new Float64Array(rows * columns);
    this.im = new Float64Array(rows * columns);
  }

  clear(): void {
    this.re.fill(0);
    this.im.fill(0);
  }

  /** Inverts a Hermitian positive definite matrix, given by its lower triangle, by sweeping each pivot in turn. */
  invertHermitian(): void {
    const { re, im, rows: n } = this;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < i; j++) {
        re[j * n + i] = re[i * n + j];
        im[j * n + i] = -im[i * n + j];
      }
    }
    for (let k = 0; k < n; k++) {
      const inverse = 1 / re[k * n + k];
      re[k * n + k] = 1;
      im[k * n + k] = 0;
      for (let j = k * n; j < k * n + n; j++) {
        re[j] *= inverse;
        im[j] *= inverse;
      }
      for (let i = 0; i < n; i++) {
        if (i === k) continue;
        const factorRe = re[i * n + k];
        const factorIm = im[i * n + k];
        re[i * n + k] = im[i * n + k] = 0;
        for (let to = i * n, from = k * n; from < k * n + n; to++, from++) {
          re[to] -= factorRe * re[from] - factorIm * im[from];
          im[to] -= factorRe * im[from] + factorIm * re[from];
        }
      }
    }
  }

  /** this = A B. */
  setProduct(A: ComplexMatrix, B: ComplexMatrix): void {
    for (let i = 0; i < this.rows; i++) {
      for (let j = 0; j < this.columns; j++) {
        let re = 0;
        let im = 0;
        for (let a = i * A.columns, b = j; b < B.re.length; a++, b += B.columns) {
          re += A.re[a] * B.re[b] - A.im[a] * B.im[b];
          im += A.re[a] * B.im[b] + A.im[a] * B.re[b];
        }
        this.re[i * this.columns + j] = re;
        this.im[i * this.columns + j] = im;
      }
    }
  }
}
