// Data f = G(c) g(m), where G multiplies some tests' phasors by exp(a + iφ): the term for the source's strength in
// Saibaba, Bakhos and Kitanidis (2013), equation (35).
import type { Complex, FloatArray, NdArray, Operator, OperatorWithAdjoint } from "@ao/core";
import { checked, symmetric } from "@ao/core/internal";
import type { ModelSolution } from "@ao/inverse";

/** The data of a test whose rate is unknown. */
export interface DataRange {
  readonly start: number;
  readonly end: number;
}

/** exp(a + iφ) for the kth unknown rate. */
export function rateFactor(logs: Float64Array, k: number): Complex {
  const [size, phase] = [Math.exp(logs[2 * k]), logs[2 * k + 1]];
  return { re: size * Math.cos(phase), im: size * Math.sin(phase) };
}

/** out += (re + i im) x, on a range. */
function addProduct(out: FloatArray, re: number, im: number, x: FloatArray, { start, end }: DataRange): void {
  for (let i = start; i < end; i += 2) {
    out[i] += re * x[i] - im * x[i + 1];
    out[i + 1] += re * x[i + 1] + im * x[i];
  }
}

/** `logs` holds a and φ for each range. They follow the parameters of `inner`. */
export function withUnknownRates(
  inner: Required<ModelSolution>,
  ranges: readonly DataRange[],
  logs: Float64Array,
): Required<ModelSolution> {
  const { rows, columns: first } = inner.jacobian;
  const columns = first + logs.length;
  const factors = ranges.map((_, k) => rateFactor(logs, k));
  const [step, pulled, y, change] = [first, first, rows, rows].map((length) => new Float64Array(length));

  /** out = G x, or Gᵀ x if `sign` is −1. */
  function multiply<Out extends FloatArray>(x: FloatArray, sign: number, out: Out): Out {
    out.set(x);
    for (let k = 0; k < ranges.length; k++) {
      out.fill(0, ranges[k].start, ranges[k].end);
      addProduct(out, factors[k].re, sign * factors[k].im, x, ranges[k]);
    }
    return out;
  }
  /** out += x times the changes of a + iφ in `dm`, or times their conjugates. */
  function addChange(out: FloatArray, dm: FloatArray, sign: number, x: FloatArray): void {
    for (let k = 0; k < ranges.length; k++) {
      addProduct(out, dm[first + 2 * k], sign * dm[first + 2 * k + 1], x, ranges[k]);
    }
  }
  /** Adds Σ conj(x) w over each range to its two entries of `out`. */
  function addSums(out: FloatArray, x: FloatArray, w: FloatArray): void {
    for (let k = 0; k < ranges.length; k++) {
      for (let i = ranges[k].start; i < ranges[k].end; i += 2) {
        out[first + 2 * k] += x[i] * w[i] + x[i + 1] * w[i + 1];
        out[first + 2 * k + 1] += x[i] * w[i + 1] - x[i + 1] * w[i];
      }
    }
  }
  /** Adds (∂f/∂m)ᵀ w to the aquifer's entries of `out`. */
  function addPullBack(out: FloatArray, w: FloatArray): void {
    inner.jacobian.applyAdjoint(multiply(w, -1, y), pulled);
    for (let i = 0; i < first; i++) out[i] += pulled[i];
  }

  const data = multiply(inner.data, 1, new Float64Array(rows));
  const jacobian: OperatorWithAdjoint = checked({
    rows,
    columns,
    apply(dm, out) {
      for (let i = 0; i < first; i++) step[i] = dm[i];
      inner.jacobian.apply(step, y);
      addChange(multiply(y, 1, out), dm, 1, data);
    },
    applyAdjoint(w, out) {
      addPullBack(out.fill(0), w);
      addSums(out, data, w);
    },
  });

  function jacobianMatrix(): NdArray {
    const J = inner.jacobianMatrix().data;
    const matrix = new Float64Array(rows * columns);
    for (let i = 0; i < rows; i++) matrix.set(J.subarray(i * first, (i + 1) * first), i * columns);
    ranges.forEach(({ start, end }, k) => {
      const { re, im } = factors[k];
      for (let i = start; i < end; i += 2) {
        for (let j = 0; j < first; j++) {
          matrix[i * columns + j] = re * J[i * first + j] - im * J[(i + 1) * first + j];
          matrix[(i + 1) * columns + j] = re * J[(i + 1) * first + j] + im * J[i * first + j];
        }
        matrix.set([data[i], -data[i + 1]], i * columns + first + 2 * k);
        matrix.set([data[i + 1], data[i]], (i + 1) * columns + first + 2 * k);
      }
    });
    return { data: matrix, shape: [rows, columns] };
  }

  function hessian(weights: Float64Array, W: Operator): Operator {
    const w = weights.slice();
    const zero = symmetric(rows, (_, out) => void out.fill(0));
    const curvature = inner.hessian(multiply(w, -1, new Float64Array(rows)), zero);
    const weighted = new Float64Array(rows);
    return symmetric(columns, (dm, out) => {
      jacobian.apply(dm, change);
      W.apply(change, weighted);
      curvature.apply(step, pulled);
      out.fill(0).set(pulled);
      addSums(out, data, weighted);
      addSums(out, change, w);
      addChange(weighted, dm, -1, w);
      addPullBack(out, weighted);
    });
  }

  return { data, jacobian, jacobianMatrix, hessian };
}
