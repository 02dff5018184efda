import { diagonal, InputError } from "@ao/core";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { bicgstab, cg, fgmres, gmres, gmresWorkspace, minres } from "../src/index.js";
import {
  complexDiagonal,
  complexOperatorOf,
  denseSolve,
  interleaved,
  krylovBasis,
  operatorOf,
  randomMatrix,
  times,
  trueResidual,
} from "./support.js";

const lopsided = (size, seed) => randomMatrix(size, seed).add(Matrix.eye(size, size, 3 * Math.sqrt(size)));
const matrix = lopsided(30, 1);
const A = operatorOf(matrix);
const b = randomVector(30, 2);

test.each([gmres, fgmres])("%o gives the least residual on the preconditioned Krylov space", (solver) => {
  const M = lopsided(30, 3);
  const directions = M.mmul(krylovBasis(matrix.mmul(M), b, 6));
  const best = times(directions, denseSolve(matrix.mmul(directions), b));
  const { x } = solver(A, b, { maxIterations: 6, preconditioner: operatorOf(M) });
  expect(relativeError(x, best)).toBeLessThan(1e-9);
});

test("a restart is a new solve from the last answer", () => {
  const start = gmres(A, b, { maxIterations: 3 }).x;
  const { x } = gmres(A, b, { maxIterations: 5, restart: 3 });
  expect(relativeError(x, gmres(A, b, { maxIterations: 2, start }).x)).toBeLessThan(1e-14);
});

test("on a cyclic shift it stagnates if restarted, and otherwise ends in the last step", () => {
  const shift = { rows: 40, columns: 40, apply: (x, out) => x.forEach((value, i) => (out[(i + 1) % 40] = value)) };
  const unit = new Float64Array(40).with(0, 1);
  expect(gmres(shift, unit, { maxIterations: 1e6 }).stats).toMatchObject({ status: "breakdown", residual: 1 });
  expect(gmres(shift, unit, { restart: Infinity }).stats).toMatchObject({ status: "converged", iterations: 40 });
});

test("with no solution it stops at the least residual", () => {
  const { x, stats } = gmres(diagonal(b.map((_, i) => i)), b, { restart: Infinity });
  expect(stats.status).toBe("breakdown");
  expect(stats.residual).toBeCloseTo(Math.abs(b[0]) / Math.hypot(...b), 5);
  expect(Math.hypot(...x)).toBeLessThan(1e10);
});

test("only the flexible method can have an inner solve as its preconditioner", () => {
  const inner = gmresWorkspace(30);
  const apply = (v, out) => (inner.solve(A, v, { maxIterations: 3 }), out.set(inner.x));
  const options = { preconditioner: { rows: 30, columns: 30, apply }, maxIterations: 7 };
  expect(trueResidual(matrix, fgmres(A, b, options).x, b)).toBeLessThan(1e-8);
  expect(gmres(A, b, options).stats.status).toBe("max-iterations");
});

test("a bad restart is named", () => {
  expect(() => gmres(A, b, { restart: 0 })).toThrow(InputError);
  expect(() => gmresWorkspace(3, { restart: 1.5 })).toThrow("restart is 1.5");
});

describe("complex systems", () => {
  test.each([gmres, fgmres, bicgstab])("%o agrees with a dense solve", (solver) => {
    const property = fc.property(fc.integer({ min: 1, max: 12 }), fc.nat(999), fc.nat(2), (size, seed, kind) => {
      const dense = interleaved(randomMatrix(size, seed), lopsided(size, seed + 1));
      const rhs = randomVector(2 * size, seed + 2);
      const entries = rhs.map((_, i) => 1 + i / size);
      // The last is linear only over the real numbers.
      const preconditioner = [undefined, complexDiagonal(entries), diagonal(entries)][kind];
      if (kind === 2 && solver === bicgstab) return;
      const { x, stats } = solver(complexOperatorOf(dense), rhs, { preconditioner });
      expect(stats.status).toBe("converged");
      expect(relativeError(x, denseSolve(dense, rhs))).toBeLessThan(1e-6);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test.each([gmres, fgmres, bicgstab])("%o takes one step for each distinct eigenvalue", (solver) => {
    const entries = Float64Array.from({ length: 30 }, (_, i) => [1, 2, -1, 0.5, 0.3, -2][i % 6]);
    expect(solver(complexDiagonal(entries), b).stats).toMatchObject({ status: "converged", iterations: 3 });
  });

  test.each([cg, minres])("%o solves a Hermitian system in as many steps as it has unknowns", (solver) => {
    const root = interleaved(lopsided(6, 1), randomMatrix(6, 2));
    const hermitian = root.mmul(root.transpose());
    const { x, stats } = solver(complexOperatorOf(hermitian), b.slice(0, 12));
    expect(stats.iterations).toBe(6);
    expect(relativeError(x, denseSolve(hermitian, b.slice(0, 12)))).toBeLessThan(1e-10);
  });
});
