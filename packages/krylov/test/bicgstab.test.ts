import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { bicgstab } from "../src/index.js";
import { denseSolve, operatorOf, randomMatrix } from "./support.js";

const lopsided = (size, seed) => randomMatrix(size, seed).add(Matrix.eye(size).mul(3 * Math.sqrt(size)));

test("an unsymmetric system and preconditioner agree with a dense solve", () => {
  const property = fc.property(fc.integer({ min: 1, max: 40 }), fc.nat(1000), (size, seed) => {
    const [A, b] = [lopsided(size, seed), randomVector(size, seed + 1)];
    const preconditioner = operatorOf(inverse(lopsided(size, seed + 2)));
    const { x, stats } = bicgstab(operatorOf(A), b, { preconditioner, tolerance: 1e-12 });
    expect(stats.status).toBe("converged");
    expect(relativeError(x, denseSolve(A, b))).toBeLessThan(1e-10);
  });
  fc.assert(property, { seed: 1 });
});

test("it ends in as many iterations as there are unknowns", () => {
  expect(bicgstab(operatorOf(lopsided(5, 1)), randomVector(5, 2), { tolerance: 1e-12 }).stats.iterations).toBe(5);
});

test("a residual orthogonal to the shadow is overcome by a restart", () => {
  // The first equation is met after one step, which zeroes the only entry that the shadow sees.
  const A = new Matrix([
    [2, 0, 0],
    [1, 3, 0],
    [0, 1, 5],
  ]);
  const b = Float64Array.of(1, 0, 0);
  const { x, stats } = bicgstab(operatorOf(A), b);
  expect(stats.status).toBe("converged");
  expect(relativeError(x, denseSolve(A, b))).toBeLessThan(1e-8);
});

test("a skew-symmetric matrix is a breakdown", () => {
  const { stats } = bicgstab(
    operatorOf(
      new Matrix([
        [0, 1],
        [-1, 0],
      ]),
    ),
    Float64Array.of(1, 2),
  );
  expect(stats).toEqual({ status: "breakdown", iterations: 0, residual: 1 });
});
