// The definition of the DFT, summed term by term, as the reference for every back end.
import fc from "fast-check";
import { complexFft, realFft } from "../src/index.js";

export const BACKENDS = ["simd", "fft.js"];
export const VARIANTS = BACKENDS.flatMap((backend) => [
  { backend, precision: "float64", Type: Float64Array, tolerance: 5e-15 },
  { backend, precision: "float32", Type: Float32Array, tolerance: 1e-6 },
]);
export const PLANNERS = { complex: complexFft, real: realFft };

export const sizeOf = (shape) => shape.reduce((a, b) => a * b, 1);
export const halved = (shape) => shape.with(-1, Math.floor(shape.at(-1) / 2) + 1);
export const toComplex = (x) => Float64Array.from({ length: 2 * x.length }, (_, i) => (i % 2 ? 0 : x[i / 2]));

/** Σ x[j] exp(sign 2πi jk / n) along one axis. */
function dftAlong(x, shape, axis, sign) {
  const n = shape[axis];
  const after = sizeOf(shape.slice(axis + 1));
  const cos = Float64Array.from({ length: n }, (_, j) => Math.cos((2 * Math.PI * j) / n));
  const sin = Float64Array.from({ length: n }, (_, j) => sign * Math.sin((2 * Math.PI * j) / n));
  const out = new Float64Array(x.length);
  for (let point = 0; point < x.length / 2; point++) {
    const k = Math.floor(point / after) % n;
    for (let j = 0; j < n; j++) {
      const at = 2 * (point + (j - k) * after);
      const turn = (j * k) % n;
      out[2 * point] += x[at] * cos[turn] - x[at + 1] * sin[turn];
      out[2 * point + 1] += x[at] * sin[turn] + x[at + 1] * cos[turn];
    }
  }
  return out;
}

export const dftOver = (x, shape, axes, sign) =>
  axes.reduce((y, axis) => dftAlong(y, shape, axis, sign), Float64Array.from(x));

export function naiveForward(kind, x, shape) {
  const full = dftOver(kind === "real" ? toComplex(x) : x, shape, [...shape.keys()], -1);
  return kind === "real" ? full.filter((_, i) => Math.floor(i / 2) % shape.at(-1) <= shape.at(-1) / 2) : full;
}

/** As NumPy's `irfftn` does, the real inverse takes any half spectrum, even one that no real signal has. */
export function naiveInverse(kind, spectrum, shape) {
  const scaled = Float64Array.from(spectrum, (value) => value / sizeOf(shape));
  if (kind === "complex") return dftOver(scaled, shape, [...shape.keys()], 1);
  const [n, kept] = [shape.at(-1), halved(shape).at(-1)];
  const half = dftOver(scaled, halved(shape), [...shape.keys()].slice(0, -1), 1);
  const full = Float64Array.from({ length: 2 * sizeOf(shape) }, (_, i) => {
    const [row, k, part] = [Math.floor(i / (2 * n)), Math.floor(i / 2) % n, i % 2];
    return k < kept ? half[2 * (row * kept + k) + part] : (1 - 2 * part) * half[2 * (row * kept + n - k) + part];
  });
  return dftAlong(full, shape, shape.length - 1, 1).filter((_, i) => i % 2 === 0);
}

/** Applies `transform` to each line of a real array along one axis. */
export function mapLines(x, shape, axis, transform) {
  const [n, after] = [shape[axis], sizeOf(shape.slice(axis + 1))];
  const out = new Float64Array(x.length);
  for (let line = 0; line < x.length / n; line++) {
    const start = (line - (line % after)) * n + (line % after);
    const result = transform(new Float64Array(n).map((_, i) => x[start + i * after]));
    result.forEach((value, i) => (out[start + i * after] = value));
  }
  return out;
}

/** Every element's indices, in row-major order. */
export const indicesOf = (shape) =>
  shape.reduce((all, length) => all.flatMap((head) => Array.from({ length }, (_, i) => [...head, i])), [[]]);

/** Shapes, each with some of its axes in any order. */
export const shapesWithAxes = (length, maxRank) =>
  fc
    .array(length, { minLength: 1, maxLength: maxRank })
    .chain((shape) => fc.tuple(fc.constant(shape), fc.shuffledSubarray([...shape.keys()], { minLength: 1 })));
