// The shifted solvers on their papers' problems.
import { diagonal, toComplex } from "@ao/core";
import { dot } from "@ao/core/internal";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { mpgmresSh, shiftedFom, shiftedGmres } from "../src/index.js";
import { ShiftedSolver } from "../src/shifted/workspace.js";
import { aquifer, assemble, oscillatory, sincQuadrature, systemsOf, talbotNodes } from "./meshes.js";

function product(operator, x) {
  const out = new Float64Array(operator.rows);
  operator.apply(x, out);
  return out;
}

const timesI = (x) => x.map((_, i) => (i % 2 ? x[i - 1] : -x[i + 1]));

describe("Saibaba, Bakhos and Kitanidis (2013)", () => {
  const { systems, b, taus } = oscillatory(21, 8);
  const complexB = new Float64Array(2 * b.length).with(b.length - 1, 1);

  test.each([shiftedFom, shiftedGmres])("%o matches a direct solve: single, flexible and restarted", (solver) => {
    for (const options of [{ taus: [taus[2]] }, { taus, stepsPerTau: 8 }, { taus, restart: 5 }]) {
      const { solutions, stats } = solver(systems, b, { tolerance: 1e-10, ...options });
      expect(stats.status).toBe("converged");
      systems.shifts.forEach((shift, j) => {
        expect(relativeError(solutions.solution(j), product(systems.inverse(shift), complexB))).toBeLessThan(1e-8);
      });
    }
  });

  test("on the mesh the basis is orthonormal, and equation (12) holds for every shift", () => {
    const solver = new ShiftedSolver("fom", systems, { taus, stepsPerTau: 8 });
    solver.solve(b, { tolerance: 1e-10 });
    const { space, shifts } = solver.iteration;
    const { V, size } = space.arnoldi;
    expect(size).toBeGreaterThan(8);
    for (let k = 0; k < size; k++) {
      const [Kz, Mz] = [systems.K, systems.M].map((A) => product(toComplex(A), space.Z.at(k)));
      for (let j = 0; j <= k + 1; j++) {
        const overlap = [V.at(j), timesI(V.at(j))].map((v) => dot(v, V.at(k + 1)));
        expect(Math.hypot(overlap[0] - Number(j === k + 1), overlap[1])).toBeLessThan(1e-11);
      }
      systems.shifts.forEach(({ im }, j) => {
        V.combine(shifts[j].fetch(k), k + 2);
        const expected = timesI(Mz).map((value, i) => Kz[i] + im * value);
        expect(relativeError(V.work, expected)).toBeLessThan(1e-11);
      });
    }
  });

  test.each([2, 9, 17])("after %i steps no residual of GMRES exceeds that of FOM", (maxIterations) => {
    const options = { taus, stepsPerTau: 8, tolerance: 0, maxIterations };
    const [fom, least] = [shiftedFom, shiftedGmres].map((solver) => solver(systems, b, options).stats.shifts);
    least.forEach(({ residual }, j) => expect(residual).toBeLessThanOrEqual(fom[j].residual + 1e-14));
    expect(least.some(({ residual }, j) => residual < 0.999 * fom[j].residual)).toBe(true);
  });

  const inexact = [shiftedFom, shiftedGmres].flatMap((solver) => [1e-9, 1e-11, 1e-12].map((bound) => [bound, solver]));
  test.each(inexact)("inner residuals of %d move the true residual of %o by at most ε ‖y‖₁", (epsilon, solver) => {
    let seed = 0;
    const inverse = (tau) => {
      const exact = systems.inverse(tau);
      const apply = (v, out) => {
        const error = randomVector(v.length, seed++);
        const scale = epsilon / Math.hypot(...error);
        exact.apply(
          v.map((value, i) => value + scale * error[i]),
          out,
        );
      };
      return { ...exact, apply };
    };
    const { solutions, stats } = solver({ ...systems, inverse }, b, { taus, tolerance: 1e-10 });
    const { data, shape } = solutions.factors().coefficients;
    stats.shifts.forEach(({ residual, projected, gap }, j) => {
      let oneNorm = 0;
      for (let k = j * shape[1]; k < (j + 1) * shape[1]; k++) oneNorm += Math.hypot(data[2 * k], data[2 * k + 1]);
      expect(Math.abs(residual - projected)).toBeLessThan(1.01 * epsilon * oneNorm);
      expect(gap / (epsilon * oneNorm)).toBeCloseTo(1, 1);
    });
    expect(stats.status).toBe(epsilon > 1e-10 ? "breakdown" : "converged");
  });

  test("200 frequencies take at most 40 iterations with five factorisations, and more with one", () => {
    const { systems, b, taus } = oscillatory(31, 200);
    const run = (solver, options) =>
      solver(systems, b, { tolerance: 1e-10, maxIterations: 40, residuals: "bound", ...options }).stats;
    const blocks = run(shiftedFom, { taus, stepsPerTau: 8 });
    const rotation = run(shiftedGmres, { taus });
    expect([blocks.status, rotation.status, run(shiftedFom, {}).status]).toEqual(new Array(3).fill("converged"));
    expect(rotation.iterations).toBeLessThan(blocks.iterations);
    expect(run(shiftedFom, { taus: [{ re: 0, im: Math.PI / 3 }] }).status).toBe("max-iterations");
  });
});

test.each([
  [60, 55],
  [300, 48],
  [1200, 33],
])("Bakhos, Saibaba and Kitanidis (2015), Table 2: %i s takes at most %i iterations", (time, ceiling) => {
  const { K, M, b } = aquifer(21, 100, Math.log(1e-4), 1.6, 1e-5);
  const nodes = talbotNodes(time);
  const [left, right] = [nodes[19], nodes[0]];
  const run = (taus) => shiftedFom(systemsOf(K, M, nodes), b, { taus, tolerance: 1e-10, residuals: "bound" }).stats;
  const flexible = run([left, left, left, right, right]);
  expect(flexible.status).toBe("converged");
  expect(flexible.iterations).toBeLessThanOrEqual(ceiling);
  expect(flexible.iterations).toBeLessThan(run([left]).iterations);
});

describe("Antil and Saibaba (2022)", () => {
  const taus = [1e-8, 1e-4, 1e-2];
  function whittleMatern(side) {
    const [K, M] = assemble(side, 1, { reaction: 100 });
    const systems = systemsOf(M, K, sincQuadrature(side, 0.5).shifts);
    return { systems, b: product(systems.K, randomVector(K.size, 1)) };
  }

  test.each([
    [33, 123, 9],
    [65, 173, 10],
  ])("Table 1: on %i² nodes, %i shifts take %i iterations", (side, count, iterations) => {
    const { systems, b } = whittleMatern(side);
    const { stats } = mpgmresSh(systems, b, { taus, residuals: "bound" });
    expect([stats.status, stats.shifts.length, stats.iterations]).toEqual(["converged", count, iterations]);
  });

  test.each([
    ["chosen for it", undefined],
    ["equal to rounding", [...taus, 1e-2 * (1 + 1e-14)]],
    ["nearly equal", [...taus, 1e-2 * (1 + 1e-9)]],
    ["far outside the spectrum", [1e20, 1e-30, 1e-20, 1e-3, 1e10]],
  ])("it converges with τ %s", (_, taus) => {
    const { systems, b } = whittleMatern(17);
    expect(mpgmresSh(systems, b, { taus, maxIterations: 20 }).stats.status).toBe("converged");
  });

  test("one basis gives the fractional power for many exponents, with no solution formed", () => {
    const spectrum = Array.from({ length: 200 }, (_, i) => 100 + i * i);
    let products = 0;
    const M = { ...diagonal(spectrum), apply: (x, out) => (products++, diagonal(spectrum).apply(x, out)) };
    const K = diagonal(spectrum.map(() => 1));
    const inverse = ({ re }) => diagonal(spectrum.map((value) => 1 / (1 + re * value)));
    const b = randomVector(200, 2);
    const systems = { K, M, inverse, shifts: sincQuadrature(257, 0.5).shifts };
    const { solutions } = mpgmresSh(systems, b, { taus, residuals: "bound" });
    for (const s of [0.3, 0.5, 0.8]) {
      const { shifts, weights } = sincQuadrature(257, s);
      expect(solutions.reuse(shifts, { residuals: "bound" })).toMatchObject({ status: "converged", iterations: 0 });
      const exact = b.map(
        (value, i) => value * weights.reduce((sum, w, j) => sum + w / (1 + shifts[j] * spectrum[i]), 0),
      );
      const sum = solutions.sum(weights);
      expect(relativeError(sum, exact)).toBeLessThan(1e-7);
      // Every (1 + σ λ)⁻¹ is at most 1, so the residuals bound the error.
      const error = relativeError(sum, exact) * Math.hypot(...exact);
      expect(error).toBeLessThan(solutions.residualOfSum(weights) * Math.hypot(...b));
    }
    expect(products).toBe(solutions.factors().basis.shape[0]);
  });
});
