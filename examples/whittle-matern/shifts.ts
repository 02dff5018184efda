// §5.1, Tables 1 and 2: the size of the quadrature, and the iterations that MPGMRES-Sh needs for all its shifts.
import { createRandom } from "@ao/core";
import { fractionalOperator, solveFractional } from "@ao/priors";
import { paperSolver } from "../support/paper-solver.js";
import { between, exactly, type Figure, report } from "../support/report.js";
import { matricesOf, square, times } from "./setup.js";

const KAPPA_SQUARED = 100;
const TABLE_1 = [
  { n: 33, count: 123, iterations: 9 },
  { n: 65, count: 173, iterations: 10 },
  { n: 129, count: 235, iterations: 11 },
  { n: 257, count: 305, iterations: 16 },
  { n: 513, count: 387, iterations: 22 },
];
const TABLE_2 = { n: 257, counts: [846, 476, 364, 318, 305, 318, 364, 476, 846], iterations: 16 };

/** The rule depends on the mesh size alone, so the smallest of meshes will do to count its nodes. */
const shiftCount = (n: number, s: number): number =>
  fractionalOperator(matricesOf(square(2), KAPPA_SQUARED), s, paperSolver(n)).shifts.length;

/** Counts the iterations for some exponents on one basis. The paper does not give its f; ours is white noise. */
function counter(n: number): (exponents: number[]) => number {
  const matrices = matricesOf(square(n), KAPPA_SQUARED);
  const load = times(matrices.M, createRandom(1).fillNormal(new Float64Array(n * n)));
  return (exponents) => solveFractional(matrices, load, exponents, paperSolver(n)).stats.iterations;
}

const near = (name: string, paper: number, ours: number): Figure => between(name, ours, paper - 2, paper + 2, paper);

export function shifts(withLargest: boolean): void {
  const solved = withLargest ? TABLE_1 : TABLE_1.slice(0, -1);
  report(`Table 1: s = 0.5${withLargest ? "" : " (--full solves on 513² too)"}`, [
    ...TABLE_1.map(({ n, count }) => exactly(`${n}², shifts`, count, shiftCount(n, 0.5))),
    ...solved.map(({ n, iterations }) => near(`${n}², iterations`, iterations, counter(n)([0.5]))),
  ]);

  const { n, counts, iterations } = TABLE_2;
  const exponents = counts.map((_, k) => (k + 1) / 10);
  const iterationsFor = counter(n);
  report(`Table 2: ${n}²`, [
    ...exponents.map((s, k) => exactly(`s = ${s}, shifts`, counts[k], shiftCount(n, s))),
    ...exponents.map((s) => near(`s = ${s}, iterations`, iterations, iterationsFor([s]))),
    near("All nine on one basis, iterations", iterations, iterationsFor(exponents)),
  ]);
}
