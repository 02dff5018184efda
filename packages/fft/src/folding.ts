// Every cosine and sine transform is a sparse matrix that folds the signal into complex numbers, an FFT of those, and
// a sparse matrix that unfolds the result. The matrices are made here, so a back end needs one routine for all eight.
import type { TrigonometricStep } from "./layout.js";

/** A matrix with the same number of terms in every row: 1, 2 or 4. Unused terms have weight 0. */
export class SparseRows {
  readonly indices: Int32Array;
  readonly weights: Float64Array;

  constructor(
    readonly count: number,
    readonly terms: number,
  ) {
    this.indices = new Int32Array(count * terms);
    this.weights = new Float64Array(count * terms);
  }

  set(row: number, term: number, index: number, weight: number): void {
    this.indices[row * this.terms + term] = index;
    this.weights[row * this.terms + term] = weight;
  }

  /** Makes two terms of a row Re(weight · exp(−i angle) · z), where z is the pair of numbers at `re` and `im`. */
  setRotation(row: number, term: number, re: number, im: number, weight: number, angle: number): void {
    this.set(row, term, re, weight * Math.cos(angle));
    this.set(row, term + 1, im, weight * Math.sin(angle));
  }

  scaleRows(factor: (row: number) => number): void {
    this.weights.forEach((weight, at) => (this.weights[at] = weight * factor(Math.floor(at / this.terms))));
  }

  scaleColumns(factor: (column: number) => number): void {
    this.weights.forEach((weight, at) => (this.weights[at] = weight * factor(this.indices[at])));
  }

  transposed(columns: number): SparseRows {
    const { indices, weights, terms } = this;
    const used = new Uint8Array(columns);
    weights.forEach((weight, at) => (used[indices[at]] += weight === 0 ? 0 : 1));
    const most = used.reduce((a, b) => Math.max(a, b), 1);
    const result = new SparseRows(columns, most > 2 ? 4 : most);
    weights.forEach((weight, at) => {
      if (weight !== 0) result.set(indices[at], --used[indices[at]], Math.floor(at / terms), weight);
    });
    return result;
  }
}

/** `fold` has two rows for each complex number of the FFT. */
export interface Folding {
  readonly fold: SparseRows;
  readonly unfold: SparseRows;
}

const alternating = (index: number): number => 1 - 2 * (index % 2);

/** Makhoul's (1980) order: the even points, then the odd ones backwards. */
const evensThenOdds = (j: number, n: number): number => (2 * j < n ? 2 * j : 2 * (n - j) - 1);

/**
 * y[k] = Re(exp(−i angle(k)) V[k + first]) for k below n, where V is the DFT of the real sequence v, of even length,
 * that `fold` gives. With Z the DFT of v's pairs and θ = 2π f / length,
 * 2 V[f] = (1 − i exp(−iθ)) Z[f] + (1 + i exp(−iθ)) conj Z[−f].
 */
function throughRealFft(fold: SparseRows, n: number, first: number, angle: (k: number) => number): Folding {
  const half = fold.count / 2;
  const unfold = new SparseRows(n, 4);
  for (let k = 0; k < n; k++) {
    const f = k + first;
    const [cos, sin] = [Math.cos(angle(k)), Math.sin(angle(k))];
    const turned = angle(k) + (Math.PI * f) / half;
    const [cosTurned, sinTurned] = [Math.cos(turned), Math.sin(turned)];
    const [own, mirror] = [2 * (f % half), 2 * ((2 * half - f) % half)];
    unfold.set(k, 0, own, (cos - sinTurned) / 2);
    unfold.set(k, 1, own + 1, (sin + cosTurned) / 2);
    unfold.set(k, 2, mirror, (cos + sinTurned) / 2);
    unfold.set(k, 3, mirror + 1, (cosTurned - sin) / 2);
  }
  return { fold, unfold };
}

/** The DFT of the even extension. */
function cosine1(n: number): Folding {
  const fold = new SparseRows(2 * (n - 1), 1);
  for (let j = 0; j < fold.count; j++) fold.set(j, 0, Math.min(j, fold.count - j), 1);
  return throughRealFft(fold, n, 0, () => 0);
}

/** i times the DFT of the odd extension. */
function sine1(n: number): Folding {
  const fold = new SparseRows(2 * (n + 1), 1);
  for (let j = 0; j < n; j++) {
    fold.set(j + 1, 0, j, 1);
    fold.set(fold.count - 1 - j, 0, j, -1);
  }
  return throughRealFft(fold, n, 1, () => -Math.PI / 2);
}

function cosine2(n: number): Folding {
  const angle = (k: number): number => (Math.PI * k) / (2 * n);
  // An odd length cannot be paired, and gets imaginary parts of zero.
  const spacing = 1 + (n % 2);
  const fold = new SparseRows(spacing * n, 1);
  for (let j = 0; j < n; j++) fold.set(spacing * j, 0, evensThenOdds(j, n), 2);
  if (n % 2 === 0) return throughRealFft(fold, n, 0, angle);
  const unfold = new SparseRows(n, 2);
  for (let k = 0; k < n; k++) unfold.setRotation(k, 0, 2 * k, 2 * k + 1, 1, angle(k));
  return { fold, unfold };
}

/** In Makhoul's order, with the odd points negated, the angles are π (4j + 1) (2k + 1) / 4n. */
function oddCosine4(n: number): Folding {
  const [fold, unfold] = [new SparseRows(2 * n, 1), new SparseRows(n, 2)];
  for (let j = 0; j < n; j++) {
    const point = evensThenOdds(j, n);
    fold.set(2 * j, 0, point, alternating(point) * Math.cos((Math.PI * j) / n));
    fold.set(2 * j + 1, 0, point, -alternating(point) * Math.sin((Math.PI * j) / n));
    unfold.setRotation(j, 0, 2 * j, 2 * j + 1, 2, (Math.PI * (2 * j + 1)) / (4 * n));
  }
  return { fold, unfold };
}

/** y[2k] − i y[n − 1 − 2k] = 2 Σ (x[2j] + i x[n − 1 − 2j]) exp(−πi (4j + 1) (4k + 1) / 4n). */
function evenCosine4(n: number): Folding {
  const [fold, unfold] = [new SparseRows(n, 2), new SparseRows(n, 2)];
  for (let even = 0, odd = n - 1; even < n; even += 2, odd -= 2) {
    const [before, after] = [(Math.PI * (2 * even + 1)) / (4 * n), (Math.PI * even) / (2 * n)];
    fold.setRotation(even, 0, even, odd, 1, before);
    fold.setRotation(even + 1, 0, odd, even, 1, -before);
    unfold.setRotation(even, 0, even, even + 1, 2, after);
    unfold.setRotation(odd, 0, even + 1, even, -2, -after);
  }
  return { fold, unfold };
}

/** A sine transform of type 2 or 4 is the cosine transform of the signal with alternating signs, read backwards. */
function toSine({ fold, unfold }: Folding): Folding {
  fold.scaleColumns(alternating);
  // This also reverses the terms within each row, which does no harm.
  unfold.indices.reverse();
  unfold.weights.reverse();
  return { fold, unfold };
}

/** As a real matrix, the DFT's transpose is the DFT between two conjugations. */
function transposed({ fold, unfold }: Folding, n: number): Folding {
  fold.scaleRows(alternating);
  unfold.scaleColumns(alternating);
  return { fold: unfold.transposed(fold.count), unfold: fold.transposed(n) };
}

/** The matrices of one direction of a step, with its scale. */
export function folding(step: TrigonometricStep, inverse: boolean): Folding {
  const { kind, length: n, orthogonal } = step;
  const scale = inverse ? step.inverseScale : step.forwardScale;
  // Types 2 and 3 undo each other, and the others themselves.
  const type = inverse && (step.type === 2 || step.type === 3) ? 5 - step.type : step.type;
  let result: Folding;
  if (type === 1) {
    result = kind === "sine" ? sine1(n) : cosine1(n);
    if (kind === "cosine" && orthogonal) {
      const weight = (index: number): number => (index % (n - 1) === 0 ? Math.SQRT2 : 1);
      result.fold.scaleColumns(weight);
      result.unfold.scaleRows((k) => 1 / weight(k));
    }
  } else {
    result = type < 4 ? cosine2(n) : n % 2 === 0 ? evenCosine4(n) : oddCosine4(n);
    // Type 3 is the transpose of type 2, with half the weight on the constant term.
    const constantWeight = type === 4 ? 1 : orthogonal ? Math.SQRT1_2 : type === 3 ? 0.5 : 1;
    result.unfold.scaleRows((k) => (k === 0 ? constantWeight : 1));
    if (kind === "sine") result = toSine(result);
    if (type === 3) result = transposed(result, n);
  }
  result.unfold.scaleRows(() => scale);
  return result;
}
