// Saibaba, Bakhos and Kitanidis (2013), Propositions 1 to 3.
import { type Complex, NumericalError } from "@ao/core";
import type { ShiftDiagnostics } from "./api.js";
import { expandInModes, sumOfProducts } from "./complex-eigen.js";
import { minus, modulus, over, times } from "./numbers.js";
import type { SearchSpace } from "./search-space.js";
import { Shift } from "./shift.js";

const entryOf = (values: Float64Array, i: number): Complex => ({ re: values[2 * i], im: values[2 * i + 1] });

export function diagnose(space: SearchSpace, sigma: Float64Array): ShiftDiagnostics {
  const { size } = space.arnoldi;
  const shift = new Shift(space, entryOf(sigma, 0));
  const { problem } = shift;
  shift.start();
  while (problem.size < size && problem.append());
  if (problem.size < size || problem.cosine === 0) {
    throw new NumericalError("The projection of K + σ M is singular for this shift, expected an invertible one.");
  }
  const listOf = (values: Float64Array, count: number): Complex[] =>
    Array.from({ length: count }, (_, i) => entryOf(values, i));
  const padded = (values: ArrayLike<number>): Float64Array =>
    Float64Array.from({ length: 2 * size + 2 }, (_, i) => values[i] ?? 0);
  const solveSquare = (rhs: ArrayLike<number>): Complex[] => {
    const [y, last] = [padded(rhs), padded([])];
    last[2 * size] = 1;
    problem.rotate(y, 0, size);
    problem.solveAlong(y, last);
    return listOf(y, size);
  };
  const rowsOf = (columns: Complex[][], count: number): Complex[][] =>
    Array.from({ length: count }, (_, i) => columns.map((column) => column[i]));

  // (14) as H(σ)⁻¹ H f = f / θ, since H may be singular and the small θ are those that matter.
  const massColumns = Array.from({ length: size }, (_, k) => padded(space.massColumn(k).subarray(0, 2 * k + 4)));
  const mass = rowsOf(
    massColumns.map((column) => listOf(column, size + 1)),
    size + 1,
  );
  const modes = expandInModes(rowsOf(massColumns.map(solveSquare), size), solveSquare([1]));
  modes.sort((a, b) => modulus(b.value) - modulus(a.value));

  const eta = size > 0 ? entryOf(shift.fetch(size - 1), size) : { re: 0, im: 0 };
  const ritzValues = modes.map(({ value }) => over({ re: 1, im: 0 }, value));
  const ritzResiduals = modes.map(({ vector }, k) => {
    const length = Math.hypot(...mass.map((row) => modulus(sumOfProducts(row, vector))));
    return (modulus(minus(eta, times(ritzValues[k], mass[size][size - 1]))) * modulus(vector[size - 1])) / length;
  });
  // In (18) the factors of θ cancel, and leave |η| times the last entry of each mode's part of y.
  const parts = modes.reduce((sum, { vector, share }) => sum + modulus(vector[size - 1]) * modulus(share), 0);
  const { cosine, residual } = problem;
  const fomResidual = residual / cosine;
  // The α of (20) is the tangent of the last rotation.
  const sine = Math.sqrt(Math.max(1 - cosine * cosine, 0));
  return {
    ritzValues,
    ritzResiduals,
    fomResidual,
    gmresResidual: residual,
    fomBound: size > 0 ? modulus(eta) * parts : fomResidual,
    differenceBound: sine * (cosine + sine) * fomResidual,
  };
}
