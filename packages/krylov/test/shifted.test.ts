// The shifted solvers against dense solves.
import { diagonal, identity, InputError } from "@ao/core";
import { dot } from "@ao/core/internal";
import fc from "fast-check";
import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import * as krylov from "../src/index.js";
import { ShiftedSolver } from "../src/shifted/workspace.js";
import {
  complexOperatorOf,
  denseSolve,
  graded,
  interleaved,
  operatorOf,
  randomMatrix,
  times,
  trueResidual,
} from "./support.js";

const { mpgmresSh, shiftedFom, shiftedGmres, shiftedGmresWorkspace } = krylov;
const widen = (x) => Float64Array.from({ length: 2 * x.length }, (_, i) => (i % 2 ? 0 : x[i / 2]));
const multiply = ({ re, im }, x) => x.map((value, i) => re * value + im * (i % 2 ? x[i - 1] : -x[i + 1]));

/** A nonsymmetric pencil with its spectrum near 1 to 10. `at` gives K + σ M on complex vectors. */
function densePencil(size, seed, { isComplex = false, hasMass = true } = {}) {
  const noise = (offset, scale) => randomMatrix(size, seed + offset).mul(scale / Math.sqrt(size));
  const K = [noise(0, 0.2).add(Matrix.diag(graded(size, 0.1))), noise(1, isComplex ? 0.2 : 0)];
  const M = [noise(2, hasMass ? 0.1 : 0).add(Matrix.eye(size)), noise(3, hasMass && isComplex ? 0.1 : 0)];
  const partsAt = ({ re, im }) => [
    Matrix.mul(M[0], re).sub(Matrix.mul(M[1], im)).add(K[0]),
    Matrix.mul(M[1], re).add(Matrix.mul(M[0], im)).add(K[1]),
  ];
  const at = (sigma) => interleaved(...partsAt(sigma));
  const operator = (parts) => (isComplex ? complexOperatorOf(interleaved(...parts)) : operatorOf(parts[0]));
  const invert = (tau) =>
    isComplex || tau.im !== 0 ? complexOperatorOf(inverse(at(tau))) : operatorOf(inverse(partsAt(tau)[0]));
  const b = randomVector(isComplex ? 2 * size : size, seed + 4);
  const systems = { K: operator(K), ...(hasMass && { M: operator(M), inverse: invert }) };
  return { systems, at, b, complexB: isComplex ? b : widen(b), K: interleaved(...K), M: interleaved(...M) };
}

describe.each(["shiftedFom", "shiftedGmres", "mpgmresSh"])("%s", (name) => {
  const solver = krylov[name];

  test("solutions, sums and residuals match dense solves for every mix of real and complex, restarted or not", () => {
    const problem = fc.record({
      size: fc.integer({ min: 1, max: 14 }),
      seed: fc.nat(999),
      isComplex: fc.boolean(),
      hasMass: fc.boolean(),
      imaginary: fc.constantFrom(0, 1),
      taus: fc.constantFrom(undefined, 1, [2], [1, 1, 8], [{ re: 1, im: 2 }, 5]),
      restart: fc.constantFrom(Infinity, 3),
      residuals: fc.constantFrom("true", "bound"),
    });
    const property = fc.property(problem, ({ size, seed, imaginary, taus, restart, residuals, ...kind }) => {
      const { systems, at, b, complexB } = densePencil(size, seed, kind);
      const shifts = [0, 0.5, 3, 40].map((re, j) => ({ re, im: imaginary * (j - 1) }));
      const options = { tolerance: 1e-10, restart, residuals, ...(kind.hasMass && { taus }) };
      const { solutions, stats } = solver({ ...systems, shifts }, b, options);
      expect(stats.status).toBe("converged");
      expect(solutions.complex).toBe(kind.isComplex || imaginary === 1 || solutions.taus.some(({ im }) => im !== 0));
      const asComplex = solutions.complex ? (x) => x : widen;
      const weights = shifts.map((_, j) => ({ re: j + 1, im: solutions.complex ? 2 - j : 0 }));
      const sum = new Float64Array(2 * size);
      shifts.forEach((shift, j) => {
        const [x, exact] = [asComplex(solutions.solution(j)), denseSolve(at(shift), complexB)];
        const excess = stats.shifts[j].residual - trueResidual(at(shift), x, complexB);
        expect(relativeError(x, exact)).toBeLessThan(1e-8);
        expect(residuals === "true" ? Math.abs(excess) : -excess).toBeLessThan(1e-14);
        multiply(weights[j], exact).forEach((value, i) => (sum[i] += value));
      });
      expect(relativeError(asComplex(solutions.sum(weights)), sum)).toBeLessThan(1e-8);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test("a singular shift breaks down alone", () => {
    const entries = [1, 2, 3, 4, 5];
    const invert = ({ re }) => diagonal(entries.map((value) => 1 / (value + re)));
    const systems = { K: diagonal(entries), shifts: [1, -2, 1e300], inverse: invert };
    const { stats } = solver(systems, randomVector(5, 1), { taus: [0.5, 3] });
    expect(stats.shifts.map(({ status }) => status)).toEqual(["converged", "breakdown", "converged"]);
    expect(stats.status).toBe("breakdown");
  });

  test("edges, stops and failures", () => {
    const { systems, b } = densePencil(20, 1);
    const workspace = krylov[`${name}Workspace`]({ ...systems, shifts: [0, 1, 30] }, { taus: [0.5, 9] });
    expect(workspace.solve(b, { maxIterations: 2 })).toMatchObject({ status: "max-iterations", iterations: 2 });
    expect(workspace.solve(b, { callback: () => false })).toMatchObject({ status: "aborted", iterations: 1 });
    expect(workspace.solve(b, { signal: AbortSignal.abort() })).toMatchObject({ status: "aborted", iterations: 0 });
    expect(workspace.solve(b, { tolerance: 1e-20 }).status).toBe("breakdown");
    expect(workspace.solve(new Float64Array(20))).toMatchObject({ status: "converged", iterations: 0, residual: 0 });
    expect(workspace.sum([1, 2, 3])).toEqual(new Float64Array(20));
    workspace.solve(b);
    const plain = workspace.solution(1);
    workspace.solve(b.map((value) => value * 2 ** 900));
    expect(workspace.solution(1).map((value) => value * 2 ** -900)).toEqual(plain);
    expect(solver({ K: identity(0), shifts: [1] }, new Float64Array()).stats.status).toBe("converged");
    expect(solver({ ...systems, shifts: [] }, b).stats).toMatchObject({ status: "converged", iterations: 0 });
    const statusWith = (operator) => solver({ ...systems, shifts: [1], inverse: () => operator }, b).stats.status;
    expect(statusWith(diagonal(b.with(2, NaN)))).toBe("non-finite");
    expect(statusWith(identity(20))).toBe("breakdown");
  });
});

describe("on a nonsymmetric complex pencil", () => {
  const { systems: operators, at, b, K, M } = densePencil(16, 5, { isComplex: true });
  const shifts = [
    { re: 0.1, im: 2 },
    { re: 20, im: -5 },
  ];
  const systems = { ...operators, shifts };
  const taus = [
    { re: 1, im: 1 },
    { re: 6, im: -2 },
  ];

  test.each(["fom", "mpgmres"])(
    "the basis of %s is orthonormal, and satisfies the shifted Arnoldi relation",
    (method) => {
      const solver = new ShiftedSolver(method, systems, { taus });
      solver.solve(b, { tolerance: 0, maxIterations: 7 });
      const { space, shifts: states } = solver.iteration;
      const { V, size } = space.arnoldi;
      for (let k = 0; k < size; k++) {
        for (let j = 0; j <= k + 1; j++) {
          expect(dot(V.at(j), V.at(k + 1))).toBeCloseTo(Number(j === k + 1), 13);
          expect(dot(multiply({ re: 0, im: 1 }, V.at(j)), V.at(k + 1))).toBeCloseTo(0, 13);
        }
        V.combine(states[0].fetch(k), k + 2);
        expect(relativeError(V.work, times(at(shifts[0]), space.Z.at(k)))).toBeLessThan(1e-12);
      }
    },
  );

  test.each([1, 3, 6])("after %i steps the diagnostics hold for the true residuals", (maxIterations) => {
    const [fom, least] = [shiftedFom, shiftedGmres].map((solver) => solver(systems, b, { taus, maxIterations }));
    shifts.forEach((shift, j) => {
      const report = fom.solutions.diagnose(j);
      expect(report.fomResidual / fom.stats.shifts[j].residual).toBeCloseTo(1, 8);
      expect(report.gmresResidual / least.stats.shifts[j].residual).toBeCloseTo(1, 8);
      expect(report.gmresResidual).toBeLessThan(report.fomResidual);
      expect(report.fomResidual).toBeLessThan(report.fomBound * (1 + 1e-12));
      const other = least.solutions.solution(j);
      const difference = times(
        at(shift),
        fom.solutions.solution(j).map((value, i) => value - other[i]),
      );
      const ratio = report.differenceBound / (Math.hypot(...difference) / Math.hypot(...b));
      expect(ratio).toBeGreaterThan(1);
      expect(ratio).toBeLessThan(Math.SQRT2);
    });
  });

  test("one step's Ritz pair and bound are those of its only vector", () => {
    const { solutions } = shiftedFom(systems, b, { taus, maxIterations: 1 });
    const { ritzValues, ritzResiduals, fomBound, fomResidual } = solutions.diagnose(0);
    const z = solutions.factors().basis.data;
    const u = times(M, z);
    const residual = multiply(ritzValues[0], u).map((value, i) => value - times(at(shifts[0]), z)[i]);
    expect(dot(residual, b)).toBeCloseTo(0, 12);
    expect(ritzResiduals[0]).toBeCloseTo(Math.hypot(...residual) / Math.hypot(...u), 12);
    expect(fomBound).toBeCloseTo(fomResidual, 12);
  });

  test.each([true, false])("a full basis has the eigenvalues as Ritz values (preconditioned: %s)", (hasMass) => {
    const [family, options] = hasMass ? [systems, { taus }] : [{ K: systems.K, shifts }, {}];
    const { solutions } = shiftedGmres(family, b, { tolerance: 0, ...options });
    const exact = new EigenvalueDecomposition(hasMass ? K.mmul(inverse(M)) : K);
    const { ritzValues } = solutions.diagnose(0);
    const parts = (values) => Float64Array.from(values).sort();
    const found = ritzValues.flatMap(({ re }) => [re - 0.1, re - 0.1]);
    expect(relativeError(parts(found), parts(exact.realEigenvalues))).toBeLessThan(1e-8);
  });

  test("the factors multiply to the solutions", () => {
    const { solutions } = mpgmresSh(systems, b, { taus, maxIterations: 3 });
    const { basis, coefficients } = solutions.factors();
    expect([basis.shape, coefficients.shape]).toEqual([
      [6, 16],
      [2, 6],
    ]);
    const x = new Float64Array(32);
    for (let k = 0; k < 6; k++) {
      const [re, im] = coefficients.data.subarray(12 + 2 * k);
      multiply({ re, im }, basis.data.subarray(32 * k, 32 * k + 32)).forEach((value, i) => (x[i] += value));
    }
    expect(relativeError(x, solutions.solution(1))).toBeLessThan(1e-13);
  });
});

test("each τ is inverted once, and used as the schedule says", () => {
  const { systems, b } = densePencil(20, 2);
  const logOf = (solver, options) => {
    const log = [];
    const invert = (tau) => {
      const operator = systems.inverse(tau);
      log.push(`new${tau.re}`);
      return { ...operator, apply: (x, out) => (log.push(tau.re), operator.apply(x, out)) };
    };
    solver({ ...systems, shifts: [0.1], inverse: invert }, b, options);
    return log.join(" ");
  };
  expect(logOf(shiftedFom, { taus: [1, 1, 7], maxIterations: 5 })).toBe("new1 new7 1 1 7 1 1");
  expect(logOf(shiftedGmres, { taus: [1, 7], stepsPerTau: 2, maxIterations: 5 })).toBe("new1 new7 1 1 7 7 1");
  expect(logOf(mpgmresSh, { taus: [1, 1, 7], maxIterations: 2 })).toBe("new1 new7 1 7 1 7");
});

test.each(["K", "M"])("the chosen τ reach an end of the spectrum that only solves reveal (stiff: %s)", (stiff) => {
  const entries = Array.from({ length: 300 }, (_, i) => (i + 1) ** 2);
  const [k, m] = stiff === "K" ? [entries, entries.map(() => 1)] : [entries.map(() => 1), entries];
  const made = [];
  const invert = ({ re }) => (made.push(re), diagonal(k.map((value, i) => 1 / (value + re * m[i]))));
  const shifts = Array.from({ length: 81 }, (_, j) => Math.exp(j - 40));
  const systems = { K: diagonal(k), M: diagonal(m), shifts, inverse: invert };
  const { solutions, stats } = mpgmresSh(systems, randomVector(300, 1), { maxIterations: 10 });
  expect(stats.status).toBe("converged");
  expect(made.sort((a, b) => a - b)).toEqual(solutions.taus.map(({ re }) => re));
});

test("new shifts reuse the basis, and extend it only if they must", () => {
  const { systems, at, b, complexB } = densePencil(30, 3);
  const { solutions } = shiftedGmres({ ...systems, shifts: [1.5, 3] }, b, { taus: [2] });
  expect(solutions.reuse([2.5, 1.8])).toMatchObject({ status: "converged", iterations: 0 });
  const far = { re: 30, im: 9 };
  expect(solutions.reuse([far], { maxIterations: 0 }).status).toBe("max-iterations");
  expect(solutions.reuse([far]).status).toBe("converged");
  expect(trueResidual(at(far), solutions.solution(0), complexB)).toBeLessThan(1e-8);
  expect(solutions.factors().basis.complex).toBeUndefined();
});

test("bad input is named", () => {
  const { systems: operators, b } = densePencil(8, 1);
  const systems = { ...operators, shifts: [1, 20] };
  const run = (changes, options) => shiftedGmres({ ...systems, ...changes }, b, options).solutions;
  for (const [call, message] of [
    [() => run({ K: undefined }), "K is undefined"],
    [() => run({ M: identity(3) }), "M is 3 x 3, expected 8 x 8"],
    [() => run({ shifts: [1, Infinity] }), "shifts[1] is Infinity"],
    [() => run({ shifts: [{ re: 1 }] }), "shifts[0] is an object"],
    [() => run({ shifts: 3 }), "shifts is 3"],
    [() => run({ inverse: undefined }), "inverse is undefined"],
    [() => run({ inverse: () => identity(8) }, { taus: [{ re: 0, im: 1 }] }), "τ = 0+1i is real"],
    [() => run({}, { taus: [] }), "taus is empty"],
    [() => run({}, { restart: 0 }), "restart is 0"],
    [() => run({}, { residuals: "none" }), 'residuals is "none"'],
    [() => run({}, { start: b }), 'name is "start"'],
    [() => run({}, { restart: 1, taus: [3] }).reuse([2]), "a restart has dropped"],
    [() => run().solution(2), "index is 2"],
    [() => run().solution(0, new Float64Array(16)), "out has length 16"],
    [() => run().sum([1]), "weights has length 1"],
    [() => run().sum([1, { re: 0, im: 1 }]), "weights[1] is complex"],
    [() => mpgmresSh(systems, b, { stepsPerTau: 2 }), "stepsPerTau is 2"],
    [() => shiftedFom(systems, b.with(1, NaN)), "b holds NaN"],
    [() => shiftedGmresWorkspace(systems).solution(0), "no solutions yet"],
  ]) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
});
