// Matrices of the SuiteSparse collection (Davis and Hu 2011), against the values that come with the data.
// The five largest take several seconds, and run only if AO_LARGE_TESTS is set.
import { readFileSync } from "node:fs";
import { decodeArray } from "@ao/io";
import { expect, test } from "vitest";
import { dataFile } from "../../../tooling/test/helpers.js";
import {
  cholesky,
  eigenvalues,
  ldl,
  leastSquares,
  lu,
  qr,
  singularValues,
  solveSylvester,
  symmetricEigenvalues,
} from "../src/index.js";
import { adjointOf, asColumn, expectClose, gaussian, plus, scaleEntries, times } from "./support.js";

// Each figure is text, which says how many digits were published.
const MATRICES = [
  { name: "LFAT5", range: ["0.1499", "21452187"], logDeterminant: "73.5327761" },
  { name: "494_bus", range: ["0.01242", "30005.142"], logDeterminant: "1628.40603" },
  { name: "tumorAntiAngiogenesis_2", range: ["-115.47514", "515246.77"], negative: 122, condition: "9.82e9" },
  { name: "west0067", norm: "4.0607113", condition: "130.2" },
  { name: "west0479", norm: "318951.76", condition: "3.252e11" },
  { name: "olm500", norm: "23120.002", condition: "3.732e5" },
  { name: "ash219", norm: "3.4845717", condition: "3.025" },
  { name: "lp_e226", norm: "1985.2896", condition: "9132" },
  { name: "young1c", large: true, norm: "470.19605", condition: "415" },
  { name: "dwt_878", large: true, range: ["-2.9581111", "8.9112947"], singular: true },
  { name: "mhd1280b", large: true, range: ["1.481e-11", "70.322033"], logDeterminant: "-7960.33376" },
  { name: "hangGlider_2", large: true, range: ["-2890.7465", "5042.8491"], negative: 733, condition: "8.76e10" },
  { name: "bcsstk13", large: true, range: ["284.3", "3.114812e12"], logDeterminant: "38330.0446" },
].filter(({ large }) => !large || process.env.AO_LARGE_TESTS);

function expectDigits(actual, published) {
  const digits = published.replace(/e.*|\D/g, "").replace(/^0+/, "").length;
  expect(Number(actual.toPrecision(digits))).toBe(Number(published));
}

/** The residual of a solve, on a right-hand side that has a solution of modest size. */
function expectSolves(A, solve) {
  const b = times(A, gaussian(A.shape[1], 1, 1, A.complex));
  expectClose(times(A, asColumn(solve(b.data), A.complex)), b, 1e-12);
}

test.for(MATRICES)("$name", (published, context) => {
  const A = decodeArray(readFileSync(dataFile(context, `pde/matrices/${published.name}.mtx`)));
  const [rows, columns] = A.shape;
  const values = published.range ? symmetricEigenvalues(A) : singularValues(A);
  const sizes = values.map(Math.abs).sort();
  published.range?.forEach((end, i) => expectDigits(values.at(-i), end));
  if (published.norm) expectDigits(values[0], published.norm);
  if (published.condition) expectDigits(sizes.at(-1) / sizes[0], published.condition);

  if (published.singular) {
    for (const factorise of [lu, ldl]) expect(() => factorise(A)).toThrow(/^A is singular/);
    expect(qr(A, { pivoting: true }).rank()).toBe(sizes.filter((size) => size > 1e-10).length);
  }
  if (published.singular || rows !== columns) return expectSolves(A, (b) => leastSquares(A, b).x);

  const factors = [lu(A)];
  if (published.range && !A.complex) {
    factors.push(ldl(A));
    expect(factors[1].inertia.negative).toBe(published.negative ?? 0);
  }
  if (published.logDeterminant) factors.push(cholesky(A));
  for (const factor of factors) {
    expectSolves(A, (b) => factor.solve(b));
    if (published.logDeterminant) expectDigits(factor.logDeterminant, published.logDeterminant);
  }
  const orthogonal = qr(A);
  expectSolves(A, (b) => orthogonal.solve(b));
});

test("Newton's iteration on Sylvester equations solves the Riccati benchmark carex 18", (context) => {
  const bytes = readFileSync(dataFile(context, "pde/arrays/carex_18_data.npz"));
  const [A, B, Q, R] = ["A", "B", "Q", "R"].map((variable) => decodeArray(bytes, { variable }));
  const negated = (M) => scaleEntries(M, () => -1);
  // Kleinman (1968): each step is a Lyapunov equation, and A is stable, so the first gain can be zero.
  let X = scaleEntries(A, () => 0);
  let feedback = X;
  let quadratic = X;
  for (let step = 0; step < 5; step++) {
    const closed = plus(A, negated(feedback));
    X = solveSylvester(adjointOf(closed), closed, negated(plus(Q, quadratic)));
    const gain = scaleEntries(times(adjointOf(B), X), () => 1 / R.data[0]);
    [feedback, quadratic] = [times(B, gain), times(times(X, B), gain)];
  }
  expectClose(plus(quadratic, negated(plus(times(adjointOf(A), X), times(X, A)))), Q, 1e-8);
  const poles = eigenvalues(plus(A, negated(feedback))).data.filter((_, i) => i % 2 === 0);
  expect(Math.max(...poles)).toBeLessThan(0);
});
