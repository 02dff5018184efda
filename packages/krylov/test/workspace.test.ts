// What every method promises.
import { diagonal, identity, InputError } from "@ao/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytesPerCall, randomVector, relativeError } from "../../../tooling/test/helpers.js";
import * as krylov from "../src/index.js";
import { denseSolve, graded, operatorOf, times, trueResidual, withSpectrum } from "./support.js";

const SIZE = 41;
const matrix = withSpectrum(graded(SIZE, 100), 1);
const A = operatorOf(matrix);
const b = randomVector(SIZE, 2);

describe.each(["cg", "minres", "bicgstab", "gmres", "fgmres"])("%s", (name) => {
  const solver = krylov[name];
  const workspaceFor = krylov[`${name}Workspace`];

  test("agrees with a dense solve for any size, scale, precision, start and preconditioner", () => {
    const problem = fc.record({
      size: fc.integer({ min: 1, max: 30 }),
      seed: fc.nat(1000),
      scaleOfA: fc.constantFrom(1, 1e-12, 1e12),
      scaleOfB: fc.constantFrom(1, 1e-7, 1e15),
      Type: fc.constantFrom(Float64Array, Float32Array),
      isWarm: fc.boolean(),
      isPreconditioned: fc.boolean(),
    });
    const property = fc.property(problem, ({ size, seed, scaleOfA, scaleOfB, Type, isWarm, isPreconditioned }) => {
      const dense = withSpectrum(graded(size, 20), seed).mul(scaleOfA);
      const rhs = randomVector(size, seed + 1, Type).map((value) => value * scaleOfB);
      const { x, stats } = solver(operatorOf(dense), rhs, {
        start: isWarm ? randomVector(size, seed + 2).map((value) => (value * scaleOfB) / scaleOfA) : undefined,
        preconditioner: isPreconditioned ? diagonal(dense.diag().map((value) => 1 / value)) : undefined,
      });
      const tolerance = Type === Float64Array ? 1e-8 : 1e-5;
      expect(stats.status).toBe("converged");
      expect(x).toBeInstanceOf(Type);
      expect(Math.abs(stats.residual - trueResidual(dense, x, rhs))).toBeLessThan(tolerance / 100);
      expect(relativeError(x, denseSolve(dense, rhs))).toBeLessThan(20 * tolerance);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test.each([-900, 900])("scaling b by 2^%i changes no bit of the answer", (exponent) => {
    const plain = solver(A, b);
    const scaled = solver(
      A,
      b.map((value) => value * 2 ** exponent),
    );
    expect(scaled.stats).toEqual(plain.stats);
    expect(scaled.x.map((value) => value * 2 ** -exponent)).toEqual(plain.x);
  });

  test("an exact preconditioner takes one iteration, on entries that span 24 orders", () => {
    const entries = graded(SIZE, 1e24);
    const { stats } = solver(diagonal(entries), b, { preconditioner: diagonal(entries.map((value) => 1 / value)) });
    expect(stats).toMatchObject({ status: "converged", iterations: 1 });
  });

  test("b = 0 gives x = 0 from any start, and so does size 0", () => {
    const { x, stats } = solver(A, new Float64Array(SIZE), { start: b });
    expect(x).toEqual(new Float64Array(SIZE));
    expect(stats).toEqual({ status: "converged", iterations: 0, residual: 0 });
    expect(solver(identity(0), new Float64Array()).stats).toEqual(stats);
  });

  test.each(["float64", "float32"])("warm starts in %s do a fixed count, even at rounding error", (precision) => {
    const workspace = workspaceFor(SIZE, { precision });
    const preconditioner = operatorOf(
      withSpectrum(
        graded(SIZE, 90).map((value) => 1 / value),
        1,
      ),
    );
    const options = { start: workspace.x, tolerance: 0, maxIterations: 3, preconditioner };
    for (let frame = 0; frame < 30; frame++) {
      expect(workspace.solve(A, b, options)).toMatchObject({ status: "max-iterations", iterations: 3 });
    }
    expect(trueResidual(matrix, workspace.x, b)).toBeLessThan(precision === "float64" ? 1e-13 : 1e-5);
  });

  test("a fixed count costs its iterations, and one product for each true residual", () => {
    let products = 0;
    const counted = { ...A, apply: (x, out) => (products++, A.apply(x, out)) };
    const perIteration = name === "bicgstab" ? 2 : 1;
    expect(solver(counted, b, { tolerance: 0, maxIterations: 7 }).stats.iterations).toBe(7);
    expect(products).toBe(7 * perIteration + 1);
    products = 0;
    solver(counted, b, { tolerance: 0, maxIterations: 7, start: b });
    expect(products).toBe(7 * perIteration + 2);
  });

  test("a start that is good enough takes no iterations", () => {
    const { x } = solver(A, b);
    expect(solver(A, b, { start: x })).toMatchObject({ x, stats: { status: "converged", iterations: 0 } });
  });

  test("an optimistic recurrence is not believed", () => {
    // Cancelling so distant a start leaves rounding error that the recurrence knows nothing of.
    const start = randomVector(SIZE, 3).map((value) => value * 1e10);
    const estimates = [];
    const callback = ({ residual }) => estimates.push(residual);
    const { x, stats } = solver(A, b, { start, callback, ...(solver.name.endsWith("gmres") && { restart: Infinity }) });
    expect(estimates.findIndex((estimate) => estimate <= 1e-8)).toBeLessThan(stats.iterations - 1);
    expect(stats.status).toBe("converged");
    expect(trueResidual(matrix, x, b)).toBeLessThan(1e-8);
  });

  test("a tolerance below rounding error is a breakdown, with the best answer there is", () => {
    const { x, stats } = solver(A, b, { tolerance: 1e-20, maxIterations: 1e6 });
    expect(stats.status).toBe("breakdown");
    expect(stats.iterations).toBeLessThan(1000);
    expect(trueResidual(matrix, x, b)).toBeLessThan(1e-14);
  });

  test("a singular system with no solution is a breakdown", () => {
    const singular = withSpectrum([...graded(SIZE - 3, 10), 0, 0, 0], 1);
    const { stats } = solver(operatorOf(singular), b, { maxIterations: 1e5 });
    expect(stats.status).toBe("breakdown");
    expect(stats.residual).toBeGreaterThan(0.01);
    expect(solver(diagonal([0, 0]), Float64Array.of(1, 2)).stats).toEqual({
      status: "breakdown",
      iterations: 0,
      residual: 1,
    });
  });

  test("the callback sees each iteration's residual, and it or the signal can stop the run", () => {
    const seen = [];
    const callback = (progress) => seen.push({ ...progress }) < 4;
    const { x, stats } = solver(A, b, { callback, preconditioner: diagonal(graded(SIZE, 3)) });
    expect(stats).toMatchObject({ status: "aborted", iterations: 4 });
    expect(seen.map(({ iterations }) => iterations)).toEqual([1, 2, 3, 4]);
    expect(seen[3].residual).toBeCloseTo(trueResidual(matrix, x, b), 12);

    const controller = new AbortController();
    const options = { signal: controller.signal, callback: () => controller.abort() };
    expect(solver(A, b, options).stats).toMatchObject({ status: "aborted", iterations: 1 });
    expect(solver(A, b, options).stats).toEqual({ status: "aborted", iterations: 0, residual: 1 });
  });

  test("NaN from an operator is reported, and does not spoil the next solve", () => {
    const workspace = workspaceFor(SIZE);
    const spoilt = diagonal(new Float64Array(SIZE).fill(1).fill(NaN, 7, 8));
    expect(workspace.solve(spoilt, b).status).toBe("non-finite");
    expect(workspace.solve(spoilt, b, { start: b }).status).toBe("non-finite");
    expect(workspace.solve(A, b, { preconditioner: spoilt }).status).toBe("non-finite");
    workspace.solve(A, b);
    expect(workspace.x).toEqual(solver(A, b).x);
  });

  test("bad input is named", () => {
    const workspace = workspaceFor(SIZE);
    for (const [call, message] of [
      [() => solver(A, new Float64Array(3)), "A is 41 x 41, expected 3 x 3."],
      [() => solver(() => {}, b), "A is a function, expected an operator"],
      [() => solver(A, [...b]), "b is a list of 41"],
      [() => solver(A, b.with(5, NaN)), "b holds NaN at index 5"],
      [() => solver(A, b, { start: b.with(6, Infinity) }), "start holds Infinity at index 6"],
      [() => solver(A, b, { start: b.subarray(1) }), "start has length 40"],
      [() => solver(A, b, { preconditioner: identity(2) }), "preconditioner is 2 x 2"],
      [() => solver(A, b, { tolerance: -1 }), "tolerance is -1"],
      [() => solver(A, b, { maxIterations: 1.5 }), "maxIterations is 1.5"],
      [() => workspace.solve(A, b.subarray(1)), "b has length 40"],
      [() => workspace.solve(A, workspace.x), "b shares memory"],
      [() => workspaceFor(-1), "size is -1"],
      [() => workspaceFor(3, { precision: "half" }), 'precision is "half"'],
    ]) {
      expect(call).toThrow(InputError);
      expect(call).toThrow(message);
    }
  });
});

describe.each(["cg", "minres"])("%s on a projected covariance", (name) => {
  const eigenvalues = [...graded(SIZE - 3, 1e3), 0, 0, 0];
  const covariance = withSpectrum(eigenvalues, 1).mul(1e-12);
  const projector = withSpectrum(eigenvalues.map(Math.sign), 1);
  const shortest = times(projector, b).map((value) => value * 1e5);
  const rhs = times(covariance, shortest);

  test.each([false, true])("finds the shortest solution (projected preconditioner: %s)", (isPreconditioned) => {
    const weights = withSpectrum(graded(SIZE, 5), 7).mul(1e12);
    const preconditioner = isPreconditioned ? operatorOf(projector.mmul(weights).mmul(projector)) : undefined;
    const { x, stats } = krylov[name](operatorOf(covariance), rhs, { preconditioner, tolerance: 1e-12 });
    expect(stats.status).toBe("converged");
    expect(relativeError(x, shortest)).toBeLessThan(1e-9);
  });

  test.each([Float64Array, Float32Array])("does not lose the answer when run far past convergence", (Type) => {
    const { x, stats } = krylov[name](operatorOf(covariance), Type.from(rhs), { tolerance: 0, maxIterations: 2000 });
    expect(["breakdown", "max-iterations"]).toContain(stats.status);
    expect(trueResidual(covariance, x, rhs)).toBeLessThan(Type === Float64Array ? 1e-14 : 1e-5);
  });

  test("reports an indefinite preconditioner", () => {
    const preconditioner = diagonal(new Float64Array(SIZE).fill(1).fill(-1, 30));
    expect(krylov[name](A, b, { preconditioner }).stats.status).toBe("indefinite");
  });
});

test("repeated solves allocate nothing, with every method and precision in one process", () => {
  const setup = `
    import { diagonal } from "@ao/core";
    import { bicgstabWorkspace, cgWorkspace, minresWorkspace } from "@ao/krylov";
    const entries = Float64Array.from({ length: 12 }, (_, i) => 1.5 + i);
    const [A, preconditioner] = [diagonal(entries), diagonal(entries.map((value) => value ** -0.9))];
    const sides = [entries.map(Math.sin), entries.map(Math.cos)];
    const runs = [cgWorkspace, minresWorkspace, bicgstabWorkspace].flatMap((make) =>
      ["float64", "float32"].map((precision) => {
        const workspace = make(12, { precision });
        const warm = { start: workspace.x, tolerance: 0, maxIterations: 2, preconditioner };
        return { workspace, warm, cold: { tolerance: 1e-4, callback: ({ residual }) => residual < 100 } };
      }),
    );
    function call() {
      for (let i = 0; i < runs.length; i++) {
        runs[i].workspace.solve(A, sides[0]);
        runs[i].workspace.solve(A, sides[1], runs[i].warm);
        runs[i].workspace.solve(A, sides[0], runs[i].cold);
      }
    }`;
  expect(bytesPerCall(setup, 4000)).toBeLessThan(1);
});
