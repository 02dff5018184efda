// The eigenpairs of a small complex matrix, by way of its Schur form. Written for clarity: only diagnostics use it.
import { type Complex, NumericalError } from "@ao/core";
import { conjugate, minus, modulus, over, plus, scaled, times } from "./numbers.js";

const MAX_SWEEPS_PER_VALUE = 60;
const ZERO: Complex = { re: 0, im: 0 };
const ONE: Complex = { re: 1, im: 0 };

type Matrix = Complex[][];

export function sumOfProducts(a: Complex[], b: Complex[]): Complex {
  return a.reduce((sum, entry, i) => plus(sum, times(entry, b[i])), ZERO);
}

function squareRoot(z: Complex): Complex {
  const [length, angle] = [Math.sqrt(modulus(z)), Math.atan2(z.im, z.re) / 2];
  return { re: length * Math.cos(angle), im: length * Math.sin(angle) };
}

/** A ← G A G* and Q ← Q G*, where G acts on rows p and p + 1 and turns (a, b) into (r, 0). */
function rotate(A: Matrix, Q: Matrix, p: number, a: Complex, b: Complex): void {
  if (modulus(b) === 0) return;
  const length = Math.hypot(modulus(a), modulus(b));
  const [c, s] = [scaled(a, 1 / length), scaled(b, 1 / length)];
  const [cBar, sBar] = [conjugate(c), conjugate(s)];
  for (let j = 0; j < A.length; j++) {
    const upper = A[p][j];
    A[p][j] = plus(times(cBar, upper), times(sBar, A[p + 1][j]));
    A[p + 1][j] = minus(times(c, A[p + 1][j]), times(s, upper));
  }
  for (const row of [...A, ...Q]) {
    const left = row[p];
    row[p] = plus(times(c, left), times(s, row[p + 1]));
    row[p + 1] = minus(times(cBar, row[p + 1]), times(sBar, left));
  }
}

function clearEntry(A: Matrix, Q: Matrix, row: number, column: number): void {
  rotate(A, Q, row - 1, A[row - 1][column], A[row][column]);
  A[row][column] = ZERO;
}

/** The eigenvalue of the 2 x 2 block ending at `last` that is nearer its corner. */
function wilkinsonShift(A: Matrix, last: number): Complex {
  const half = scaled(minus(A[last - 1][last - 1], A[last][last]), 0.5);
  const root = squareRoot(plus(times(half, half), times(A[last - 1][last], A[last][last - 1])));
  const [first, second] = [plus(half, root), minus(half, root)];
  return plus(A[last][last], modulus(first) < modulus(second) ? first : second);
}

/** Overwrites A with the triangle U in A = Q U Q*, and returns Q. */
function triangularise(A: Matrix): Matrix {
  const Q = A.map((row, i) => row.map((_, j) => (i === j ? ONE : ZERO)));
  for (let j = 0; j < A.length; j++) for (let i = A.length - 1; i > j + 1; i--) clearEntry(A, Q, i, j);
  const isCoupled = (i: number): boolean =>
    modulus(A[i][i - 1]) > Number.EPSILON * (modulus(A[i][i]) + modulus(A[i - 1][i - 1]));
  for (let last = A.length - 1, sweeps = 0; last > 0;) {
    let first = last;
    while (first > 0 && isCoupled(first)) first--;
    if (first > 0) A[first][first - 1] = ZERO;
    if (first === last) {
      last--;
      sweeps = 0;
      continue;
    }
    if (++sweeps > MAX_SWEEPS_PER_VALUE) throw new NumericalError("The Ritz values did not converge.");
    // An odd shift now and then breaks the cycles that symmetry can cause.
    const shift = sweeps % 10 === 0 ? plus(A[last][last], A[last][last - 1]) : wilkinsonShift(A, last);
    rotate(A, Q, first, minus(A[first][first], shift), A[first + 1][first]);
    for (let i = first + 2; i <= last; i++) clearEntry(A, Q, i, i - 2);
  }
  return Q;
}

/** An eigenvalue, its vector, and that vector's coefficient in the expansion of a given one. */
export interface Mode {
  readonly value: Complex;
  readonly vector: Complex[];
  readonly share: Complex;
}

/** The eigenpairs of A, which it overwrites, and the expansion of y in them. */
export function expandInModes(A: Matrix, y: Complex[]): Mode[] {
  const Q = triangularise(A);
  const rest = A.map((_, j) =>
    sumOfProducts(
      Q.map((row) => conjugate(row[j])),
      y,
    ),
  );
  const modes: Mode[] = [];
  for (let k = A.length - 1; k >= 0; k--) {
    const value = A[k][k];
    const x = A.map((_, i) => (i === k ? ONE : ZERO));
    const tiny = { re: Number.EPSILON * modulus(value) || Number.EPSILON, im: 0 };
    for (let i = k - 1; i >= 0; i--) {
      const distance = minus(value, A[i][i]);
      x[i] = over(sumOfProducts(A[i], x), modulus(distance) > tiny.re ? distance : tiny);
    }
    const share = rest[k];
    for (let i = 0; i < k; i++) rest[i] = minus(rest[i], times(share, x[i]));
    modes.push({ value, vector: Q.map((row) => sumOfProducts(row, x)), share });
  }
  return modes;
}
