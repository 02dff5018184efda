// Von Kármán's covariance on a footprint as dense matrices (Eq. 6), and its thresholded inverse (§5.3).
import type { NdArray, Operator } from "@ao/core";
import { addScaled, lazy, rowsOf, symmetric } from "@ao/core/internal";
import { cholesky } from "@ao/linalg";
import type { Geometry } from "@ao/optics/internal";
import { sparseMatrix } from "@ao/sparse";
import { denseProduct, type Footprint, fourierRoot, type LayerPrior } from "@ao/tomography/internal";

export interface PriorOptions {
  /** Entries of the inverse below this share of its largest are dropped. */
  threshold?: number;
  /** Takes the root from an FFT, which is far quicker and nearly the same covariance. */
  fourier?: boolean;
}

export function covarianceMatrix({ turbulence }: Geometry, { grid, points }: Footprint): NdArray {
  const { columns, rows, pitch } = grid;
  const byLag = Float64Array.from({ length: rows * columns }, (_, at) =>
    turbulence.covariance(pitch * Math.hypot(at % columns, Math.floor(at / columns))),
  );
  const [xs, ys] = [points.map((at) => at % columns), points.map((at) => Math.floor(at / columns))];
  const matrix = { data: new Float64Array(points.length ** 2), shape: [points.length, points.length] };
  rowsOf(matrix).forEach((row, i) => {
    for (let j = 0; j < row.length; j++) row[j] = byLag[Math.abs(ys[i] - ys[j]) * columns + Math.abs(xs[i] - xs[j])];
  });
  return matrix;
}

/** A dropped entry's size goes to its row's diagonal. Without that the smooth modes would get a negative variance. */
export function thresholded(matrix: NdArray, threshold: number): Operator {
  const rows = rowsOf(matrix);
  const least = threshold * Math.max(...rows.map((row, i) => row[i]));
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  rows.forEach((row, i) => {
    let dropped = 0;
    const keep = (j: number, value: number): void => {
      rowIndices.push(i);
      columnIndices.push(j);
      values.push(value);
    };
    for (let j = 0; j < row.length; j++) {
      if (Math.abs(row[j]) >= least) keep(j, row[j]);
      else dropped += Math.abs(row[j]);
    }
    keep(i, dropped);
  });
  return sparseMatrix({ shape: [rows.length, rows.length], rowIndices, columnIndices, values });
}

/** A symmetric matrix's product that skips zeros, since the direct solver's set-up gives it one ray at a time. */
function rayProduct(matrix: NdArray): Operator {
  const rows = rowsOf(matrix);
  return symmetric(rows.length, (x, out) => {
    out.fill(0);
    for (let i = 0; i < rows.length; i++) if (x[i] !== 0) addScaled(out, x[i], rows[i]);
  });
}

export function layerPrior(geometry: Geometry, footprint: Footprint, options: PriorOptions = {}): LayerPrior {
  const size = footprint.points.length;
  const matrix = lazy(() => covarianceMatrix(geometry, footprint));
  const covariance = lazy(() => rayProduct(matrix()));
  const root = lazy(() =>
    options.fourier ? fourierRoot(geometry, footprint) : denseProduct(cholesky(matrix()).lower(), 1),
  );
  const precision = lazy(() => {
    const data = new Float64Array(size * size);
    for (let i = 0; i < size; i++) data[i * size + i] = 1;
    const inverse = cholesky(matrix()).solveMatrix({ data, shape: [size, size] });
    return options.threshold ? thresholded(inverse, options.threshold) : denseProduct(inverse, 1);
  });
  return {
    size,
    get covariance() {
      return covariance();
    },
    get precision() {
      return precision();
    },
    get root() {
      return root();
    },
  };
}
